//! Numbered places that are used again and again.

use std::ops::{Index, IndexMut};

use crate::machine::{prefetch_whole, push_on_huge_pages};

/// How many places ahead [`Pool::prefetch`] looks.
const AHEAD: usize = 2;

/// Unlike in a slab, an item stays in its place when that is freed. So freeing touches no item, and the
/// place's next holder can reuse the item's room.
pub(crate) struct Pool<T> {
    items: Vec<T>,
    /// The latest is taken first, while it is still in the cache.
    vacant: Vec<u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool { items: Vec::new(), vacant: Vec::new() }
    }
}

impl<T> Pool<T> {
    /// Takes a place, whose item is its last holder's or else a `new` one.
    #[inline(always)]
    pub(crate) fn take(&mut self, new: impl FnOnce() -> T) -> u32 {
        self.reuse().unwrap_or_else(|| self.add(new()))
    }

    /// Takes a place that has been freed, if there is one.
    #[inline(always)]
    pub(crate) fn reuse(&mut self) -> Option<u32> {
        self.vacant.pop()
    }

    /// Takes a new place.
    #[cold]
    pub(crate) fn add(&mut self, item: T) -> u32 {
        push_on_huge_pages(&mut self.items, item);
        self.items.len() as u32 - 1
    }

    #[inline(always)]
    pub(crate) fn free(&mut self, number: u32) {
        self.vacant.push(number);
    }

    /// Asks for a place that will soon be taken. Those that fossil collection frees have left the cache.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        let soon = self.vacant.get(self.vacant.len().wrapping_sub(AHEAD));
        soon.and_then(|&number| self.items.get(number as usize)).into_iter().for_each(prefetch_whole);
    }

    /// How many places are taken.
    pub(crate) fn count(&self) -> usize {
        self.items.len() - self.vacant.len()
    }

    /// By number, those of the vacant places too.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, number: u32) -> &T {
        &self.items[number as usize]
    }
}

impl<T> IndexMut<u32> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, number: u32) -> &mut T {
        &mut self.items[number as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_that_was_freed_last_is_taken_first_with_its_item() {
        let mut pool = Pool::default();
        ["a", "b", "c"].into_iter().for_each(|item| _ = pool.take(|| item));
        [0, 2].into_iter().for_each(|number| pool.free(number));
        assert_eq!(pool.count(), 1);
        let taken = [(); 3].map(|()| pool.take(|| "new"));
        assert_eq!((taken, taken.map(|number| pool[number])), ([2, 0, 3], ["c", "a", "new"]));
    }
}
