//! Jefferson's local control mechanism: what one LP does with no word from the others.

use warpline_kernel::history::History;
use warpline_kernel::protocol::{EventHandle, EventKey, Lp};
use warpline_kernel::state::Saved;
use warpline_kernel::{ObjectId, Stamp};

/// What a rollback took off one history.
#[derive(Default)]
#[non_exhaustive]
pub struct Undone {
    /// How many events the entries stood for.
    pub weight: u64,
    /// The state before the earliest of them, if it was saved.
    pub save_at_target: Option<Saved>,
    /// Their other saves, the latest first.
    pub later_saves: Vec<Saved>,
}

/// How one LP chooses its events, and saves and restores its objects.
pub trait LocalControl {
    /// The event to run next.
    #[inline(always)]
    fn next_event(&mut self, lp: &mut Lp) -> Option<EventHandle> {
        lp.next_event()
    }

    /// Whether the event may stand for so much work that what has been posted should leave first.
    #[inline]
    fn may_be_long(&self, _lp: &Lp, _next: EventHandle) -> bool {
        false
    }

    /// Whether the LP should wait for GVT before it runs an event of `object` at `stamp`, which is later.
    #[inline]
    fn holds_back(&self, _object: ObjectId, _stamp: Stamp, _gvt: Stamp) -> bool {
        false
    }

    /// Whether each event counts as one, and neither of the last two methods would say yes. They are then
    /// not asked about every event.
    #[inline]
    fn is_plain(&self) -> bool {
        false
    }

    /// Takes the next event out of the input queue, unless it is in another queue.
    fn set_aside(&mut self, lp: &mut Lp, next: EventHandle) -> bool {
        lp.dequeue(next);
        true
    }

    /// The object whose history holds the events of `object`.
    #[inline]
    fn owner(&self, object: ObjectId) -> ObjectId {
        object
    }

    /// The owners that may have run events that left no entry in the history.
    fn unrecorded_owners(&self) -> Vec<ObjectId> {
        Vec::new()
    }

    /// The length of the volatile queue.
    fn volatile_events(&self) -> usize {
        0
    }

    /// Runs the next event, which cannot be rolled back and whose owner has no history.
    #[inline]
    fn execute_finally(&mut self, lp: &mut Lp, next: EventHandle) {
        lp.dequeue(next);
        lp.execute_finally(next);
    }

    /// Whether it has no note to take of events that run with no history.
    #[inline]
    fn keeps_nothing(&self) -> bool {
        true
    }

    /// Called before any event runs with history.
    #[inline]
    fn begin_speculation(&mut self, _lp: &mut Lp) {}

    /// Runs the next event, and leaves in [`Lp::next_sent`] those of its sends that go through an input
    /// queue. If there are any, the event must be its owner's latest entry.
    fn execute(&mut self, history: &mut History, lp: &mut Lp, next: EventHandle);

    /// Whether `owner` has run an event at or after `key`.
    fn has_passed(&self, history: &History, owner: ObjectId, key: &EventKey) -> bool;

    /// Returns `owner` to its state just before `key`. The entries from there on are already undone.
    fn recover(&mut self, history: &History, lp: &mut Lp, owner: ObjectId, key: &EventKey, undone: &Undone);

    /// Frees the oldest saved state of `owner`.
    fn collect(&mut self, lp: &mut Lp, owner: ObjectId, fossil: Saved);
}
