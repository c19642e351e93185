//! The queues of one LP's cells. Nearly all are empty or hold one number, which takes two words.

use warpline_kernel::Time;
use warpline_kernel::layer::prefer_huge_pages;

use super::delay::{Pending, Queue};

/// When the first value is due, inverted, and then the bits of a sole number. The arrays start as
/// zeroed pages, which mean empty queues and cost nothing until they are touched.
pub(super) type Head = [u64; 2];

pub(super) const EMPTY: Head = [0, 0];
/// No sole number is due never, so this says that the whole queue is elsewhere.
const SPILLED: Head = [0, 1];

#[inline(always)]
pub(super) fn is_spilled(head: Head) -> bool {
    head == SPILLED
}

/// What a cell's queue holds.
pub(super) enum Held<'a> {
    Nothing,
    /// One number, a result for `out`, and when it is due.
    Sole(Time, f64),
    Spilled(&'a Queue),
}

pub(super) struct Queues {
    heads: Vec<Head>,
    /// Empty until some queue spills. A cell keeps its box, since one that has needed it is likely to again.
    spilled: Vec<Option<Box<Queue>>>,
}

impl Queues {
    pub(super) const BYTES_PER_CELL: usize = size_of::<Head>();

    pub(super) fn new(slots: usize) -> Queues {
        Queues { heads: vec![EMPTY; slots], spilled: Vec::new() }
    }

    pub(super) fn prefer_huge_pages(&mut self) {
        prefer_huge_pages(&mut self.heads);
    }

    #[inline]
    pub(super) fn has(&self, slot: usize) -> bool {
        slot < self.heads.len()
    }

    /// That of a slot beyond the arrays is empty.
    #[inline(always)]
    pub(super) fn head(&self, slot: usize) -> Head {
        self.heads.get(slot).copied().unwrap_or(EMPTY)
    }

    /// Puts back the head of a queue that had not spilled.
    #[inline(always)]
    pub(super) fn set_head(&mut self, slot: usize, head: Head) {
        if let Some(own) = self.heads.get_mut(slot) {
            *own = head;
        }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self, slot: usize) -> bool {
        let [due, lane] = self.heads[slot];
        due | lane == 0
    }

    #[inline(always)]
    pub(super) fn held(&self, slot: usize) -> Held<'_> {
        match self.heads[slot] {
            EMPTY => Held::Nothing,
            [0, _] => self.spilled[slot].as_deref().map_or(Held::Nothing, Held::Spilled),
            [due, lane] => Held::Sole(Time::from_nanos(!due), f64::from_bits(lane)),
        }
    }

    #[inline(always)]
    pub(super) fn next(&self, slot: usize) -> Time {
        match self.held(slot) {
            Held::Nothing => Time::INFINITY,
            Held::Sole(due, _) => due,
            Held::Spilled(queue) => queue.next(),
        }
    }

    /// Makes a number all that a queue holds. It must be due before infinity.
    #[inline(always)]
    pub(super) fn set_sole(&mut self, slot: usize, due: Time, lane: f64) {
        self.heads[slot] = [!due.as_nanos(), lane.to_bits()];
    }

    /// Takes the number that is all that a queue holds, if it is due by `now`.
    #[inline(always)]
    pub(super) fn take_sole(&mut self, slot: usize, now: Time) -> Option<f64> {
        let head = &mut self.heads[slot];
        (head[0] >= !now.min(Time::LAST).as_nanos())
            .then(|| f64::from_bits(std::mem::replace(head, EMPTY)[1]))
    }

    pub(super) fn copy(&self, slot: usize) -> Queue {
        let mut queue = Queue::default();
        match self.held(slot) {
            Held::Nothing => {}
            Held::Sole(due, lane) => queue.insert(Pending { due, lane, port: 0, is_sent: false }),
            Held::Spilled(spilled) => return spilled.clone(),
        }
        queue
    }

    pub(super) fn edit<T>(&mut self, slot: usize, change: impl FnOnce(&mut Queue) -> T) -> T {
        if self.is_empty(slot)
            && let Some(Some(queue)) = self.spilled.get_mut(slot)
        {
            // Its box has room already.
            queue.remove_first(queue.lanes().len());
            self.heads[slot] = SPILLED;
        }
        let mut small = (self.heads[slot] != SPILLED).then(|| self.copy(slot));
        let queue = small.as_mut().unwrap_or_else(|| self.spilled[slot].get_or_insert_default());
        let result = change(queue);
        self.heads[slot] = match *queue.lanes() {
            [] => EMPTY,
            [Pending { due, lane, port: 0, is_sent: false }] if due < Time::INFINITY => {
                [!due.as_nanos(), lane.to_bits()]
            }
            _ => SPILLED,
        };
        if let Some(queue) = small.filter(|_| self.heads[slot] == SPILLED) {
            if self.spilled.is_empty() {
                self.spilled = vec![None; self.heads.len()];
            }
            Queue::clone_from(self.spilled[slot].get_or_insert_default(), &queue);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn result(nanos: u64, lane: f64) -> Pending {
        Pending { due: Time::from_nanos(nanos), lane, port: 0, is_sent: false }
    }

    #[test]
    fn a_queue_spills_for_a_second_value_and_is_packed_again_without_it() {
        let mut queues = Queues::new(1);
        queues.set_sole(0, Time::from_nanos(5), 1.0);
        queues.edit(0, |queue| queue.insert(result(3, 2.0)));
        assert_eq!((queues.next(0).as_nanos(), queues.take_sole(0, Time::LAST)), (3, None));
        queues.edit(0, |queue| queue.remove_first(1));
        assert_eq!([4, 5].map(|now| queues.take_sole(0, Time::from_nanos(now))), [None, Some(1.0)]);
        assert!(queues.is_empty(0));
    }

    #[test]
    fn a_zero_at_time_zero_and_a_value_that_is_never_due_are_not_an_empty_queue() {
        for nanos in [0, u64::MAX] {
            let mut queues = Queues::new(1);
            queues.edit(0, |queue| queue.insert(result(nanos, 0.0)));
            assert!(!queues.is_empty(0) && queues.copy(0).lanes().len() == 1);
            assert_eq!(queues.take_sole(0, Time::INFINITY), (nanos == 0).then_some(0.0));
        }
    }
}
