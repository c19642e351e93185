//! A queue for events that mostly arrive in order.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::vocabulary::{EventHandle, EventKey, Events};

/// Gives out events in key order. It is a FIFO while they are pushed in that order, as the
/// messages of one instant nearly always are; the others wait in a heap.
#[derive(Default)]
pub struct InstantQueue {
    in_order: VecDeque<EventHandle>,
    out_of_order: BinaryHeap<Reverse<(EventKey, EventHandle)>>,
}

impl InstantQueue {
    /// Whether it holds no event.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.in_order.is_empty() && self.out_of_order.is_empty()
    }

    /// How many events it holds.
    pub fn count(&self) -> usize {
        self.in_order.len() + self.out_of_order.len()
    }

    /// Adds an event.
    #[inline]
    pub fn push(&mut self, handle: EventHandle, events: &Events) {
        if self.fits_behind(handle, events) {
            self.in_order.push_back(handle);
        } else {
            self.push_out_of_order(handle, events);
        }
    }

    #[inline]
    fn fits_behind(&self, handle: EventHandle, events: &Events) -> bool {
        self.in_order.back().is_none_or(|&last| events[last].key <= events[handle].key)
    }

    fn push_out_of_order(&mut self, handle: EventHandle, events: &Events) {
        // The last event may be the odd one out. Left in place, it would send all others to the heap.
        if let Some(last) = self.in_order.pop_back() {
            self.out_of_order.push(Reverse((events[last].key, last)));
        }
        if self.fits_behind(handle, events) {
            self.in_order.push_back(handle);
        } else {
            self.out_of_order.push(Reverse((events[handle].key, handle)));
        }
    }

    /// The event with the least key.
    #[inline]
    pub fn peek(&self, events: &Events) -> Option<EventHandle> {
        let first = self.in_order.front().copied();
        match self.out_of_order.peek() {
            Some(Reverse((key, stray))) if first.is_none_or(|first| *key < events[first].key) => Some(*stray),
            _ => first,
        }
    }

    /// Removes the event that [`InstantQueue::peek`] has just returned.
    #[inline]
    pub fn remove_first(&mut self, first: EventHandle) {
        if self.in_order.front() == Some(&first) {
            self.in_order.pop_front();
        } else {
            self.out_of_order.pop();
        }
    }

    /// Those that were pushed in order.
    #[inline]
    pub(crate) fn in_order(&self) -> impl Iterator<Item = EventHandle> + Clone {
        self.in_order.iter().copied()
    }

    /// Empties the queue, in no particular order.
    pub fn drain(&mut self) -> impl Iterator<Item = EventHandle> {
        self.in_order.drain(..).chain(self.out_of_order.drain().map(|Reverse((_, handle))| handle))
    }
}
