//! The names of a coupled model's components, in one string.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

#[derive(Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    #[inline]
    pub(crate) fn get(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[index as usize]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len() as u32).map(|index| self.get(index))
    }
}

/// Names that are still being added and looked up.
#[derive(Default)]
pub(crate) struct Directory {
    pub(crate) names: Names,
    indices: HashTable<u32>,
    hasher: RandomState,
}

impl Directory {
    /// Says false, and adds nothing, if the name is taken.
    pub(crate) fn add(&mut self, name: &str) -> bool {
        let Directory { names, indices, hasher } = self;
        let rehash = |&index: &u32| hasher.hash_one(names.get(index));
        let Entry::Vacant(entry) =
            indices.entry(hasher.hash_one(name), |&index| names.get(index) == name, rehash)
        else {
            return false;
        };
        entry.insert(names.ends.len() as u32);
        names.text.push_str(name);
        names.ends.push(names.text.len());
        true
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        self.indices.find(self.hasher.hash_one(name), |&index| self.names.get(index) == name).copied()
    }

    /// Frees all but the names themselves.
    pub(crate) fn close(&mut self) {
        self.indices = HashTable::new();
        self.names.text.shrink_to_fit();
        self.names.ends.shrink_to_fit();
    }
}
