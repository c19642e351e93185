//! An epidemic among people who move on a contact graph, after the model of that name in WARPED2. Its
//! objects are many, and its graph is irregular.

mod disease;
mod small_world;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Model, ObjectId, Random, Report, Simulation, Time};
use warpline_runs::models::{Design, Recipe, shipped, within};

use disease::{Census, Person, STAGES};

inventory::submit!(shipped::<Parameters>());

const MAX_PEOPLE: u32 = 100_000_000;
const REFRESH_PERIOD: Time = Time::from_secs(50);
const LEAST_HUB_SECONDS: u64 = 50;

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    locations: u32,
    people: u32,
}

impl Default for Parameters {
    fn default() -> Parameters {
        Parameters { locations: 10_000, people: 100 }
    }
}

impl Recipe for Parameters {
    const NAME: &str = "epidemic";
    const SUMMARY: &str = "a disease among people who travel on a small-world graph";
    const KEYS: &[(&str, &str)] =
        &[("locations", "how many locations"), ("people", "the people that each starts with")];
    const UNTIL: Time = Time::from_secs(10_000);
    const TRIAL: &[&str] = &["model.locations=20", "model.people=8"];
    const TRIAL_UNTIL: Time = Time::from_secs(1500);

    fn design(&self, config: &Config) -> Result<Design, Diagnostic> {
        let Parameters { locations, people } = *self;
        within(config, "locations", locations, small_world::LEAST_NODES..=1_000_000)?;
        within(config, "people", people, 0..=MAX_PEOPLE / locations)?;
        // No object has this identity, so the map has a stream of its own.
        let mut random = Random::new(config.run.seed, u64::MAX);
        let graph = small_world::watts_strogatz(locations, 0.1, &mut random);
        let site = |neighbours| Site {
            neighbours,
            hub_time: Time::from_secs(LEAST_HUB_SECONDS + random.below(350)),
            period: Time::from_secs(200 + random.below(300)),
        };
        Ok(Design::Kernel(Simulation::new(Epidemic { sites: graph.into_iter().map(site).collect(), people })))
    }
}

struct Epidemic {
    sites: Vec<Site>,
    people: u32,
}

/// What never changes about a location, and so need not be saved with its state.
struct Site {
    neighbours: Vec<ObjectId>,
    hub_time: Time,
    period: Time,
}

#[derive(Serialize, Deserialize)]
struct Location {
    residents: Vec<Person>,
    departures: u64,
    arrivals: u64,
}

/// By hand, so that a save reuses the room of the copy that it overwrites.
impl Clone for Location {
    fn clone(&self) -> Location {
        Location { residents: self.residents.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Location) {
        self.residents.clone_from(&source.residents);
        (self.departures, self.arrivals) = (source.departures, source.arrivals);
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Event {
    Refresh,
    Departure,
    Arrival(Person),
}

impl Epidemic {
    fn journey(&self, from: ObjectId, to: ObjectId) -> Time {
        self.sites[from.index()].hub_time.saturating_add(self.sites[to.index()].hub_time)
    }
}

fn refresh(residents: &mut [Person], cx: &mut Context<Event>) {
    let now = cx.now();
    residents.iter_mut().for_each(|person| person.progress(now));
    let census = Census::of(residents);
    if census.can_spread() {
        for person in residents {
            if person.expose(&census, now, cx.random()) {
                cx.observe("infection_time", now.as_secs_f64());
            }
        }
    }
}

impl Model for Epidemic {
    type State = Location;
    type Payload = Event;

    fn objects(&self) -> u32 {
        self.sites.len() as u32
    }

    fn name(&self, location: ObjectId) -> String {
        format!("location({})", location.0)
    }

    fn lookahead(&self) -> Time {
        Time::from_secs(2 * LEAST_HUB_SECONDS)
    }

    fn targets(&self, location: ObjectId) -> Option<Vec<ObjectId>> {
        Some(self.sites[location.index()].neighbours.clone())
    }

    fn link_lookahead(&self, from: ObjectId, to: ObjectId) -> Time {
        self.journey(from, to)
    }

    fn start(&self, cx: &mut Context<Event>) -> Location {
        cx.send(cx.object(), REFRESH_PERIOD, Event::Refresh);
        cx.send(cx.object(), self.sites[cx.object().index()].period, Event::Departure);
        let residents = (0..self.people).map(|_| Person::new(cx.random())).collect();
        Location { residents, departures: 0, arrivals: 0 }
    }

    fn handle(&self, location: &mut Location, event: &Event, cx: &mut Context<Event>) {
        let (here, residents) = (cx.object(), &mut location.residents);
        match *event {
            Event::Refresh => {
                refresh(residents, cx);
                cx.send(here, REFRESH_PERIOD, Event::Refresh);
            }
            Event::Departure => {
                let site = &self.sites[here.index()];
                if let Some(&there) = cx.random().choose(&site.neighbours).filter(|_| !residents.is_empty()) {
                    let traveller = residents.swap_remove(cx.random().below(residents.len() as u64) as usize);
                    cx.send(there, self.journey(here, there), Event::Arrival(traveller));
                    location.departures += 1;
                }
                cx.send(here, site.period, Event::Departure);
            }
            Event::Arrival(traveller) => {
                residents.push(traveller.arriving(cx.now()));
                location.arrivals += 1;
            }
        }
    }

    fn finish(&self, location: &Location, report: &mut Report) {
        let census = Census::of(&location.residents);
        STAGES.into_iter().for_each(|(stage, name)| report.tally(name, census.count(stage).into()));
        report.tally("departures", location.departures);
        report.tally("arrivals", location.arrivals);
    }
}
