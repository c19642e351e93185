//! A round in which many members of a grid emit: they and their audiences are sets of bits, and
//! make their transitions a block at a time. Whoever needs more than that joins the synchronise set.

use warpline_kernel::ObjectId;

use super::message::Run;
use super::round::{DUE, EXPORTS, INFLUENCED};
use super::sweep::Sweep;
use super::tally::Tally;
use crate::ensemble::{BLOCK, Members, Stencil, ones};
use crate::plan::Segment;

/// The members of one stencil that have emitted in this round, and come to rest.
#[derive(Clone)]
pub(crate) struct Crowd {
    pub(super) segment: Segment,
    emitted: Vec<u64>,
}

/// Takes a member out of a set, and says whether it was there.
fn take(set: &mut [u64], member: u32) -> bool {
    let (block, bit) = (&mut set[member as usize / BLOCK], 1 << (member as usize % BLOCK));
    std::mem::replace(block, *block & !bit) & bit != 0
}

impl Crowd {
    /// An empty crowd, if so many members are `due` that a pass over every block costs less than a
    /// visit to each of their audiences.
    #[inline]
    pub(super) fn gather(segment: Segment, stencil: &Stencil, due: usize) -> Option<Crowd> {
        let blocks = stencil.blocks.len();
        (due >= blocks / 2 + BLOCK / 4).then(|| Crowd { segment, emitted: vec![0; blocks] })
    }

    #[inline(always)]
    pub(super) fn add(&mut self, member: u32) {
        self.emitted[member as usize / BLOCK] |= 1 << (member as usize % BLOCK);
    }

    /// \*, for the crowd and its audience.
    pub(super) fn transition(
        mut self,
        stencil: &Stencil,
        members: &mut impl Members,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        let Sweep { schedule, round, border, .. } = sweep;
        let (Segment { first, end, shift, .. }, included) = (self.segment, &mut round.included);
        let (now, mut heard, mut made) = (run.now().time(), vec![0; self.emitted.len()], Tally::default());
        stencil.spread(&self.emitted, &mut heard);
        for &object in
            included.objects[..included.count].iter().filter(|object| (first..end).contains(object))
        {
            let (is_due, is_influenced) =
                (take(&mut self.emitted, object - shift), take(&mut heard, object - shift));
            included.flags[object as usize] |=
                (DUE * u8::from(is_due)) | (INFLUENCED * u8::from(is_influenced));
        }
        for (index, (&emitted, &heard)) in self.emitted.iter().zip(&heard).enumerate() {
            if emitted | heard == 0 {
                continue;
            }
            let left = members.transition_block(
                index,
                heard,
                now,
                #[inline(always)]
                |member, due| {
                    let object = member + shift;
                    run.touch(ObjectId(object));
                    if let Some(border) =
                        border.as_mut().filter(|_| included.flags[object as usize] & EXPORTS != 0)
                    {
                        border.note(object, due, &schedule.agenda);
                    }
                    schedule.agenda.set(object, due);
                },
            );
            included.with(|included| {
                for bit in ones(left) {
                    let is_due = emitted >> bit & 1 == 1;
                    included.add((index * BLOCK + bit) as u32 + shift, INFLUENCED | (DUE * u8::from(is_due)));
                }
            });
            made.internal += u64::from((emitted & !left).count_ones());
            made.external += u64::from((heard & !left).count_ones());
            made.transitions += u64::from(((emitted | heard) & !left).count_ones());
        }
        run.count_calls(2 * made.transitions);
        schedule.core.tally = schedule.core.tally.merge(&Tally { latest: now, ..made });
    }
}
