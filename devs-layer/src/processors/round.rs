//! The working state of one round of direct calls: who is due, who has input, and their bags.

use super::steps;
use crate::ensemble::Input;

/// It emitted in this round.
pub(super) const DUE: u8 = 1;
/// It has input in this round.
pub(super) const INFLUENCED: u8 = 2;
const HAS_BAG: u8 = 4;
/// For the whole run: some of its values go to another LP, or out of the model.
pub(super) const EXPORTS: u8 = 8;

const END: u32 = u32::MAX;

/// Both arrays are by object, and start as zeroed pages that cost nothing until they are touched.
pub(crate) struct Round {
    pub(super) flags: Vec<u8>,
    /// The synchronise set: those that are due or have input, each once.
    pub(super) included: Vec<u32>,
    /// The latest input of each object that has a bag.
    latest: Vec<u32>,
    /// Each with the one before it in the same bag.
    inputs: Vec<(Input, u32)>,
    bag: Vec<Input>,
}

/// A copy of a round that is under way.
pub(super) struct Unfinished {
    /// Each with its flags and its latest input.
    included: Vec<(u32, u8, u32)>,
    inputs: Vec<(Input, u32)>,
}

impl Round {
    pub(super) fn new(objects: usize) -> Round {
        let (flags, latest) = (vec![0; objects], vec![0; objects]);
        Round { flags, included: Vec::new(), latest, inputs: Vec::new(), bag: Vec::new() }
    }

    /// Puts an object in the synchronise set, and returns the flags that it had.
    #[inline]
    pub(super) fn include(&mut self, object: u32, reason: u8) -> u8 {
        let flags = &mut self.flags[object as usize];
        let before = std::mem::replace(flags, *flags | reason);
        if before & (DUE | INFLUENCED) == 0 {
            self.included.push(object);
        }
        before
    }

    #[inline]
    pub(super) fn deliver(&mut self, object: u32, input: Input) {
        let has_bag = self.include(object, INFLUENCED | HAS_BAG) & HAS_BAG != 0;
        let earlier = std::mem::replace(&mut self.latest[object as usize], self.inputs.len() as u32);
        self.inputs.push((input, if has_bag { earlier } else { END }));
    }

    /// Takes an object's flags for this round, and gives its bag in order.
    #[inline]
    pub(super) fn take(&mut self, object: u32) -> (u8, &[Input]) {
        let flags = self.flags[object as usize];
        self.flags[object as usize] = flags & EXPORTS;
        if flags & HAS_BAG == 0 {
            return (flags, &[]);
        }
        let mut next = self.latest[object as usize];
        if let (only, END) = &self.inputs[next as usize] {
            return (flags, std::slice::from_ref(only));
        }
        self.bag.clear();
        while let Some((input, earlier)) = self.inputs.get(next as usize) {
            self.bag.push(input.clone());
            next = *earlier;
        }
        self.bag.reverse();
        steps::sort(&mut self.bag);
        (flags, &self.bag)
    }

    pub(super) fn unfinished(&self) -> Unfinished {
        let entry = |&object: &u32| (object, self.flags[object as usize], self.latest[object as usize]);
        Unfinished { included: self.included.iter().map(entry).collect(), inputs: self.inputs.clone() }
    }

    /// Takes up a copy, once this has been cleared.
    pub(super) fn reopen(&mut self, round: &Unfinished) {
        for &(object, flags, latest) in &round.included {
            self.included.push(object);
            self.flags[object as usize] = flags;
            if flags & HAS_BAG != 0 {
                self.latest[object as usize] = latest;
            }
        }
        self.inputs.clone_from(&round.inputs);
    }

    /// Ends the round, whether it was finished or rolled back.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.included.drain(..).for_each(|object| self.flags[object as usize] &= EXPORTS);
        self.inputs.clear();
    }
}
