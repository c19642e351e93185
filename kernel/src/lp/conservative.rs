//! For protocols that never roll back: what the model promises, and a loop that commits as it runs.

use super::logical_process::Lp;
use crate::vocabulary::{Event, LpId, Stamp};

impl Lp {
    /// For protocols that never roll back: runs and commits up to `batch` events before `safe`,
    /// and sends on what they send. `posted` sees each event that leaves, and gives it its tag.
    /// Returns how many ran. Fewer than `batch` always means that none is left before `safe`, so a
    /// batch that [`Lp::is_recalled`] cuts short counts as full.
    #[inline]
    pub fn run_before(
        &mut self,
        safe: Stamp,
        batch: usize,
        posted: impl FnMut(LpId, &Event) -> u64,
    ) -> usize {
        let ran = self.run_until_recalled(safe, batch, posted);
        if self.is_recalled() && self.next_stamp() < safe.min(self.end) { batch } else { ran }
    }

    /// [`Lp::run_before`] with an exact count, which may be below `batch` with events left.
    #[inline]
    pub fn run_until_recalled(
        &mut self,
        safe: Stamp,
        batch: usize,
        mut posted: impl FnMut(LpId, &Event) -> u64,
    ) -> usize {
        self.forward_sent(&mut posted);
        for count in 0..batch {
            let Some(next) = self.next_event().filter(|&next| self.events[next].key.receive < safe) else {
                return count;
            };
            self.dequeue(next);
            self.execute_finally(next);
            self.forward_sent(&mut posted);
            if self.is_recalled() {
                return count + 1;
            }
        }
        batch
    }

    #[inline(always)]
    fn forward_sent(&mut self, posted: &mut impl FnMut(LpId, &Event) -> u64) {
        while let Some(sent) = self.next_sent() {
            if let Some(to) = self.remote_home(sent) {
                let tag = posted(to, &self.events[sent]);
                self.post(to, sent, tag);
                self.release(sent);
            } else {
                self.queue.push(self.events[sent].key.receive.time(), sent, &self.events);
            }
        }
    }

    /// A floor under the receive stamp of every event that this LP will send to another if nothing
    /// more arrives. It is after [`Lp::next_stamp`], and may fall again when something does arrive.
    pub fn earliest_output(&mut self) -> Stamp {
        let next = self.next_stamp();
        let floor = self.store.earliest_output(next).unwrap_or_else(|| self.earliest_reaction(next));
        floor.max(next.next_hop())
    }

    /// The same floor for the consequences, on any LP, of an event that reaches it for `arrival`.
    #[inline]
    pub fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        self.store.earliest_reaction(arrival)
    }

    /// The same floor for what this LP sends to `other`, by the lookahead of its own links to that one.
    #[inline]
    pub fn earliest_reaction_on(&self, other: LpId, arrival: Stamp) -> Stamp {
        self.store.earliest_reaction_on(other, arrival)
    }

    /// Whether [`Lp::earliest_output`] is worked out from the objects' states. If not, it is the
    /// reaction to the next event, and so never falls below the reaction to what may yet arrive.
    pub fn has_dynamic_lookahead(&mut self) -> bool {
        let next = self.next_stamp();
        self.store.earliest_output(next).is_some()
    }

    /// Whether the result is the same when each LP runs what it has without waiting for others.
    pub fn synchronises_itself(&self) -> bool {
        self.store.synchronises_itself()
    }
}
