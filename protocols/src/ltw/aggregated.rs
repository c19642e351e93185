//! §5.3: the aggregated state manager, which keeps the state queues of a whole domain.

use std::collections::VecDeque;

use warpline_kernel::protocol::{Lp, Snapshot};
use warpline_kernel::{ObjectId, ObjectMap};

/// The safe events after which saves are renewed: this many for each dirty member, and at least so many.
const AGE_PER_MEMBER: u64 = 16;
const LEAST_AGE: u64 = 16_384;

/// What the manager knows of one member. The interface counts as a member.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    /// The newest entry of its state queue.
    latest: Snapshot,
    /// The dirty bit: whether it has changed since then.
    is_dirty: bool,
}

pub(super) type Members = ObjectMap<Member>;

/// The end of a time slice, as a position in the state log.
#[derive(Clone, Copy)]
pub(super) struct SliceEnd(pub(super) u64);

#[derive(Default)]
pub(super) struct AggregatedStates {
    dirty: Vec<ObjectId>,
    /// The older entries of all the members' state queues, in the order in which they were
    /// superseded. Its tail after a slice names just the members whose latest state change time
    /// (the paper's LCT) is later, so a rollback need not scan an array of those times.
    superseded: VecDeque<(ObjectId, Snapshot)>,
    /// How many entries fossil collection has taken off its front.
    collected: u64,
    /// Safe events since the last save.
    age: u64,
}

impl AggregatedStates {
    /// Saves a member's first state.
    pub(super) fn enrol(members: &mut Members, lp: &mut Lp, object: ObjectId) {
        members.entry(object).latest = lp.save(object);
    }

    /// Returns whether the bit was set already.
    #[inline]
    pub(super) fn set_dirty(&mut self, members: &mut Members, object: ObjectId) -> bool {
        let was_dirty = std::mem::replace(&mut members.entry(object).is_dirty, true);
        if !was_dirty {
            self.dirty.push(object);
        }
        was_dirty
    }

    /// The state-saving phase: one save for each member that the slice changed.
    pub(super) fn save(&mut self, members: &mut Members, lp: &mut Lp) -> SliceEnd {
        self.age = 0;
        for object in self.dirty.drain(..) {
            let saved = Member { latest: lp.save(object), is_dirty: false };
            self.superseded.push_back((object, std::mem::replace(members.entry(object), saved).latest));
        }
        SliceEnd(self.collected + self.superseded.len() as u64)
    }

    /// Counts safe events of a domain that has no history. A layer's save may be a mark in a log of all
    /// that has changed since, so one that is never replaced would take ever more memory.
    #[inline]
    pub(super) fn age(&mut self, members: &mut Members, lp: &mut Lp, events: u64) {
        self.age += events;
        if self.age >= LEAST_AGE.max(AGE_PER_MEMBER * self.dirty.len() as u64) {
            let now = self.save(members, lp);
            self.collect(lp, now);
        }
    }

    /// Restores each member that has changed since `slice`, once.
    pub(super) fn restore(&mut self, members: &mut Members, lp: &mut Lp, slice: SliceEnd) {
        for _ in (slice.0 - self.collected) as usize..self.superseded.len() {
            let Some((object, earlier)) = self.superseded.pop_back() else { break };
            lp.discard(object, std::mem::replace(&mut members.entry(object).latest, earlier));
            self.set_dirty(members, object);
        }
        for object in self.dirty.drain(..) {
            let member = members.entry(object);
            member.is_dirty = false;
            lp.restore(object, member.latest);
        }
    }

    /// Frees the states that were superseded by the end of `slice`.
    pub(super) fn collect(&mut self, lp: &mut Lp, slice: SliceEnd) {
        for (object, fossil) in self.superseded.drain(..(slice.0 - self.collected) as usize) {
            lp.discard(object, fossil);
        }
        self.collected = slice.0;
    }
}
