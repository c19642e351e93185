//! Output and failures, held against their event until it is committed or rolled back.

use slab::Slab;

use super::{Letter, Lp, Mail};
use crate::output::{Channel, Record};
use crate::{Digest, LpId, ObjectId, Stamp};

/// The output and failures of one executed event. Give it to [`Lp::commit`] or [`Lp::retract`].
#[derive(Debug)]
#[must_use]
pub struct Effects(u32);

#[derive(Default)]
pub(super) struct Ledger {
    held: Slab<Vec<Record>>,
    spare: Vec<Vec<Record>>,
    /// The end of the phase of each failure that has not been rolled back.
    failures: Vec<(u32, Stamp)>,
    pub(super) committed: Vec<Record>,
}

impl Ledger {
    pub(super) fn hold(&mut self, records: &mut Vec<Record>) -> Effects {
        let records = std::mem::replace(records, self.spare.pop().unwrap_or_default());
        let failure = records.iter().find(|record| record.channel == Channel::Failure);
        let barrier = failure.map(|record| record.stamp.next_phase());
        let index = self.held.insert(records) as u32;
        self.failures.extend(barrier.map(|barrier| (index, barrier)));
        Effects(index)
    }

    /// Returns the stamp at which the run must end, if these effects hold a failure.
    fn commit(&mut self, effects: Effects) -> Option<Stamp> {
        self.committed.append(&mut self.held[effects.0 as usize]);
        self.retract(effects)
    }

    fn retract(&mut self, Effects(index): Effects) -> Option<Stamp> {
        let mut records = self.held.remove(index as usize);
        records.clear();
        self.spare.push(records);
        let failure = self.failures.iter().position(|&(held, _)| held == index)?;
        Some(self.failures.swap_remove(failure).1)
    }

    fn first_failure(&self) -> Stamp {
        self.failures.iter().map(|&(_, barrier)| barrier).min().unwrap_or(Stamp::INFINITY)
    }
}

impl Lp {
    /// Makes an event's effects final.
    pub fn commit(&mut self, effects: Effects) {
        if let Some(barrier) = self.ledger.commit(effects).filter(|&barrier| barrier < self.halt) {
            self.halt_at(barrier);
            for lp in LpId::all(self.lps()).filter(|&lp| lp != self.id) {
                self.outbox.packet_for(lp).letters.push_back(Letter::Halt(barrier));
            }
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
            let held = self.ledger.held[effects.0 as usize].iter();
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
        self.end = self.halt.min(self.ledger.first_failure());
    }
}
