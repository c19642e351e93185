//! The modelled network of the simulated cluster.

use std::collections::HashMap;

use crate::strategies::Cluster;
use crate::vocabulary::{LpId, Random};

/// The links between every two LPs.
pub(super) struct Network<'a> {
    cluster: &'a Cluster,
    random: Random,
    /// Of each link that has a packet on its way.
    last_arrivals: HashMap<(LpId, LpId), u64>,
}

impl<'a> Network<'a> {
    pub(super) fn new(cluster: &'a Cluster) -> Network<'a> {
        let random = Random::new(cluster.seed, u64::MAX);
        Network { cluster, random, last_arrivals: HashMap::new() }
    }

    /// When a packet that leaves at `now` arrives: never before an earlier one on its link.
    pub(super) fn arrival(&mut self, from: LpId, to: LpId, now: u64) -> u64 {
        let Cluster { latency_ns, jitter_ns, burst_chance, burst_ns, .. } = *self.cluster;
        let mut delay = u64::from(latency_ns) + self.random.exponential(jitter_ns.into()) as u64;
        if self.random.uniform() < burst_chance {
            delay += self.random.below(burst_ns.into());
        }
        let last = self.last_arrivals.entry((from, to)).or_default();
        *last = now.saturating_add(delay).max(*last);
        *last
    }

    /// Takes note that a packet has arrived. No later one can leave before `now`.
    pub(super) fn deliver(&mut self, from: LpId, to: LpId, now: u64) {
        if self.last_arrivals.get(&(from, to)) == Some(&now) {
            self.last_arrivals.remove(&(from, to));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_keeps_its_order_through_jitter_and_bursts() {
        let cluster = Cluster { jitter_ns: 1_000_000, burst_chance: 0.2, ..Cluster::default() };
        let mut network = Network::new(&cluster);
        let arrivals: Vec<u64> = (0..1000).map(|now| network.arrival(LpId(0), LpId(1), now * 1000)).collect();
        assert!(arrivals.is_sorted());
        assert!(network.arrival(LpId(1), LpId(0), 0) < arrivals[999], "another link is not held up");
    }
}
