//! The working state of one round of direct calls: who is due, who has input, and their bags.

use super::bags::Bags;
use super::crowd::Crowd;
use crate::ensemble::Emission;

/// It emitted in this round.
pub(super) const DUE: u8 = 1;
/// It has input in this round.
pub(super) const INFLUENCED: u8 = 2;
pub(super) const HAS_BAG: u8 = 4;
/// For the whole run: some of its values go to another LP, or out of the model.
pub(super) const EXPORTS: u8 = 8;
/// It is due, and its internal transition is yet to be made.
pub(super) const UNRESTED: u8 = 16;

/// The synchronise set: the objects that are due or have input, each once.
///
/// The arrays start as zeroed pages, which cost nothing until they are touched.
pub(super) struct Included {
    /// By object.
    pub(super) flags: Vec<u8>,
    /// One longer than there are objects, so that a write past the last entry needs no branch.
    pub(super) objects: Vec<u32>,
    pub(super) count: usize,
}

/// Adds to the set, with its count in a register.
pub(super) struct Includer<'a> {
    flags: &'a mut [u8],
    objects: &'a mut [u32],
    count: usize,
}

impl Includer<'_> {
    #[inline(always)]
    pub(super) fn exports(&self, object: u32) -> bool {
        self.flags[object as usize] & EXPORTS != 0
    }

    /// Returns the flags that the object had. Whether it was in the set is hard to predict, so
    /// nothing here branches on that.
    #[inline(always)]
    pub(super) fn add(&mut self, object: u32, reason: u8) -> u8 {
        let flags = &mut self.flags[object as usize];
        let before = std::mem::replace(flags, *flags | reason);
        self.objects[self.count] = object;
        self.count += usize::from(before & (DUE | INFLUENCED) == 0);
        before
    }
}

impl Included {
    #[inline(always)]
    pub(super) fn with<T>(&mut self, work: impl FnOnce(&mut Includer<'_>) -> T) -> T {
        let mut includer = Includer { flags: &mut self.flags, objects: &mut self.objects, count: self.count };
        let result = work(&mut includer);
        self.count = includer.count;
        result
    }
}

pub(crate) struct Round {
    pub(super) included: Included,
    pub(super) bags: Bags,
    /// The rest of those that are due, in ensembles where many are.
    pub(super) crowds: Vec<Crowd>,
}

/// A copy of a round before its transitions.
pub(super) struct Unfinished {
    included: Vec<(u32, u8)>,
    crowds: Vec<Crowd>,
    emissions: Vec<Emission>,
}

impl Round {
    pub(super) fn new(objects: usize) -> Round {
        let included = Included { flags: vec![0; objects], objects: vec![0; objects + 1], count: 0 };
        Round { included, bags: Bags::new(objects), crowds: Vec::new() }
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.included.count > 0 || !self.crowds.is_empty() || !self.bags.posted.emissions.is_empty()
    }

    pub(super) fn unfinished(&self) -> Unfinished {
        let Included { flags, objects, count } = &self.included;
        let included = objects[..*count].iter().map(|&object| (object, flags[object as usize])).collect();
        Unfinished { included, crowds: self.crowds.clone(), emissions: self.bags.posted.emissions.clone() }
    }

    /// Takes up a copy, once this has been cleared.
    pub(super) fn reopen(&mut self, round: &Unfinished) {
        self.included.with(|included| {
            round.included.iter().for_each(|&(object, flags)| _ = included.add(object, flags))
        });
        self.crowds.clone_from(&round.crowds);
        self.bags.posted.emissions.clone_from(&round.emissions);
    }

    /// Ends the round, whether it was finished or rolled back.
    #[inline]
    pub(super) fn clear(&mut self) {
        let Included { flags, objects, count } = &mut self.included;
        objects[..std::mem::take(count)].iter().for_each(|&object| flags[object as usize] &= EXPORTS);
        self.crowds.clear();
        self.bags.clear();
    }
}
