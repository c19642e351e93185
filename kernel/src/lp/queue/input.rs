//! The unprocessed part of an LP's input queue.

use super::instant::InstantQueue;
use super::prefetcher::Prefetcher;
use super::scheduler::Scheduler;
use crate::vocabulary::{EventHandle, Events, Time};

/// The longest run into which an event is still inserted, at a cost that grows with its length.
const MAX_NEAR: usize = 128;

/// How many events of a crowded instant are shown at a time by [`InputQueue::advance`].
const FORESEEN: usize = 32;

/// Lowest time stamp first. The scheduler orders instants and the kernel orders the events within
/// one, so no scheduler can change how ties are broken.
pub(crate) struct InputQueue {
    /// Everything in `sole` and `current` is at this time, and everything else is after it.
    now: Time,
    /// The event, while the instant has only one. That is the usual case, and needs no queue.
    sole: Option<EventHandle>,
    current: InstantQueue,
    /// How many more may leave `current` before the next are shown.
    foreseen: usize,
    /// The next few instants, the earliest last. Everything in `later` is after them.
    near: Vec<(Time, u32)>,
    later: Box<dyn Scheduler>,
    /// Bound for `later`. Where each goes there depends on its time, which the model has often only
    /// just begun to compute, so the next event would wait for it if it went at once.
    unfiled: Vec<(Time, u32)>,
    /// Of `later` and `unfiled` together.
    later_count: usize,
}

impl InputQueue {
    pub(crate) fn new(later: Box<dyn Scheduler>) -> InputQueue {
        let current = InstantQueue::default();
        InputQueue {
            now: Time::ZERO,
            sole: None,
            current,
            foreseen: FORESEEN,
            near: Vec::new(),
            later,
            unfiled: Vec::new(),
            later_count: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, time: Time, handle: EventHandle, events: &Events) {
        if time > self.near.first().map_or(self.now, |&(last, _)| last) && self.later_count > 0 {
            self.push_later(time, handle.0);
        } else if self.sole.is_none() && self.current.is_empty() && (time <= self.now || self.near.is_empty())
        {
            (self.now, self.sole) = (time, Some(handle));
        } else {
            self.push_among_others(time, handle, events);
        }
    }

    #[inline]
    fn push_later(&mut self, time: Time, item: u32) {
        self.later_count += 1;
        self.unfiled.push((time, item));
    }

    fn push_among_others(&mut self, time: Time, handle: EventHandle, events: &Events) {
        if time > self.now {
            return self.push_after_now(time, handle.0);
        }
        if let Some(sole) = self.sole.take() {
            self.current.push(sole, events);
        }
        if time < self.now {
            self.near.extend(self.current.drain().map(|handle| (self.now, handle.0)));
            self.now = time;
        }
        self.current.push(handle, events);
    }

    fn push_after_now(&mut self, time: Time, item: u32) {
        if self.near.len() >= MAX_NEAR {
            self.later_count += self.near.len();
            self.unfiled.append(&mut self.near);
        }
        if self.near.first().is_some_and(|&(last, _)| time <= last) {
            self.near.insert(self.near.partition_point(|&(other, _)| other > time), (time, item));
        } else {
            self.push_later(time, item);
        }
    }

    /// The first event, or `None` if it takes [`InputQueue::advance`] to tell.
    #[inline(always)]
    pub(crate) fn peek(&mut self, events: &Events) -> Option<EventHandle> {
        if self.sole.is_some() {
            return self.sole;
        }
        if !self.current.is_empty() {
            return self.current.peek(events).filter(|_| self.foreseen > 0);
        }
        match self.near[..] {
            [.., (second, _), (first, item)] if second > first => {
                self.near.pop();
                (self.now, self.sole) = (first, Some(EventHandle(item)));
                self.sole
            }
            _ => None,
        }
    }

    /// The first event. Some of those that follow it are shown to `prefetcher`.
    #[inline]
    pub(crate) fn advance(&mut self, events: &Events, mut prefetcher: Prefetcher<'_>) -> Option<EventHandle> {
        self.foreseen = FORESEEN;
        if !self.current.is_empty() {
            prefetcher.foresee(self.current.in_order().take(FORESEEN), events);
            return self.current.peek(events);
        }
        if self.near.is_empty() && self.later_count > 0 {
            self.later.push_all(&self.unfiled);
            self.unfiled.clear();
            self.later.pop_run(&mut self.near);
            self.later_count -= self.near.len();
            prefetcher
                .foresee(self.near.iter().rev().take(MAX_NEAR).map(|&(_, item)| EventHandle(item)), events);
        }
        self.now = self.near.last()?.0;
        let start = self.near.iter().rposition(|&(time, _)| time > self.now).map_or(0, |later| later + 1);
        if start + 1 == self.near.len() {
            self.sole = self.near.pop().map(|(_, item)| EventHandle(item));
            return self.sole;
        }
        self.near[start..].sort_unstable_by_key(|&(_, item)| events[EventHandle(item)].key);
        self.near.drain(start..).for_each(|(_, item)| self.current.push(EventHandle(item), events));
        self.current.peek(events)
    }

    #[inline(always)]
    pub(crate) fn remove_first(&mut self, first: EventHandle) {
        if self.sole.take().is_none() {
            self.current.remove_first(first);
            self.foreseen = self.foreseen.saturating_sub(1);
        }
    }
}
