//! An item with its time, in the order that a binary heap needs.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::Time;

/// Compares by time alone, the earliest being the greatest.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) time: Time,
    pub(super) item: u32,
}

impl Ord for Entry {
    fn cmp(&self, other: &Entry) -> Ordering {
        other.time.cmp(&self.time)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Entry) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Entry) -> bool {
        self.time == other.time
    }
}

impl Eq for Entry {}

/// [`super::Scheduler::pop_instant`] for a heap.
#[inline]
pub(super) fn pop_instant(heap: &mut BinaryHeap<Entry>, items: &mut Vec<u32>) -> Option<Time> {
    let time = heap.peek()?.time;
    while let Some(entry) = heap.peek_mut().filter(|entry| entry.time == time) {
        items.push(PeekMut::pop(entry).item);
    }
    Some(time)
}
