//! Which LPs are linked with which. The layers declare their sends, and the supervisor makes those mutual.

use serde::{Deserialize, Serialize};

use crate::vocabulary::LpId;

/// One LP's links, in a run where not every LP is linked with every other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Neighbourhood {
    pub(super) lps: Vec<LpId>,
    /// The most neighbours that any LP has.
    pub(super) most: usize,
}

impl Neighbourhood {
    /// That of each LP, from the others that each may send to. `None` if all are linked.
    pub(crate) fn of_each(receivers: Vec<Option<Vec<LpId>>>) -> Option<Vec<Neighbourhood>> {
        let receivers: Vec<_> = receivers.into_iter().collect::<Option<_>>()?;
        let mut all = receivers.clone();
        for (from, receivers) in LpId::all(all.len()).zip(receivers) {
            receivers.into_iter().for_each(|to| all[to.index()].push(from));
        }
        for lps in &mut all {
            lps.sort_unstable();
            lps.dedup();
        }
        let most = all.iter().map(Vec::len).max()?;
        let is_complete = all.iter().all(|lps| lps.len() + 1 == all.len());
        (!is_complete).then(|| all.into_iter().map(|lps| Neighbourhood { lps, most }).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_each(receivers: &[Option<&[u16]>]) -> Option<Vec<(Vec<u16>, usize)>> {
        let receivers = receivers.iter().map(|to| to.map(|to| to.iter().copied().map(LpId).collect()));
        let plain = |each: Neighbourhood| (each.lps.iter().map(|lp| lp.0).collect(), each.most);
        Some(Neighbourhood::of_each(receivers.collect())?.into_iter().map(plain).collect())
    }

    #[test]
    fn links_are_mutual_and_one_lp_that_declares_none_links_all() {
        let chain = of_each(&[Some(&[1]), Some(&[0, 2]), Some(&[])]);
        assert_eq!(chain, Some(vec![(vec![1], 2), (vec![0, 2], 2), (vec![1], 2)]));
        assert_eq!(of_each(&[Some(&[1]), Some(&[2]), Some(&[0])]), None);
        assert_eq!(of_each(&[Some(&[]), None, Some(&[])]), None);
    }
}
