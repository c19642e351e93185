//! Remembers a rule's results, where it depends on the neighbourhood alone and cells show few values.
//!
//! Each value gets a code of four bits, so that a whole neighbourhood is one word: the key to a table.

use warpline_kernel::Time;

use super::geometry::Geometry;
use super::lattice::Lattice;
use super::states::States;
use crate::rule::Results;

const CODE_BITS: usize = 4;
/// The code of whatever is beyond an unwrapped border. Those below it are for values.
const BEYOND: u8 = (1 << CODE_BITS) - 1;
/// A key also holds the cell's own code, and a bit that tells it from an empty entry.
const MAX_NEIGHBOURS: usize = 63 / CODE_BITS - 1;
const INDEX_BITS: u32 = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    key: u64,
    pub(super) value: f64,
    pub(super) delay: Time,
    /// Whether the result is what the cell shows.
    pub(super) is_idle: bool,
}

pub(super) struct Memo {
    /// Of what each cell shows.
    pub(super) codes: Vec<u8>,
    /// The bits of each code's value. Code 0 is 0.0, as on a board that has not been written.
    values: Vec<u64>,
    table: Vec<Known>,
}

impl Memo {
    pub(super) fn new(lattice: &Lattice, states: &States) -> Option<Memo> {
        let space = &lattice.space;
        let is_simple =
            lattice.stride == 1 && space.zones.is_empty() && space.offsets.len() <= MAX_NEIGHBOURS;
        if !is_simple || states.has_own_boards || !lattice.local_rule(0).is_pure() {
            return None;
        }
        let mut memo = Memo { codes: vec![0; states.shown.len()], values: vec![0], table: Vec::new() };
        let mut written = states.shown.iter().zip(0..).filter(|(value, _)| value.to_bits() != 0);
        written
            .all(|(&value, cell)| memo.note(cell, value))
            .then(|| Memo { table: vec![Known::default(); 1 << INDEX_BITS], ..memo })
    }

    /// Takes note of what a cell shows. Returns false if no code is left for that.
    #[inline(always)]
    pub(super) fn note(&mut self, cell: u32, value: f64) -> bool {
        // Without an early exit, which would be mispredicted.
        let place = |found, (&bits, code): (&u64, u8)| {
            std::hint::select_unpredictable(bits == value.to_bits(), code, found)
        };
        let mut code = self.values.iter().zip(0..).fold(BEYOND, place);
        if code == BEYOND {
            code = self.values.len() as u8;
            self.values.push(value.to_bits());
        }
        self.codes[cell as usize] = code;
        code < BEYOND
    }

    /// How many codes are in use.
    #[inline]
    pub(super) fn radix(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub(super) fn key(&self, geometry: &Geometry, cell: u32) -> u64 {
        let code = |cell: u32| u64::from(self.codes.get(cell as usize).copied().unwrap_or(BEYOND));
        geometry
            .neighbours(cell)
            .fold(1 << CODE_BITS | code(cell), |key, other| key << CODE_BITS | code(other))
    }

    #[inline]
    pub(super) fn get(&self, key: u64) -> Option<&Known> {
        Some(&self.table[index(key)]).filter(|known| known.key == key)
    }

    #[inline]
    pub(super) fn is_idle(&self, key: u64) -> bool {
        let known = &self.table[index(key)];
        (known.key == key) & known.is_idle
    }

    pub(super) fn learn(&mut self, lattice: &Lattice, key: u64, shown: f64, results: &Results) {
        if let Some((value, delay)) = results.only_number(lattice.stride) {
            let is_idle = !lattice.differ(value, shown);
            self.table[index(key)] = Known { key, value, delay, is_idle };
        }
    }
}

#[inline]
fn index(key: u64) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - INDEX_BITS)) as usize
}
