//! The check for hidden state, which `warpline verify` runs.
//!
//! One LP saves the receiver of each event, runs the event, rolls it back and runs it again. A
//! model that keeps all that changes in its objects' states does the same both times, and commits
//! the sequential result. Any other would commit, under an optimistic protocol, a result that
//! depends on the rollbacks. Here it fails at the first event that shows it.

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::protocol::{Effects, EventHandle, Lp, Protocol, ProtocolPlugin, Step};
use warpline_kernel::registry::Plugin;
use warpline_kernel::{Config, ObjectId};

inventory::submit!(Plugin::new(
    "protocol",
    "replay",
    "one LP runs every event twice, to catch state that the kernel cannot save"
));

const BATCH: usize = 128;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {}

#[typetag::serde(name = "replay")]
impl ProtocolPlugin for Options {
    fn build(&self, _config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        while let Some(first) = lp.next_sent() {
            lp.enqueue(first);
        }
        Ok(Box::new(Replay::default()))
    }

    fn is_parallel(&self) -> bool {
        false
    }
}

/// What one execution of an event started from and left behind.
#[derive(Default)]
struct Attempt {
    /// The object's state, or nothing if its layer does not encode it.
    before: Vec<u8>,
    after: Vec<u8>,
    sent: Vec<EventHandle>,
    effects: Option<Effects>,
}

impl Attempt {
    fn make(&mut self, lp: &mut Lp, object: ObjectId, event: EventHandle) {
        let encode = |lp: &Lp, bytes: &mut Vec<u8>| {
            if !lp.encode(object, bytes) {
                bytes.clear();
            }
        };
        encode(lp, &mut self.before);
        self.effects = lp.execute(event).effects;
        self.sent.extend(std::iter::from_fn(|| lp.next_sent()));
        encode(lp, &mut self.after);
    }

    fn difference(&self, again: &Attempt, lp: &mut Lp) -> Option<&'static str> {
        let has_same_sends = self.sent.len() == again.sent.len()
            && self.sent.iter().zip(&again.sent).all(|(&a, &b)| lp.are_alike(a, b));
        let has_same_effects = match (&self.effects, &again.effects) {
            (Some(a), Some(b)) => lp.have_same_effects(a, b),
            (a, b) => a.is_none() && b.is_none(),
        };
        [
            (self.before == again.before, "a rollback did not restore its state"),
            (has_same_sends, "it sent different events when this one was rolled back and run again"),
            (has_same_effects, "it wrote different output when this event was rolled back and run again"),
            (
                self.after == again.after,
                "it reached a different state when this event was rolled back and run again",
            ),
        ]
        .into_iter()
        .find_map(|(is_same, difference)| (!is_same).then_some(difference))
    }
}

#[derive(Default)]
struct Replay {
    first: Attempt,
    second: Attempt,
}

impl Replay {
    fn run_twice(&mut self, lp: &mut Lp, event: EventHandle) {
        let (object, stamp) = (lp.event(event).target, lp.event(event).key.receive);
        let snapshot = lp.save(object);
        self.first.make(lp, object, event);
        lp.restore(object, snapshot);
        lp.discard(object, snapshot);
        lp.counters().events_rolled_back += 1;
        self.second.make(lp, object, event);
        if let Some(difference) = self.first.difference(&self.second, lp) {
            let cause = format!(
                "{difference}. The model keeps state where the kernel cannot save it, such as a static, an \
                 atomic, an Arc that clones share, a clock or the order of a hash map. Keep all that \
                 changes in the object's own state"
            );
            lp.fail(object, stamp, cause);
        }
        self.first.effects.take().into_iter().for_each(|effects| lp.retract(effects));
        self.first.sent.drain(..).for_each(|sent| lp.release(sent));
        self.second.effects.take().into_iter().for_each(|effects| lp.commit(effects));
        self.second.sent.drain(..).for_each(|sent| lp.enqueue(sent));
    }
}

impl Protocol for Replay {
    fn step(&mut self, lp: &mut Lp) -> Step {
        for _ in 0..BATCH {
            let Some(next) = lp.next_event() else { return Step::Done };
            lp.dequeue(next);
            self.run_twice(lp, next);
            lp.release(next);
        }
        let next = lp.next_stamp();
        lp.commit_before(next);
        Step::Busy
    }
}
