//! Commits or drops what an event wrote, and ends the run at a failure or a stop.

use super::ledger::Effects;
use super::logical_process::Lp;
use crate::results::output::{Channel, Record};
use crate::vocabulary::{Digest, ObjectId, Stamp};

impl Lp {
    /// Makes an event's effects final.
    pub fn commit(&mut self, effects: Effects) {
        if let Some(barrier) = self.ledger.commit(effects) {
            self.spread_halt(barrier, self.id);
        }
    }

    /// Drops the effects of an event that is rolled back.
    pub fn retract(&mut self, effects: Effects) {
        if self.ledger.retract(effects).is_some() {
            self.update_end();
        }
    }

    /// Whether two executions wrote the same output and failures.
    pub fn have_same_effects(&self, a: &Effects, b: &Effects) -> bool {
        // By digest, since the undefined value is not equal to itself.
        let records = |effects: &Effects| {
            let held = self.ledger.records(effects);
            held.map(|r| (r.source, r.channel, r.port, r.value.digest(Digest::default())))
        };
        records(a).eq(records(b))
    }

    /// Ends the run with the phase of `stamp`, for a fault that the protocol has found in `object`.
    #[cold]
    pub fn fail(&mut self, object: ObjectId, stamp: Stamp, cause: impl Into<String>) {
        let (stamp, value) = (stamp.phase_start(), cause.into().into());
        let failure = Record { stamp, source: object, channel: Channel::Failure, port: 0, value };
        let effects = self.ledger.hold(&mut vec![failure]);
        self.commit(effects);
    }

    /// Says that the effects of all this LP's events before `horizon` are committed, which lets
    /// the output up to there be written.
    #[inline]
    pub fn commit_before(&mut self, horizon: Stamp) {
        self.horizon = horizon;
    }

    pub(super) fn halt_at(&mut self, stamp: Stamp) {
        self.halt = self.halt.min(stamp);
        self.update_end();
    }

    pub(super) fn update_end(&mut self) {
        self.end = self.halt.min(self.ledger.first_barrier());
    }
}
