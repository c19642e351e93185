//! CMB on a layer that works out its own bounds.

use std::sync::Arc;

use warpline_kernel::input::Diagnostic;
use warpline_kernel::layer::{Blueprint, Execution, Objects, Site};
use warpline_kernel::output::{Channel, Names};
use warpline_kernel::partition::Topology;
use warpline_kernel::{ObjectId, Report, Simulation, Stamp, Time, Value};

use super::script::{PAIR, failure, run_checked};

const TICK: u8 = 0;
const QUESTION: u8 = 1;
const ANSWER: u8 = 2;
const ASKS_AT: Time = Time::from_millis(50);

/// Object 0 ticks for 100 ms, and once asks object 1, which is otherwise idle and answers at once.
#[derive(Clone)]
struct Dialogue {
    here: Vec<ObjectId>,
    /// How long the layer says that an answer takes.
    claimed_delay: Time,
}

impl Names for Dialogue {}

impl Topology for Dialogue {
    fn objects(&self) -> u32 {
        2
    }
}

impl Blueprint for Dialogue {
    type Objects = Dialogue;

    fn build(self: &Arc<Self>, site: &Site<'_>) -> Result<Dialogue, Diagnostic> {
        Ok(Dialogue { here: ObjectId::each(site.placement.objects_on(site.lp)).collect(), ..**self })
    }
}

impl Objects for Dialogue {
    type Payload = u8;

    fn starters(&self) -> Vec<ObjectId> {
        self.here.iter().copied().filter(|object| object.0 == 0).collect()
    }

    fn start(&mut self, run: &mut Execution<'_, u8>) {
        self.handle(&TICK, run);
    }

    fn handle(&mut self, &kind: &u8, run: &mut Execution<'_, u8>) {
        let now = run.now();
        run.record(Channel::Trace, run.object(), 0, &Value::Integer(kind.into()));
        if kind == QUESTION {
            run.send(ObjectId(0), now.next_round(), ANSWER);
        }
        if kind == TICK && now.time() == ASKS_AT {
            run.send(ObjectId(1), now.next_round(), QUESTION);
        }
        if kind == TICK && now.time() < Time::from_millis(100) {
            run.send(ObjectId(0), now.after(Time::from_millis(1)), TICK);
        }
    }

    // The objects have no state.
    fn save(&mut self, _object: ObjectId) -> u32 {
        0
    }

    fn restore(&mut self, _object: ObjectId, _saved: u32) {}

    fn discard(&mut self, _object: ObjectId, _saved: u32) {}

    fn report(&self) -> Report {
        Report::default()
    }

    fn earliest_output(&mut self, next: Stamp) -> Option<Stamp> {
        Some(match (self.here.contains(&ObjectId(0)), next.time() <= ASKS_AT) {
            (true, true) => Stamp::at(ASKS_AT).next_round(),
            (true, false) => Stamp::INFINITY,
            (false, _) => self.earliest_reaction(next),
        })
    }

    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        arrival.after(self.claimed_delay)
    }
}

fn dialogue(claimed_delay: Time) -> Simulation {
    Simulation::from_blueprint(Dialogue { here: Vec::new(), claimed_delay })
}

#[test]
fn an_idle_lp_is_not_ended_and_its_reaction_is_waited_for() {
    for machine in [PAIR, "run.lps=2", "run.lps=5"] {
        // Had object 0 run on past the answer, CMB would fail the run.
        let outcome = run_checked(&dialogue(Time::ZERO), &format!("protocol.type=cmb {machine}"));
        assert_eq!((outcome.counters.events_committed, outcome.counters.remote_messages), (102, 2));
        let links = (outcome.lps.len() * (outcome.lps.len() - 1)) as u64;
        // Before the question, after it, after the answer and at the end; not once for each tick.
        assert_eq!(outcome.counters.null_messages, 4 * links);
    }
}

#[test]
fn a_layer_that_overstates_its_lookahead_fails_naming_the_sender() {
    let failure = failure(&dialogue(Time::from_millis(10)), &format!("protocol.type=cmb {PAIR}"));
    assert!(failure.object == "object 1" && failure.cause.contains("lookahead is wrong"), "{failure}");
}
