//! The identities of objects and LPs, and a table keyed by object.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::machine::prefetch_whole;

/// A simulated entity with state. A model's objects are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// The number, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Every object in these runs of numbers.
    pub fn each(runs: &[Range<u32>]) -> impl Iterator<Item = ObjectId> {
        runs.iter().cloned().flatten().map(ObjectId)
    }
}

/// A logical process: a group of objects with one scheduler, run by one thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LpId(pub u16);

impl LpId {
    /// The number, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The LPs of a run with `count` of them.
    pub fn all(count: usize) -> impl Iterator<Item = LpId> {
        (0..=u16::MAX).take(count).map(LpId)
    }
}

impl fmt::Display for LpId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LP {}", self.0)
    }
}

const PAGE: usize = 256;

/// A value for each object, stored in pages, so that an LP pays only for the objects it touches.
#[derive(Debug)]
pub struct ObjectMap<T> {
    pages: Vec<Option<Box<[T; PAGE]>>>,
}

impl<T> Default for ObjectMap<T> {
    fn default() -> Self {
        ObjectMap { pages: Vec::new() }
    }
}

impl<T: Default> ObjectMap<T> {
    /// The object's value; `None` stands for the default.
    #[inline]
    pub fn get(&self, object: ObjectId) -> Option<&T> {
        Some(&self.pages.get(object.index() / PAGE)?.as_ref()?[object.index() % PAGE])
    }

    /// The object's value, which starts as the default.
    #[inline]
    pub fn entry(&mut self, object: ObjectId) -> &mut T {
        let page = object.index() / PAGE;
        if !matches!(self.pages.get(page), Some(Some(_))) {
            return &mut self.add_page(page)[object.index() % PAGE];
        }
        &mut self.pages[page].as_mut().expect("it was just seen")[object.index() % PAGE]
    }

    /// Asks for the memory of the object's value.
    #[inline]
    pub(crate) fn prefetch(&self, object: ObjectId) {
        self.get(object).into_iter().for_each(prefetch_whole);
    }

    #[cold]
    fn add_page(&mut self, page: usize) -> &mut [T; PAGE] {
        self.pages.resize_with(self.pages.len().max(page + 1), || None);
        self.pages[page].insert(Self::page())
    }

    /// Every stored value, defaults among them, with its object.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (ObjectId, &T)> {
        let pages =
            self.pages.iter().enumerate().filter_map(|(number, page)| Some((number * PAGE, page.as_ref()?)));
        pages.flat_map(|(first, page)| (first..).map(|index| ObjectId(index as u32)).zip(page.iter()))
    }

    #[cold]
    fn page() -> Box<[T; PAGE]> {
        // Built on the heap, since a page of large states would not fit on the stack.
        let page: Box<[T]> = std::iter::repeat_with(T::default).take(PAGE).collect();
        page.try_into().unwrap_or_else(|_| unreachable!("a page has PAGE entries"))
    }
}
