//! Output and failures, held against their event until it is committed or rolled back.

use super::gatherer::Gatherer;
use crate::results::output::Record;
use crate::vocabulary::{Pool, Stamp};

/// The output and failures of one executed event. Give it to [`crate::protocol::Lp::commit`] or [`crate::protocol::Lp::retract`].
#[derive(Debug)]
#[must_use]
pub struct Effects(pub(super) u32);

/// The records of one event. Most have one, which then needs no room elsewhere.
#[derive(Default)]
struct Held {
    sole: Option<Record>,
    several: Vec<Record>,
}

#[derive(Default)]
pub(super) struct Ledger {
    held: Pool<Held>,
    /// Emptied lists. One may be huge, so it does not stay in a place that is seldom taken.
    spare: Vec<Vec<Record>>,
    /// Where each failure or stop that has not been rolled back would end the run.
    barriers: Vec<(u32, Stamp)>,
    pub(super) committed: Vec<Record>,
    pub(super) gatherer: Gatherer,
}

impl Ledger {
    #[inline]
    pub(super) fn hold(&mut self, records: &mut Vec<Record>) -> Effects {
        let index = self.held.take(Held::default);
        self.held.prefetch();
        if let Some(barrier) = records.iter().filter_map(Record::barrier).min() {
            self.barriers.push((index, barrier));
        }
        let held = &mut self.held[index];
        if records.len() == 1 {
            held.sole = records.pop();
        } else {
            held.several = std::mem::replace(records, self.spare.pop().unwrap_or_default());
        }
        Effects(index)
    }

    pub(super) fn records(&self, effects: &Effects) -> impl Iterator<Item = &Record> + use<'_> {
        let Held { sole, several } = &self.held[effects.0];
        sole.iter().chain(several)
    }

    /// Returns the stamp at which the run must end, if these effects hold a failure or a stop.
    #[inline]
    pub(super) fn commit(&mut self, Effects(index): Effects) -> Option<Stamp> {
        let Held { sole, several } = &mut self.held[index];
        match sole {
            Some(record) if self.gatherer.take(record) => *sole = None,
            Some(_) => self.committed.extend(sole.take()),
            None => self.committed.extend(several.drain(..).filter(|record| !self.gatherer.take(record))),
        }
        self.free(index)
    }

    pub(super) fn retract(&mut self, Effects(index): Effects) -> Option<Stamp> {
        self.held[index].sole = None;
        self.held[index].several.clear();
        self.free(index)
    }

    #[inline]
    fn free(&mut self, index: u32) -> Option<Stamp> {
        let several = &mut self.held[index].several;
        if several.capacity() > 0 {
            self.spare.push(std::mem::take(several));
        }
        self.held.free(index);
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
