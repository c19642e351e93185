//! A run in legs: each move of objects ends one, and the next goes on from its checkpoint.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use super::simulation::Simulation;
use super::surveyor::Balancing;
use crate::results::output::{Channel, Names, Observer, Progress, Record};
use crate::results::{LpOutcome, Outcome, RunError, Stop};
use crate::strategies::Config;
use crate::transport::Wish;
use crate::vocabulary::Time;

/// An LP's timeline is thinned when it has more samples than this.
const MAX_SAMPLES: usize = 2048;

type Leg = (Outcome, Wish);

/// Shows the legs to an observer as one run.
struct Relay<'a> {
    observer: &'a mut dyn Observer,
    /// Of the legs that are over.
    before: Progress,
    /// While a leg is being made again: the last instant whose output the observer has had.
    repeats: Option<Time>,
    has_caught_up: bool,
    /// Every LP of every leg may give the same one.
    notices: BTreeSet<String>,
}

impl Observer for Relay<'_> {
    fn wants(&self, channel: Channel) -> bool {
        self.observer.wants(channel)
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        let is_known = self.repeats.is_some_and(|last| record.stamp.time() <= last);
        if is_known { Ok(()) } else { self.observer.record(record, names) }
    }

    fn caught_up(&mut self) -> io::Result<()> {
        self.observer.caught_up()
    }

    fn progress(&mut self, Progress { committed, events, rollbacks }: Progress) {
        self.has_caught_up = self.repeats.is_none_or(|last| committed > last);
        self.observer.progress(Progress {
            committed: committed.max(self.before.committed),
            events: events + self.before.events,
            rollbacks: rollbacks + self.before.rollbacks,
        });
    }

    // A checkpoint must not fall behind the output.
    fn should_interrupt(&mut self) -> bool {
        self.has_caught_up && self.observer.should_interrupt()
    }

    fn should_pause(&mut self) -> bool {
        self.has_caught_up && self.observer.should_pause()
    }

    fn notice(&mut self, notice: &str) {
        if self.notices.insert(notice.to_owned()) {
            self.observer.notice(notice);
        }
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop()
    }
}

/// Under MPI every rank does this. Each gets the same outcome of a leg, and so goes on alike.
pub(super) fn run(
    simulation: &Simulation,
    config: &Config,
    observer: &mut dyn Observer,
    leg: impl Fn(&Simulation, &mut dyn Observer, &mut Balancing) -> Result<Leg, RunError>,
) -> Result<Leg, RunError> {
    let (mut rest, mut balancing, mut earlier) = (simulation.clone(), Balancing::new(config), None);
    let mut relay = Relay {
        observer,
        before: Progress::default(),
        repeats: None,
        has_caught_up: true,
        notices: BTreeSet::new(),
    };
    loop {
        let (mut outcome, wish) = leg(&rest, &mut relay, &mut balancing)?;
        if let (Wish::Move, &Stop::Interrupted(time), Some(Err(cause))) =
            (wish, &outcome.stop, &outcome.checkpoint)
        {
            if config.is_leader() {
                relay.notice(&format!(
                    "no object can move at {time}, because {cause}. The run is made again from its last move or \
                     its start, and moves no more"
                ));
            }
            (balancing.balancer, relay.repeats, relay.has_caught_up) =
                (None, Some(time), !config.is_leader());
            let lost = outcome.setup_time + outcome.run_time;
            let (mut outcome, wish) = leg(&rest, &mut relay, &mut balancing)?;
            outcome.run_time += lost;
            earlier.into_iter().for_each(|earlier| follow(&mut outcome, earlier));
            return Ok((outcome, wish));
        }
        let has_moved = earlier.is_some();
        earlier.take().into_iter().for_each(|earlier| follow(&mut outcome, earlier));
        match (wish, &outcome.stop, outcome.moves.last()) {
            (Wish::Move, &Stop::Interrupted(committed), Some(last)) => {
                // The parts that the run began with are its caller's.
                let spent = rest.resumed.as_ref().filter(|_| has_moved && config.is_leader());
                if let Some((folder, parts)) =
                    rest.parts_folder.as_ref().zip(spent.and_then(|spent| spent.parts()))
                {
                    // Any that stay only take room.
                    let _ = fs::remove_dir_all(folder.join(parts));
                }
                rest.resumed = outcome.checkpoint.take().and_then(Result::ok);
                rest.placed = Some(Arc::new(last.clone()));
                let counters = &outcome.counters;
                let rollbacks = counters.rollbacks_primary + counters.rollbacks_secondary;
                relay.before = Progress { committed, events: counters.events_executed, rollbacks };
                earlier = Some(outcome);
            }
            _ => {
                // The run ended by itself as it stopped for a move, and nobody has asked for its state.
                outcome.checkpoint.take_if(|_| wish == Wish::Move && !simulation.keeps_checkpoint);
                return Ok((outcome, wish));
            }
        }
    }
}

/// Makes a leg's outcome that of the whole run. Its report is so already, by way of the checkpoint.
fn follow(outcome: &mut Outcome, mut earlier: Outcome) {
    let begun = earlier.modelled.map_or(earlier.run_time + outcome.setup_time, |figures| figures.run_time);
    for (lp, earlier) in outcome.lps.iter_mut().zip(earlier.lps) {
        follow_lp(lp, earlier, begun);
    }
    outcome.counters += earlier.counters;
    outcome.run_time += earlier.run_time + std::mem::replace(&mut outcome.setup_time, earlier.setup_time);
    let both = earlier.modelled.zip(outcome.modelled);
    outcome.modelled = both.map(|(earlier, own)| earlier.followed_by(own.run_time, own.speed_up));
    outcome.load.iter_mut().zip(earlier.load).for_each(|(sum, nanos)| *sum += nanos);
    // A placement under which no instant was committed is superseded.
    earlier.moves.pop_if(|last| outcome.moves.first().is_some_and(|next| next.after == last.after));
    earlier.moves.append(&mut outcome.moves);
    outcome.moves = earlier.moves;
}

fn follow_lp(lp: &mut LpOutcome, earlier: LpOutcome, begun: Duration) {
    let LpOutcome { counters, timings, mut timeline, plugins, charged, latest_final, .. } = earlier;
    for sample in &mut lp.timeline {
        sample.clock += begun;
        sample.events += counters.events_executed;
        sample.rollbacks += counters.rollbacks_primary + counters.rollbacks_secondary;
    }
    timeline.append(&mut lp.timeline);
    if timeline.len() > MAX_SAMPLES {
        let interval = (begun + lp.elapsed) / (MAX_SAMPLES / 2) as u32;
        let last = timeline.pop();
        timeline.dedup_by(|later, kept| later.clock < kept.clock + interval);
        timeline.extend(last);
    }
    lp.timeline = timeline;
    lp.plugins.follow(&plugins, begun);
    charged.into_iter().for_each(|(key, count)| *lp.charged.entry(key).or_default() += count);
    lp.counters += counters;
    lp.elapsed += begun;
    lp.latest_final = lp.latest_final.max(latest_final);
    lp.timings.fossil_collection += timings.fossil_collection;
    lp.timings.state_saving += timings.state_saving;
    lp.timings.blocked += timings.blocked;
    lp.timings.core_wait += timings.core_wait;
}
