//! The state of one LP's cells, packed in arrays, and its saved copies.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use slab::Slab;
use smallvec::SmallVec;
use warpline_devs::ensemble::Share;
use warpline_kernel::layer::prefer_huge_pages;
use warpline_kernel::{Random, Time, Value};

use super::delay::Queue;
use super::lanes;
use super::lattice::Lattice;
use super::memory::hidden_lanes;
use super::queues::{EMPTY, Queues};
use super::state_log::StateLog;

/// Lanes as they are read back. Most cells have so few that this allocates nothing.
pub(super) type Lanes = SmallVec<[f64; 2]>;

/// The parts of a cell's state whose size varies, as they are saved.
#[derive(Clone, Serialize, Deserialize)]
struct Core {
    queue: Queue,
    rare: Option<Box<Rare>>,
}

/// What few cells need.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Rare {
    /// The latest value on each input port.
    pub(super) port_values: Vec<Value>,
    pub(super) is_warned: bool,
}

/// A cell's place in the arrays other than `shown` is its *slot*.
pub(super) struct States {
    /// The cells that live here.
    pub(super) runs: Vec<Range<u32>>,
    first: u32,
    /// For the whole grid, though only the pages of the cells that this LP sees are ever touched.
    pub(super) shown: Vec<f64>,
    stride: usize,
    pub(super) queues: Queues,
    /// Empty until some cell has a rare part.
    pub(super) rares: Vec<Option<Box<Rare>>>,
    slots: usize,
    /// Each cell's variables, then its own copy of what its neighbours show, if it keeps one.
    pub(super) hidden: Vec<f64>,
    pub(super) hidden_lanes: usize,
    pub(super) variable_lanes: usize,
    pub(super) has_own_boards: bool,
    /// Empty if no rule is random.
    pub(super) streams: Vec<Random>,
    saved: Slab<(Core, Option<Random>)>,
    /// The shown and hidden lanes of each entry of `saved`.
    saved_lanes: Vec<f64>,
    pub(super) log: StateLog<Rare>,
}

/// What postcard makes of a bare cell with an empty queue. Most are such, and a move stores them all.
#[inline]
fn resting(value: [u8; 8]) -> [u8; 13] {
    let mut bytes = [0; 13];
    bytes[0] = 1;
    bytes[1..9].copy_from_slice(&value);
    bytes
}

impl States {
    /// Room for the cells, which hold nothing until [`States::start`].
    pub(super) fn new(lattice: &Lattice, share: &Share, has_own_boards: bool) -> States {
        let (space, span) = (&lattice.space, share.span());
        let hidden_lanes = hidden_lanes(space, has_own_boards);
        let mut states = States {
            runs: share.members.clone(),
            first: span.start,
            shown: vec![0.0; lattice.geometry.cells() * lattice.stride],
            stride: lattice.stride,
            queues: Queues::new(span.len()),
            rares: Vec::new(),
            slots: span.len(),
            hidden: vec![f64::NAN; span.len() * hidden_lanes],
            hidden_lanes,
            variable_lanes: space.variables.len() * space.width,
            has_own_boards,
            streams: if lattice.is_random {
                span.clone().map(|cell| share.random(cell)).collect()
            } else {
                Vec::new()
            },
            saved: Slab::new(),
            saved_lanes: Vec::new(),
            log: StateLog::default(),
        };
        if share.is_compact() {
            states.queues.prefer_huge_pages();
            prefer_huge_pages(
                &mut states.shown[span.start as usize * lattice.stride..span.end as usize * lattice.stride],
            );
        }
        states
    }

    /// For a neighbour on another LP, this may be in no array.
    #[inline]
    pub(super) fn slot(&self, cell: u32) -> usize {
        cell.wrapping_sub(self.first) as usize
    }

    /// When a cell's first value is due.
    #[inline(always)]
    pub(super) fn next(&self, cell: u32) -> Time {
        self.queues.next(self.slot(cell))
    }

    pub(super) fn rare(&mut self, slot: usize) -> &mut Rare {
        if self.rares.is_empty() {
            self.rares = vec![None; self.slots];
        }
        self.rares[slot].get_or_insert_default()
    }

    #[inline]
    fn core(&self, slot: usize) -> Core {
        let queue = if self.queues.has(slot) { self.queues.copy(slot) } else { Queue::default() };
        Core { queue, rare: self.rares.get(slot).cloned().flatten() }
    }

    fn set_core(&mut self, slot: usize, Core { queue, rare }: Core) {
        self.queues.edit(slot, |own| *own = queue);
        match rare {
            Some(rare) => *self.rare(slot) = *rare,
            None => drop(self.rares.get_mut(slot).map(Option::take)),
        }
    }

