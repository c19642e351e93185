//! Saved copies of objects.

/// A discarded copy stays where it is until a later save overwrites it. So discarding touches nothing,
/// and a state that implements `clone_from` is saved with no allocation.
pub(super) struct Copies<T> {
    copies: Vec<T>,
    discarded: Vec<u32>,
}

impl<T> Default for Copies<T> {
    fn default() -> Copies<T> {
        Copies { copies: Vec::new(), discarded: Vec::new() }
    }
}

impl<T: Clone> Copies<T> {
    #[cold]
    fn grow(&mut self, original: &T) -> u32 {
        self.copies.push(original.clone());
        self.copies.len() as u32 - 1
    }

    #[inline(always)]
    pub(super) fn save(&mut self, original: &T) -> u32 {
        let Some(number) = self.discarded.pop() else { return self.grow(original) };
        self.copies[number as usize].clone_from(original);
        number
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> &T {
        &self.copies[number as usize]
    }

    #[inline]
    pub(super) fn discard(&mut self, number: u32) {
        self.discarded.push(number);
    }
}
