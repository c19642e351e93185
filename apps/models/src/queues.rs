//! A closed queueing network, after the `cqn` sample of OMNeT++. Its links differ a hundredfold in
//! lookahead.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Inverse, Model, ObjectId, Report, Simulation, Time};
use warpline_runs::models::{Design, Recipe, shipped, within};

inventory::submit!(shipped::<Network>());

const MAX_QUEUES: u32 = 4_000_000;
const FIRST_JOBS: usize = 2;
const MEAN_SERVICE: Time = Time::from_secs(10);
const QUEUE_DELAY: Time = Time::from_secs(1);
const SWITCH_DELAY: Time = Time::from_secs(100);

/// Objects are numbered tandem by tandem: its queues in order, then its switch.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Network {
    tandems: u32,
    queues: u32,
    link_lookahead: bool,
}

impl Default for Network {
    fn default() -> Network {
        Network { tandems: 3, queues: 50, link_lookahead: true }
    }
}

impl Recipe for Network {
    const NAME: &str = "queues";
    const SUMMARY: &str = "a closed queueing network: tandems of queues, joined by switches";
    const KEYS: &[(&str, &str)] = &[
        ("tandems", "how many chains of queues"),
        ("queues", "the queues in each"),
        ("link_lookahead", "declare the 100 s of a switch's links, and not only the 1 s of all"),
    ];
    const UNTIL: Time = Time::from_secs(500_000);
    const TRIAL: &[&str] = &["model.queues=5"];
    const TRIAL_UNTIL: Time = Time::from_secs(600);

    fn design(&self, config: &Config) -> Result<Design, Diagnostic> {
        // Every switch has a link to every tandem.
        within(config, "tandems", self.tandems, 1..=2048)?;
        within(config, "queues", self.queues, 1..=MAX_QUEUES / self.tandems)?;
        Ok(Design::Kernel(Simulation::new(self.clone())))
    }
}

#[derive(Serialize, Deserialize)]
enum Station {
    /// When each job arrived. The first is in service.
    Queue(VecDeque<Time>),
    /// How many jobs have passed.
    Switch(u64),
}

/// By hand, so that a save reuses the room of the copy that it overwrites.
impl Clone for Station {
    fn clone(&self) -> Station {
        match self {
            Station::Queue(jobs) => Station::Queue(jobs.clone()),
            Station::Switch(passages) => Station::Switch(*passages),
        }
    }

    fn clone_from(&mut self, source: &Station) {
        match (self, source) {
            (Station::Queue(jobs), Station::Queue(original)) => jobs.clone_from(original),
            (station, _) => *station = source.clone(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Event {
    Arrival,
    EndOfService,
}

impl Network {
    fn head_of(&self, tandem: u32) -> ObjectId {
        ObjectId(tandem * (self.queues + 1))
    }

    fn is_switch(&self, object: ObjectId) -> bool {
        object.0 % (self.queues + 1) == self.queues
    }
}

fn begin_service(cx: &mut Context<Event>) {
    let service = cx.random().exponential_time(MEAN_SERVICE);
    cx.send(cx.object(), service, Event::EndOfService);
}

impl Model for Network {
    type State = Station;
    type Payload = Event;

    fn objects(&self) -> u32 {
        self.tandems * (self.queues + 1)
    }

    fn name(&self, object: ObjectId) -> String {
        let (tandem, place) = (object.0 / (self.queues + 1), object.0 % (self.queues + 1));
        if self.is_switch(object) { format!("switch({tandem})") } else { format!("queue({tandem},{place})") }
    }

    fn lookahead(&self) -> Time {
        QUEUE_DELAY
    }

    fn targets(&self, object: ObjectId) -> Option<Vec<ObjectId>> {
        Some(match self.is_switch(object) {
            true => (0..self.tandems).map(|tandem| self.head_of(tandem)).collect(),
            false => vec![ObjectId(object.0 + 1)],
        })
    }

    fn link_lookahead(&self, sender: ObjectId, _target: ObjectId) -> Time {
        if self.link_lookahead && self.is_switch(sender) { SWITCH_DELAY } else { QUEUE_DELAY }
    }

    fn start(&self, cx: &mut Context<Event>) -> Station {
        if self.is_switch(cx.object()) {
            return Station::Switch(0);
        }
        begin_service(cx);
        Station::Queue([Time::ZERO; FIRST_JOBS].into())
    }

    fn handle(&self, station: &mut Station, event: &Event, cx: &mut Context<Event>) {
        match (station, event) {
            (Station::Switch(passages), _) => {
                *passages += 1;
                let tandem = cx.random().below(self.tandems.into()) as u32;
                cx.send(self.head_of(tandem), SWITCH_DELAY, Event::Arrival);
            }
            (Station::Queue(jobs), Event::Arrival) => {
                if jobs.is_empty() {
                    begin_service(cx);
                }
                jobs.push_back(cx.now());
            }
            (Station::Queue(jobs), Event::EndOfService) => {
                cx.remember(jobs.front());
                let Some(arrived) = jobs.pop_front() else { return cx.fail("no job is in service") };
                cx.observe("visit", cx.now().since(arrived).as_secs_f64());
                cx.send(ObjectId(cx.object().0 + 1), QUEUE_DELAY, Event::Arrival);
                if !jobs.is_empty() {
                    begin_service(cx);
                }
            }
        }
    }

    fn inverse(&self) -> Option<Inverse<Self>> {
        Some(|_, station, event, undo| match (station, event) {
            (Station::Switch(passages), _) => *passages -= 1,
            (Station::Queue(jobs), Event::Arrival) => _ = jobs.pop_back(),
            (Station::Queue(jobs), Event::EndOfService) => {
                undo.recall::<Option<Time>>().into_iter().for_each(|arrived| jobs.push_front(arrived));
            }
        })
    }

    fn finish(&self, station: &Station, report: &mut Report) {
        if let Station::Switch(passages) = *station {
            report.tally("passages", passages);
        }
    }
}
