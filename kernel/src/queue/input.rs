//! The unprocessed part of an LP's input queue.

use super::InstantQueue;
use crate::Time;
use crate::event::{EventHandle, Events};
use crate::scheduler::Scheduler;

/// Lowest time stamp first. The scheduler orders instants and the kernel orders the events within
/// one, so no scheduler can change how ties are broken.
pub(crate) struct InputQueue {
    /// Everything in `later` is after `now`, and everything in `current` is at it.
    now: Time,
    current: InstantQueue,
    later: Box<dyn Scheduler>,
    batch: Vec<u32>,
}

impl InputQueue {
    pub(crate) fn new(scheduler: Box<dyn Scheduler>) -> InputQueue {
        InputQueue { now: Time::ZERO, current: InstantQueue::default(), later: scheduler, batch: Vec::new() }
    }

    #[inline]
    pub(crate) fn push(&mut self, handle: EventHandle, events: &Events) {
        let time = events[handle].key.receive.time();
        if time > self.now {
            return self.later.push(time, handle.0);
        }
        if time < self.now {
            self.step_back(time);
        }
        self.current.push(handle, events);
    }

    fn step_back(&mut self, time: Time) {
        for handle in self.current.drain() {
            self.later.push(self.now, handle.0);
        }
        self.now = time;
    }

    #[inline]
    pub(crate) fn peek(&mut self, events: &Events) -> Option<EventHandle> {
        self.current.peek(events).or_else(|| self.next_instant(events))
    }

    #[inline]
    fn next_instant(&mut self, events: &Events) -> Option<EventHandle> {
        self.batch.clear();
        self.now = self.later.pop_instant(&mut self.batch)?;
        if self.batch.len() > 1 {
            self.batch.sort_unstable_by_key(|&item| events[EventHandle(item)].key);
        }
        for &item in &self.batch {
            self.current.push(EventHandle(item), events);
        }
        self.batch.first().copied().map(EventHandle)
    }

    #[inline]
    pub(crate) fn remove_first(&mut self, first: EventHandle) {
        self.current.remove_first(first);
    }
}
