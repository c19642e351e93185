//! Output and failures, held against their event until it is committed or rolled back.

use slab::Slab;

use super::gatherer::Gatherer;
use crate::results::output::Record;
use crate::vocabulary::Stamp;

/// The output and failures of one executed event. Give it to [`crate::protocol::Lp::commit`] or [`crate::protocol::Lp::retract`].
#[derive(Debug)]
#[must_use]
pub struct Effects(pub(super) u32);

/// The records of one event. Most have one, which then lies in the slab itself.
enum Held {
    One(Record),
    Many(Vec<Record>),
}

#[derive(Default)]
pub(super) struct Ledger {
    held: Slab<Held>,
    spare: Vec<Vec<Record>>,
    /// Where each failure or stop that has not been rolled back would end the run.
    barriers: Vec<(u32, Stamp)>,
    pub(super) committed: Vec<Record>,
    pub(super) gatherer: Gatherer,
}

impl Ledger {
    #[inline]
    pub(super) fn hold(&mut self, records: &mut Vec<Record>) -> Effects {
        let (index, is_alone) = (self.held.vacant_key() as u32, records.len() == 1);
        if let Some(barrier) = records.iter().filter_map(Record::barrier).min() {
            self.barriers.push((index, barrier));
        }
        self.held.insert(match records.pop_if(|_| is_alone) {
            Some(record) => Held::One(record),
            None => Held::Many(std::mem::replace(records, self.spare.pop().unwrap_or_default())),
        });
        Effects(index)
    }

    pub(super) fn records(&self, effects: &Effects) -> &[Record] {
        match &self.held[effects.0 as usize] {
            Held::One(record) => std::slice::from_ref(record),
            Held::Many(records) => records,
        }
    }

    /// Returns the stamp at which the run must end, if these effects hold a failure or a stop.
    #[inline]
    pub(super) fn commit(&mut self, Effects(index): Effects) -> Option<Stamp> {
        match self.held.remove(index as usize) {
            Held::One(record) if self.gatherer.take(&record) => {}
            Held::One(record) => self.committed.push(record),
            Held::Many(mut records) => {
                self.committed.extend(records.drain(..).filter(|record| !self.gatherer.take(record)));
                self.spare.push(records);
            }
        }
        self.lift_barrier(index)
    }

    pub(super) fn retract(&mut self, Effects(index): Effects) -> Option<Stamp> {
        if let Held::Many(mut records) = self.held.remove(index as usize) {
            records.clear();
            self.spare.push(records);
        }
        self.lift_barrier(index)
    }

    #[inline]
    fn lift_barrier(&mut self, index: u32) -> Option<Stamp> {
        let place = self.barriers.iter().position(|&(held, _)| held == index)?;
        Some(self.barriers.swap_remove(place).1)
    }

    #[inline]
    pub(super) fn has_barrier(&self) -> bool {
        !self.barriers.is_empty()
    }

    pub(super) fn first_barrier(&self) -> Stamp {
        self.barriers.iter().map(|&(_, barrier)| barrier).min().unwrap_or(Stamp::INFINITY)
    }
}
