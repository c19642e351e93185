//! \* and D: the transitions of the synchronise set.

use std::ops::Range;

use warpline_kernel::ObjectId;

use super::TypedGroup;
use crate::ensemble::{BLOCK, Ensemble, Members, Turn, ones};
use crate::processors::message::Run;
use crate::processors::round::{DUE, EXPORTS, HAS_BAG, INFLUENCED, Round, UNRESTED};
use crate::processors::steps::{self, Subject, Terms};
use crate::processors::sweep::Sweep;
use crate::processors::tally::Tally;

impl<E: Ensemble> TypedGroup<E> {
    /// Counts the transitions of a block of objects, and returns a bit for each that may change something.
    #[inline(always)]
    fn sift(&self, block: &[u32], flags: &[u8], shift: u32, sweeps_all: bool, made: &mut Tally) -> u64 {
        let mut moved = 0;
        for &object in block.iter().rev() {
            let flags = flags[object as usize];
            made.count_transition(flags & DUE != 0, flags & INFLUENCED != 0);
            let is_moved =
                sweeps_all || (flags & (HAS_BAG | UNRESTED) != 0) | !self.members.is_unmoved(object - shift);
            moved = moved << 1 | u64::from(is_moved);
        }
        moved
    }

    #[inline(always)]
    pub(super) fn transition_listed(
        &mut self,
        part: Range<usize>,
        shift: u32,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        let Sweep { schedule, round: Round { included, bags, .. }, border, is_logged, .. } = sweep;
        let (terms, sweeps_all) = (Terms::of(run), *is_logged || !self.members.shares_board());
        let (now, all_flags) = (terms.now.time(), &mut included.flags[..]);
        let mut made = Tally { latest: now, ..Tally::default() };
        for block in included.objects[part].chunks(BLOCK) {
            if block.len() == BLOCK {
                self.read_ahead(block, shift, &schedule.agenda);
            }
            for object in
                ones(self.sift(block, all_flags, shift, sweeps_all, &mut made)).map(|place| block[place])
            {
                let flags = all_flags[object as usize];
                let (is_due, is_influenced) = (flags & DUE != 0, flags & INFLUENCED != 0);
                let mut turn =
                    Turn { now, is_due, is_influenced, inputs: bags.of(object, flags, shift), warning: None };
                let mut subject =
                    Subject { members: &mut self.members, member: object - shift, object: ObjectId(object) };
                if let Some(due) = subject.transition(&mut turn, terms, run) {
                    run.touch(ObjectId(object));
                    if let Some(border) = border.as_mut().filter(|_| flags & EXPORTS != 0) {
                        border.note(object, due, &schedule.agenda);
                    }
                    schedule.agenda.set(object, due);
                }
                if terms.is_watched {
                    steps::log_done(run, ObjectId(object), || schedule.agenda.due(object));
                }
            }
            block.iter().for_each(|&object| all_flags[object as usize] &= EXPORTS);
        }
        run.count_calls(2 * made.transitions);
        schedule.core.tally = schedule.core.tally.merge(&made);
    }
}
