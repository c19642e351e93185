//! Byte strings, end to end.

use std::ops::Range;

use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Strings {
    pub(super) ends: Vec<u64>,
    pub(super) bytes: Vec<u8>,
}

impl Strings {
    pub(super) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>) -> bool) -> bool {
        let is_written = write(&mut self.bytes);
        self.ends.push(self.bytes.len() as u64);
        is_written
    }

    pub(super) fn copy(&mut self, from: &Strings, indices: Range<usize>) {
        let [start, end] =
            [indices.start, indices.end].map(|at| at.checked_sub(1).map_or(0, |last| from.ends[last]));
        let own = self.bytes.len() as u64;
        self.ends.extend(from.ends[indices].iter().map(|end| own + end - start));
        self.bytes.extend_from_slice(&from.bytes[start as usize..end as usize]);
    }

    pub(super) fn get(&self, index: usize) -> Option<&[u8]> {
        let start = index.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        self.bytes.get(*start as usize..*self.ends.get(index)? as usize)
    }
}
