//! Which LP each object lives on.

use std::ops::Range;

use crate::vocabulary::{LpId, ObjectId};

/// Runs that are shorter than this on average take more room than a table by object.
const SHORT_RUN: usize = 16;

/// Where every object of a run lives.
#[derive(Debug)]
pub struct Placement {
    /// By object, or else the end and the LP of each run, in order. With one LP both are empty.
    homes: Vec<LpId>,
    ends: Vec<(u32, LpId)>,
    runs: Vec<Vec<Range<u32>>>,
    objects: u32,
}

impl Placement {
    /// All of so many objects on one LP.
    pub(crate) fn together(objects: u32) -> Placement {
        Placement {
            homes: Vec::new(),
            ends: Vec::new(),
            runs: vec![Vec::from_iter(Some(0..objects))],
            objects,
        }
    }

    /// Each object on its own one of several `lps`.
    pub(crate) fn spread(homes: Vec<LpId>, lps: usize) -> Placement {
        let mut placement = Placement { runs: vec![Vec::new(); lps], ..Placement::together(0) };
        placement.add_runs(&homes);
        Placement { homes, ..placement }
    }

    pub(crate) fn append(&mut self, homes: &[LpId]) {
        self.add_runs(homes);
        if self.lps() > 1 {
            self.homes.extend(homes);
        }
    }

    fn add_runs(&mut self, homes: &[LpId]) {
        for run in homes.chunk_by(|a, b| a == b) {
            let start = self.objects;
            self.objects += run.len() as u32;
            self.runs[run[0].index()].push(start..self.objects);
        }
    }

    /// Gives up the table by object for a search among the runs, if that saves room. Nothing can then be appended.
    pub(crate) fn compress(&mut self) {
        if self.homes.len() > SHORT_RUN * self.runs.iter().map(Vec::len).sum::<usize>() {
            let each = LpId::all(self.lps()).zip(&self.runs);
            self.ends = each.flat_map(|(lp, runs)| runs.iter().map(move |run| (run.end, lp))).collect();
            self.ends.sort_unstable();
            self.homes = Vec::new();
        }
    }

    /// How many LPs there are.
    pub fn lps(&self) -> usize {
        self.runs.len()
    }

    /// How many objects there are.
    pub fn objects(&self) -> u32 {
        self.objects
    }

    /// The object's LP.
    #[inline]
    pub fn lp_of(&self, object: ObjectId) -> LpId {
        match self.homes.get(object.index()) {
            Some(&home) => home,
            None if self.ends.is_empty() => LpId(0),
            None => self.search(object),
        }
    }

    #[inline(never)]
    fn search(&self, object: ObjectId) -> LpId {
        self.ends.get(self.ends.partition_point(|&(end, _)| end <= object.0)).map_or(LpId(0), |run| run.1)
    }

    /// The objects of an LP, as ascending runs of numbers.
    pub fn objects_on(&self, lp: LpId) -> &[Range<u32>] {
        &self.runs[lp.index()]
    }

    pub(crate) fn count_on(&self, lp: LpId) -> usize {
        self.objects_on(lp).iter().map(ExactSizeIterator::len).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_in_long_runs_needs_no_table_by_object() {
        for (run, is_tabled) in [(1000, false), (3, true)] {
            let mut homes = Vec::from_iter((0..100_000).map(|object| LpId((object / run % 7) as u16)));
            let mut placement = Placement::spread(homes.clone(), 7);
            placement.append(&[LpId(0), LpId(6)]);
            placement.compress();
            homes.extend([LpId(0), LpId(6)]);
            assert_eq!(!placement.homes.is_empty(), is_tabled);
            assert!((0..placement.objects()).map(|object| placement.lp_of(ObjectId(object))).eq(homes));
        }
    }
}