    #[inline]
    pub(super) fn shown_range(&self, cell: u32) -> Range<usize> {
        cell as usize * self.stride..(cell as usize + 1) * self.stride
    }

    #[inline]
    pub(super) fn shown_mut(&mut self, cell: u32) -> &mut [f64] {
        let range = self.shown_range(cell);
        &mut self.shown[range]
    }

    #[inline]
    pub(super) fn hidden_range(&self, slot: usize) -> Range<usize> {
        slot * self.hidden_lanes..(slot + 1) * self.hidden_lanes
    }

    #[inline]
    fn saved_range(&self, saved: usize) -> Range<usize> {
        let lanes = self.stride + self.hidden_lanes;
        saved * lanes..(saved + 1) * lanes
    }

    #[inline]
    pub(super) fn save(&mut self, cell: u32) -> u32 {
        let slot = self.slot(cell);
        let saved = self.saved.insert((self.core(slot), self.streams.get(slot).cloned()));
        let (range, own, hidden) = (self.saved_range(saved), self.shown_range(cell), self.hidden_range(slot));
        if self.saved_lanes.len() < range.end {
            self.saved_lanes.resize(range.end, 0.0);
        }
        let (shown, rest) = self.saved_lanes[range].split_at_mut(self.stride);
        lanes::copy(shown, &self.shown[own]);
        lanes::copy(rest, self.hidden.get(hidden).unwrap_or_default());
        saved as u32
    }

    pub(super) fn restore(&mut self, cell: u32, saved: u32) {
        let (slot, own) = (self.slot(cell), self.shown_range(cell));
        let ((core, stream), hidden) = (&self.saved[saved as usize], self.hidden_range(slot));
        let (shown, rest) = self.saved_lanes[self.saved_range(saved as usize)].split_at(self.stride);
        lanes::copy(&mut self.shown[own], shown);
        lanes::copy(self.hidden.get_mut(hidden).unwrap_or_default(), rest);
        if let Some((own, stream)) = self.streams.get_mut(slot).zip(stream.as_ref()) {
            own.clone_from(stream);
        }
        if self.queues.has(slot) {
            self.set_core(slot, core.clone());
        }
    }

    #[inline]
    pub(super) fn discard(&mut self, saved: u32) {
        self.saved.remove(saved as usize);
    }

    /// Whether each cell has nothing but one number and its queue.
    #[inline]
    fn are_bare(&self) -> bool {
        self.stride == 1 && self.hidden_lanes == 0 && self.streams.is_empty() && self.rares.is_empty()
    }

    /// The parts of fixed size go first, so that a change in the queue's length shifts nothing.
    /// Checkpoints hold this form, so a change to it needs a new version of their format.
    pub(super) fn encode(&self, cell: u32, with_board: bool, bytes: &mut Vec<u8>) -> bool {
        let slot = self.slot(cell);
        if self.are_bare() && self.queues.is_empty(slot) {
            bytes.extend(resting(self.shown[cell as usize].to_le_bytes()));
            return true;
        }
        let (shown, hidden) = (&self.shown[self.shown_range(cell)], &self.hidden[self.hidden_range(slot)]);
        let hidden = if with_board { hidden } else { &hidden[..self.variable_lanes] };
        postcard::to_io(&(shown, hidden, self.streams.get(slot), self.core(slot)), bytes).is_ok()
    }

    pub(super) fn decode(&mut self, cell: u32, bytes: &[u8]) -> bool {
        if let Some(&value) = bytes.get(1..).and_then(<[u8]>::first_chunk)
            && self.are_bare()
            && *bytes == resting(value)
        {
            self.shown[cell as usize] = f64::from_le_bytes(value);
            self.queues.set_head(self.slot(cell), EMPTY);
            return true;
        }
        let parts = postcard::from_bytes::<(Lanes, Lanes, Option<Random>, Core)>(bytes);
        let Ok((shown, hidden, stream, core)) = parts else { return false };
        let (slot, range) = (self.slot(cell), self.hidden_range(self.slot(cell)));
        if shown.len() != self.stride
            || hidden.len() < self.variable_lanes
            || stream.is_some() == self.streams.is_empty()
        {
            return false;
        }
        lanes::copy(self.shown_mut(cell), &shown);
        lanes::copy(&mut self.hidden[range], &hidden);
        self.set_core(slot, core);
        if let Some(stream) = stream {
            self.streams[slot] = stream;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_way_for_a_resting_cell_gives_the_bytes_of_the_long_one() {
        let parts = (&[2.5][..], &[0.0; 0][..], None::<Random>, Core { queue: Queue::default(), rare: None });
        assert_eq!(postcard::to_stdvec(&parts).unwrap(), resting(2.5_f64.to_le_bytes()));
    }
}
