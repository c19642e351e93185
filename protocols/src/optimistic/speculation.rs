//! Speculative execution, rollback and fossil collection on one LP, with no message sent.

use warpline_kernel::history::{History, Sent};
use warpline_kernel::protocol::{Event, EventHandle, EventKey, Lp};
use warpline_kernel::{ObjectId, Stamp};

use super::control::{LocalControl, Undone};

/// Runs events so that they can be undone. What becomes of their sends is the protocol's choice.
pub struct Speculation<C> {
    pub(super) control: C,
    pub(super) history: History,
    undone: Undone,
}

impl<C: LocalControl> Speculation<C> {
    /// With an empty history.
    pub fn new(control: C, lps: usize) -> Speculation<C> {
        Speculation { control, history: History::new(lps), undone: Undone::default() }
    }

    /// The history, where [`History::push_sent`] notes each send that a rollback must give back.
    #[inline]
    pub fn history(&mut self) -> &mut History {
        &mut self.history
    }

    /// The event to run next.
    #[inline(always)]
    pub fn next_event(&mut self, lp: &mut Lp) -> Option<EventHandle> {
        self.control.next_event(lp)
    }

    /// Runs that event, and leaves its sends in [`Lp::next_sent`]. Returns the object under which the
    /// history has it.
    #[inline(always)]
    pub fn execute(&mut self, lp: &mut Lp, next: EventHandle) -> ObjectId {
        self.control.begin_speculation(lp);
        let owner = self.control.owner(lp.event(next).target);
        self.control.execute(&mut self.history, lp, next);
        owner
    }

    /// Whether the event's receiver has already run a later one.
    #[inline(always)]
    pub fn is_straggler(&self, event: &Event) -> bool {
        self.control.has_passed(&self.history, self.control.owner(event.target), &event.key)
    }

    /// Returns `object` to just before `key`, and puts the events from there on back in the input queue.
    /// Adds what they sent to `sends`, the latest first.
    pub fn roll_back(&mut self, lp: &mut Lp, object: ObjectId, key: &EventKey, sends: &mut Vec<Sent>) {
        let (owner, undone) = (self.control.owner(object), &mut self.undone);
        (undone.weight, undone.save_at_target) = (0, None);
        undone.later_saves.clear();
        while let Some(entry) = self.history.pop_from(owner, key, sends) {
            undone.weight += entry.weight;
            undone.later_saves.extend(std::mem::replace(&mut undone.save_at_target, entry.before));
            if let Some(effects) = entry.effects {
                lp.retract(effects);
            }
            if let Some(event) = entry.event {
                lp.counters().persistent_events_rolled_back += 1;
                lp.enqueue(event);
            }
        }
        // The cause may be one of several sends, whose fellows are yet to be taken.
        lp.keeping_sent(|lp| self.control.recover(&self.history, lp, owner, key, undone));
    }

    /// Does the same for every object that has run an event at or after `stamp`. Returns how many had.
    pub fn roll_back_all(&mut self, lp: &mut Lp, stamp: Stamp, sends: &mut Vec<Sent>) -> u64 {
        let (key, mut objects) = (EventKey::floor(stamp), 0);
        for owner in [self.history.speculating(), &self.control.unrecorded_owners()].concat() {
            // Safe events leave no history to go back by.
            if self.history.last(owner).is_some() && self.control.has_passed(&self.history, owner, &key) {
                self.roll_back(lp, owner, &key, sends);
                objects += 1;
            }
        }
        objects
    }

    /// Commits every event before `horizon`, and frees what no rollback can need.
    pub fn collect_fossils(&mut self, lp: &mut Lp, horizon: Stamp) {
        self.history.collect_fossils(lp, horizon, |lp, owner, saved| self.control.collect(lp, owner, saved));
    }
}
