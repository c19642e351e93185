//! Fossil collection of one stretch of the log.

use super::coasting::Runs;
use super::entry::Entry;
use super::log::Node;
use crate::lp::logical_process::Lp;
use crate::lp::saving::Saved;
use crate::vocabulary::{ObjectId, Stamp, Time};

/// How many entries ahead it asks for the runs that it will add to.
const AHEAD: usize = 8;

#[derive(Default)]
pub(super) struct Collected {
    pub(super) nodes: usize,
    /// Those of the nodes that held no entry.
    pub(super) holes: usize,
    pub(super) weight: u64,
    /// The instant of the last entry.
    pub(super) latest: Time,
}

/// Commits the stretch's entries before `gvt`.
#[inline(always)]
pub(super) fn collect(
    stretch: &mut [Node],
    gvt: Stamp,
    runs: &mut Runs,
    lp: &mut Lp,
    discard: &mut impl FnMut(&mut Lp, ObjectId, Saved),
) -> Collected {
    let is_later = |node: &Node| node.entry.as_ref().is_some_and(|entry| entry.key.receive >= gvt);
    let mut collected = Collected::default();
    // While a save follows every event, nothing need be kept and no object is visited.
    if runs.is_empty() {
        for node in stretch.iter_mut() {
            if is_later(node) || node.entry.as_ref().is_some_and(|entry| !entry.save_follows) {
                break;
            }
            collected.commit(node, lp, |lp, object, entry| {
                entry.free(lp, |lp, saved| discard(lp, object, saved));
            });
        }
    }
    while stretch.get(collected.nodes).is_some_and(|node| !is_later(node)) {
        if let Some(coming) = stretch.get(collected.nodes + AHEAD) {
            runs.prefetch(coming.object);
        }
        collected.commit(&mut stretch[collected.nodes], lp, |lp, object, entry| {
            runs.add(object, entry, lp, |lp, saved| discard(lp, object, saved));
        });
    }
    collected
}

impl Collected {
    #[inline(always)]
    fn commit(&mut self, node: &mut Node, lp: &mut Lp, free: impl FnOnce(&mut Lp, ObjectId, &Entry)) {
        self.nodes += 1;
        let Some(entry) = &mut node.entry else { return self.holes += 1 };
        self.weight += entry.weight;
        self.latest = entry.key.receive.time();
        if entry.effects.is_some() {
            entry.effects.take().into_iter().for_each(|effects| lp.commit(effects));
        }
        free(lp, node.object, entry);
        node.entry = None;
    }
}
