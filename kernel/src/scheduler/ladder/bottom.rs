//! The ladder queue's Bottom: a few items, in order.

use crate::Time;

/// The bits that number an item in a sort key.
const INDEX_BITS: u32 = 8;

/// The earliest item is last.
#[derive(Default)]
pub(super) struct Bottom {
    pub(super) items: Vec<(Time, u32)>,
    keys: Vec<u64>,
}

impl Bottom {
    /// Takes items whose times are from `first` to `last`. It must be empty.
    #[inline]
    pub(super) fn fill(&mut self, items: &mut Vec<(Time, u32)>, first: Time, last: Time) {
        let range = last.as_nanos() - first.as_nanos();
        if range == 0 {
            self.items.append(items);
        } else if items.len() <= 1 << INDEX_BITS && range.leading_zeros() >= INDEX_BITS {
            // A short list of plain words is sorted without branches.
            let key = |(&(time, _), index): (&(Time, u32), u64)| {
                (last.as_nanos() - time.as_nanos()) << INDEX_BITS | index
            };
            self.keys.clear();
            self.keys.extend(items.iter().zip(0..).map(key));
            self.keys.sort_unstable();
            self.items.extend(self.keys.iter().map(|&key| items[key as usize % (1 << INDEX_BITS)]));
            items.clear();
        } else {
            items.sort_unstable_by_key(|&(time, _)| std::cmp::Reverse(time));
            self.items.append(items);
        }
    }

    pub(super) fn insert(&mut self, time: Time, item: u32) {
        self.items.insert(self.items.partition_point(|&(other, _)| other >= time), (time, item));
    }

    #[inline]
    pub(super) fn earliest(&self) -> Option<Time> {
        self.items.last().map(|&(time, _)| time)
    }

    pub(super) fn is_one_instant(&self) -> bool {
        self.items.first().map(|&(time, _)| time) == self.earliest()
    }
}
