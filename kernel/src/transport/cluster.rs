//! The machine that the simulated transport models: its costs and its network. Table `[cluster]`.

use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

use crate::{Counters, LpId, Random};

const MAX_SKEW: f64 = 1000.0;

/// The `[cluster]` table. Times are nanoseconds of modelled time.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Cluster {
    /// The seed of the jitter, the bursts and the skew. The model never sees it.
    seed: u64,
    /// Running or replaying one event.
    pub(super) event_ns: u32,
    /// Saving one state.
    save_ns: u32,
    /// Sending one event or signal, and again receiving it.
    message_ns: u32,
    /// One step of the protocol. It is never zero, so that a spinning LP lets the others run.
    step_ns: NonZeroU32,
    /// The least time that a packet is in flight.
    latency_ns: u32,
    /// The mean of an exponential delay on top of that.
    jitter_ns: u32,
    /// The chance that a packet, and so all behind it on its link, is held up by a burst.
    burst_chance: f64,
    /// The longest burst.
    burst_ns: u32,
    /// Each LP's costs are multiplied by a factor between 1 and this.
    skew: f64,
}

impl Default for Cluster {
    fn default() -> Cluster {
        Cluster {
            seed: 1,
            event_ns: 5_000,
            save_ns: 1_000,
            message_ns: 1_000,
            step_ns: const { NonZeroU32::new(500).unwrap() },
            latency_ns: 20_000,
            jitter_ns: 5_000,
            burst_chance: 0.0,
            burst_ns: 2_000_000,
            skew: 1.0,
        }
    }
}

impl Cluster {
    /// A key whose value is out of range, and what it should be.
    pub(crate) fn fault(&self) -> Option<(&'static str, String)> {
        if !(0.0..=1.0).contains(&self.burst_chance) {
            Some(("cluster.burst_chance", "from 0 to 1".to_owned()))
        } else if !(1.0..=MAX_SKEW).contains(&self.skew) {
            Some(("cluster.skew", format!("from 1 (equal speeds) to {MAX_SKEW}")))
        } else {
            None
        }
    }

    pub(super) fn clock_of(&self, lp: LpId) -> ModelledClock {
        let slowness = libm::pow(self.skew, Random::new(self.seed, lp.0.into()).uniform());
        let cost = |nanos: u32| (f64::from(nanos) * slowness) as u64;
        ModelledClock {
            event: cost(self.event_ns),
            save: cost(self.save_ns),
            message: cost(self.message_ns),
            step: cost(self.step_ns.get()),
            uncounted: 0,
        }
    }
}

/// One LP's clock. It follows the counters, so a plug-in can time an event or a save within a step.
#[derive(Clone, Copy)]
pub(crate) struct ModelledClock {
    event: u64,
    save: u64,
    message: u64,
    step: u64,
    /// Time spent on steps, messages and waiting.
    uncounted: u64,
}

impl ModelledClock {
    pub(super) fn nanos(&self, counters: &Counters) -> u64 {
        let events = self.event.saturating_mul(counters.events_executed + counters.events_replayed);
        let saves = self.save.saturating_mul(counters.states_saved);
        self.uncounted.saturating_add(events).saturating_add(saves)
    }

    pub(super) fn pass(&mut self, nanos: u64) {
        self.uncounted = self.uncounted.saturating_add(nanos);
    }

    pub(super) fn charge_step(&mut self) {
        self.pass(self.step);
    }

    pub(super) fn charge_messages(&mut self, count: usize) {
        self.pass(self.message.saturating_mul(count as u64));
    }
}

/// The links between every two LPs.
pub(super) struct Network<'a> {
    cluster: &'a Cluster,
    lps: usize,
    random: Random,
    last_arrivals: Vec<u64>,
}

impl<'a> Network<'a> {
    pub(super) fn new(cluster: &'a Cluster, lps: usize) -> Network<'a> {
        let random = Random::new(cluster.seed, u64::MAX);
        Network { cluster, lps, random, last_arrivals: vec![0; lps * lps] }
    }

    /// When a packet that leaves at `now` arrives: never before an earlier one on its link.
    pub(super) fn arrival(&mut self, from: LpId, to: LpId, now: u64) -> u64 {
        let Cluster { latency_ns, jitter_ns, burst_chance, burst_ns, .. } = *self.cluster;
        let mut delay = u64::from(latency_ns) + self.random.exponential(jitter_ns.into()) as u64;
        if self.random.uniform() < burst_chance {
            delay += self.random.below(burst_ns.into());
        }
        let last = &mut self.last_arrivals[from.index() * self.lps + to.index()];
        *last = now.saturating_add(delay).max(*last);
        *last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replayed_event_costs_as_much_as_a_new_one() {
        let clock = Cluster { event_ns: 7, ..Cluster::default() }.clock_of(LpId(0));
        assert_eq!(
            clock.nanos(&Counters { events_executed: 3, events_replayed: 2, ..Counters::default() }),
            35
        );
    }

    #[test]
    fn a_link_keeps_its_order_through_jitter_and_bursts() {
        let cluster = Cluster { jitter_ns: 1_000_000, burst_chance: 0.2, ..Cluster::default() };
        let mut network = Network::new(&cluster, 2);
        let arrivals: Vec<u64> = (0..1000).map(|now| network.arrival(LpId(0), LpId(1), now * 1000)).collect();
        assert!(arrivals.is_sorted());
        assert!(network.arrival(LpId(1), LpId(0), 0) < arrivals[999], "another link is not held up");
    }
}
