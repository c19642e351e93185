//! Whom an LP talks to: its neighbours, and those that it tells of the run's end.

use super::logical_process::Lp;
use super::mail::{Letter, Mail};
use crate::vocabulary::{LpId, Stamp};

/// Up to so many LPs, one that ends the run tells each other itself. Beyond, they pass it along a tree.
const MOST_TOLD: usize = 64;
const BRANCHES: usize = 4;

impl Lp {
    /// The other LPs that this one may send events to or get them from, in order.
    pub fn neighbours(&self) -> Vec<LpId> {
        match &self.neighbourhood {
            Some(linked) => linked.lps.clone(),
            None => LpId::all(self.lps()).filter(|&other| other != self.id).collect(),
        }
    }

    /// The most neighbours that any LP has, or `None` if every LP has every other. All get the same answer.
    pub fn most_neighbours(&self) -> Option<usize> {
        self.neighbourhood.as_ref().map(|linked| linked.most)
    }

    /// Whether any object here may ever send to one on `other`.
    pub fn may_send_to(&self, other: LpId) -> bool {
        let is_listed =
            self.receivers.as_ref().is_none_or(|receivers| receivers.binary_search(&other).is_ok());
        other != self.id && is_listed && self.store.may_send_to(other)
    }

    /// Asks the layer which other LPs it may send to.
    pub(crate) fn find_receivers(&mut self) -> Option<Vec<LpId>> {
        let mut receivers = self.store.receivers()?;
        receivers.retain(|&other| other != self.id && other.index() < self.lps());
        receivers.sort_unstable();
        receivers.dedup();
        Some(self.receivers.insert(receivers).clone())
    }

    /// Ends the run at `stamp`, as this LP has decided or has heard `from` another.
    pub(super) fn spread_halt(&mut self, stamp: Stamp, from: LpId) {
        if stamp >= self.halt {
            return;
        }
        self.halt_at(stamp);
        let (this, lps) = (self.id.index(), self.lps());
        let (above, below) = match lps <= MOST_TOLD {
            true => (None, 0..if from == self.id { lps } else { 0 }),
            false => (this.checked_sub(1), this * BRANCHES + 1..lps.min((this + 1) * BRANCHES + 1)),
        };
        for to in above.map(|above| above / BRANCHES).into_iter().chain(below).map(|to| LpId(to as u16)) {
            if to != from && to != self.id {
                self.outbox.packet_for(to).letters.push_back(Letter::Halt(stamp));
            }
        }
    }
}
