//! A rung of the ladder: buckets of equal width, each a list of chunks of items.
//!
//! A list of single items would cost a cache miss for each, which outweighs all other work.

use crate::machine::{prefetch, push_on_huge_pages};
use crate::vocabulary::Time;

/// An item with its time.
pub(super) type Entry = (Time, u32);

const CHUNK: usize = 8;
/// The least that a bucket has on average. With fewer, passing buckets down costs more than sorting them.
const ITEMS_PER_BUCKET: usize = 2;

/// The memory of every rung's buckets. A chunk that is emptied is used again.
#[derive(Default)]
pub(super) struct Chunks {
    pub(super) entries: Vec<[Entry; CHUNK]>,
    /// The chunk before each in its bucket.
    earlier: Vec<u32>,
    free: Vec<u32>,
}

/// All its chunks are full, but for the last.
#[derive(Clone, Copy, Default)]
struct Bucket {
    last_chunk: u32,
    len: u32,
}

#[derive(Default)]
pub(super) struct Rung {
    start: u64,
    width_log2: u32,
    /// The buckets before this one have been passed down.
    current: usize,
    buckets: Vec<Bucket>,
}

impl Rung {
    /// Makes this an empty rung for so many items, from `first` to `last`.
    pub(super) fn span(&mut self, first: Time, last: Time, items: usize) {
        let range = last.as_nanos() - first.as_nanos();
        self.width_log2 = u64::BITS - (range / items.div_ceil(ITEMS_PER_BUCKET) as u64).leading_zeros();
        (self.start, self.current) = (first.as_nanos(), 0);
        self.buckets.clear();
        self.buckets.resize((range >> self.width_log2) as usize + 1, Bucket::default());
    }

    /// Adds an item, or says false if its bucket has been passed down.
    #[inline(always)]
    pub(super) fn add(&mut self, entry: Entry, chunks: &mut Chunks) -> bool {
        let offset = entry.0.as_nanos().saturating_sub(self.start) >> self.width_log2;
        let index = offset.min(self.buckets.len() as u64 - 1) as usize;
        if index < self.current {
            return false;
        }
        let bucket = &mut self.buckets[index];
        let place = bucket.len as usize % CHUNK;
        if place == 0 {
            let chunk = chunks.free.pop().unwrap_or_else(|| {
                push_on_huge_pages(&mut chunks.entries, [entry; CHUNK]);
                chunks.earlier.push(0);
                chunks.earlier.len() as u32 - 1
            });
            chunks.earlier[chunk as usize] = std::mem::replace(&mut bucket.last_chunk, chunk);
        }
        chunks.entries[bucket.last_chunk as usize][place] = entry;
        bucket.len += 1;
        true
    }

    /// Passes the next bucket down, into `items`.
    #[inline]
    pub(super) fn take_next(&mut self, items: &mut Vec<Entry>, chunks: &mut Chunks) {
        let Bucket { last_chunk: mut chunk, len } = self.buckets[self.current];
        self.current += 1;
        let mut left = len as usize;
        while left > 0 {
            // A whole chunk is copied without a call or a branch.
            let (filled, start) = ((left - 1) % CHUNK + 1, items.len());
            items.extend_from_slice(&chunks.entries[chunk as usize]);
            items.truncate(start + filled);
            chunks.free.push(chunk);
            (chunk, left) = (chunks.earlier[chunk as usize], left - filled);
        }
        if let Some(&Bucket { last_chunk, len: 1.. }) = self.buckets.get(self.current) {
            for chunk in [last_chunk, chunks.earlier[last_chunk as usize]] {
                prefetch(&chunks.entries[chunk as usize][0]);
                prefetch(&chunks.entries[chunk as usize][CHUNK / 2]);
            }
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.current == self.buckets.len()
    }
}
