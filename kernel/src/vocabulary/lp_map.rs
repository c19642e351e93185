//! A table keyed by LP, whose size follows the LPs that it has seen and not those of the run.

use std::collections::BTreeMap;

use super::ids::LpId;

/// The first so many LPs are found with no search.
const INDEXED: usize = 32;

#[derive(Default)]
pub(crate) struct LpMap<T> {
    indexed: Vec<T>,
    others: BTreeMap<LpId, T>,
}

impl<T: Default> LpMap<T> {
    /// `None` stands for the default.
    pub(crate) fn get(&self, lp: LpId) -> Option<&T> {
        self.indexed.get(lp.index()).or_else(|| self.others.get(&lp))
    }

    /// The LP's value, which starts as the default.
    #[inline]
    pub(crate) fn entry(&mut self, lp: LpId) -> &mut T {
        if lp.index() < self.indexed.len() { &mut self.indexed[lp.index()] } else { self.find(lp) }
    }

    #[inline(never)]
    fn find(&mut self, lp: LpId) -> &mut T {
        if lp.index() >= INDEXED {
            return self.others.entry(lp).or_default();
        }
        self.indexed.resize_with(lp.index() + 1, T::default);
        &mut self.indexed[lp.index()]
    }

    pub(crate) fn take(&mut self, lp: LpId) -> T {
        self.indexed
            .get_mut(lp.index())
            .map(std::mem::take)
            .or_else(|| self.others.remove(&lp))
            .unwrap_or_default()
    }

    /// Every stored value, defaults among them.
    pub(crate) fn into_entries(self) -> impl Iterator<Item = (LpId, T)> {
        LpId::all(INDEXED).zip(self.indexed).chain(self.others)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_little_for_the_last_of_many_lps() {
        let (mut map, last) = (LpMap::<u8>::default(), LpId::all(65_536).last().unwrap());
        (*map.entry(last), *map.entry(LpId(1)), *map.entry(LpId(99))) = (7, 8, 9);
        assert_eq!((map.take(LpId(99)), map.get(LpId(99)), map.get(last)), (9, None, Some(&7)));
        assert_eq!(Vec::from_iter(map.into_entries()), [(LpId(0), 0), (LpId(1), 8), (LpId(65_535), 7)]);
    }
}
