//! A coordinator's state, and how it is saved.
//!
//! It has an entry for each child, so a copy would cost as much as the whole LP. A save is a mark in
//! the logs of its changes instead.

use std::collections::VecDeque;

use warpline_kernel::Stamp;
use warpline_kernel::scheduler::Scheduler;

use super::agenda::Agenda;
use super::log::Log;
use super::tally::Tally;

/// The part that is small enough to copy.
#[derive(Clone, Copy, Default)]
pub(super) struct Core {
    /// D messages that are yet to come.
    pub(super) awaited: u32,
    /// The stamp that its latest messages left from.
    pub(super) clock: Stamp,
    /// Of the models that it calls directly.
    pub(super) tally: Tally,
    /// Where the synchronise set of this round starts.
    round_start: u64,
}

struct Mark {
    core: Core,
    journal: u64,
    synchronise: u64,
}

pub(super) struct Schedule {
    pub(super) agenda: Agenda,
    pub(super) core: Core,
    /// The children that emitted or got input, round after round, with repeats.
    synchronise: Log<u32>,
    marks: VecDeque<Mark>,
    first_mark: u32,
}

impl Schedule {
    pub(super) fn new(children: usize, scheduler: Box<dyn Scheduler>) -> Schedule {
        Schedule {
            agenda: Agenda::new(children, scheduler),
            core: Core::default(),
            synchronise: Log::default(),
            marks: VecDeque::new(),
            first_mark: 0,
        }
    }

    /// Puts a child in the synchronise set: it is to get a * message.
    #[inline]
    pub(super) fn include(&mut self, child: u32) {
        self.synchronise.push(child);
    }

    /// Moves the synchronise set into `children`.
    pub(super) fn take_included(&mut self, children: &mut Vec<u32>) {
        children.clear();
        children.extend(self.synchronise.since(self.core.round_start));
        children.sort_unstable();
        children.dedup();
        self.core.round_start = self.synchronise.end();
        self.trim();
    }

    pub(super) fn save(&mut self) -> u32 {
        self.agenda.is_journalling = true;
        let (journal, synchronise) = (self.agenda.journal.end(), self.synchronise.end());
        self.marks.push_back(Mark { core: self.core, journal, synchronise });
        self.first_mark.wrapping_add(self.marks.len() as u32 - 1)
    }

    pub(super) fn restore(&mut self, saved: u32) {
        let mark = &self.marks[saved.wrapping_sub(self.first_mark) as usize];
        self.core = mark.core;
        self.agenda.undo(mark.journal);
        while self.synchronise.pop_from(mark.synchronise).is_some() {}
    }

    pub(super) fn discard(&mut self, saved: u32) {
        if saved == self.first_mark {
            self.marks.pop_front();
            self.first_mark = saved.wrapping_add(1);
        } else {
            self.marks.pop_back();
        }
        self.agenda.is_journalling = !self.marks.is_empty();
        self.trim();
    }

    fn trim(&mut self) {
        let oldest = self.marks.front();
        self.agenda.journal.forget_before(oldest.map_or(self.agenda.journal.end(), |mark| mark.journal));
        self.synchronise.forget_before(oldest.map_or(self.core, |mark| mark.core).round_start);
    }
}
