//! The critical path of a run (O. Berry and D. Jefferson, 1985).
//!
//! Each event costs one unit, and can begin once its LP has finished the event before it and its
//! sender has finished the event that sent it. No conservative protocol can do better.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::time::Instant;

use super::assembly::Assembly;
use super::simulation::Simulation;
use crate::lp::{Arrival, Clock, Lp};
use crate::machine::panics;
use crate::results::RunError;
use crate::results::output::Channels;
use crate::strategies::Config;
use crate::vocabulary::{EventHandle, LpId, Stamp};

/// The work in a run, and the part of it that cannot be done side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CriticalPath {
    /// All the committed events.
    pub events: u64,
    /// Those on the longest chain of events that wait for each other.
    pub length: u64,
}

impl CriticalPath {
    /// The speed-up that no conservative protocol could pass, with events of equal cost.
    pub fn speed_up(self) -> f64 {
        self.events.max(1) as f64 / self.length.max(1) as f64
    }
}

struct Lane {
    lp: Lp,
    /// When its latest event finished.
    finished: u64,
    /// When each pending event from another LP was sent.
    sent: HashMap<EventHandle, u64>,
}

impl Simulation {
    /// Runs the model once on this thread, to find its critical path on the config's LPs and partition.
    ///
    /// # Errors
    /// If the run cannot start.
    pub fn critical_path(&self, config: &Config) -> Result<CriticalPath, RunError> {
        let assembly = Assembly::new(self, config, config.lps(), 0..config.lps())?;
        let lane = |id| {
            let lp = assembly.lp(id, true, Channels::wanted_by(&()), Clock::Wall(Instant::now()))?;
            Ok(Lane { lp, finished: 0, sent: HashMap::new() })
        };
        let work = || LpId::all(config.lps()).map(lane).collect::<Result<_, RunError>>().map(measure);
        panics::catch_quietly(work).map_err(RunError::Aborted)?
    }
}

fn measure(mut lanes: Vec<Lane>) -> CriticalPath {
    let (mut turns, mut packets) = (BinaryHeap::new(), Vec::new());
    // The first turn of each LP only sends its first events.
    turns.extend((0..lanes.len()).map(|index| Reverse((Stamp::ZERO, index))));
    while let Some(Reverse((stamp, index))) = turns.pop() {
        let Lane { lp, finished, sent } = &mut lanes[index];
        let next = lp.next_event().filter(|&next| lp.event(next).key.receive == stamp);
        if next.is_none() && stamp > Stamp::ZERO {
            continue;
        }
        let before = lp.counters().events_executed;
        lp.run_before(stamp.next_hop(), 1, |_, _| 0);
        let start = next.and_then(|next| sent.remove(&next)).unwrap_or(0).max(*finished);
        let now = start + lp.counters().events_executed - before;
        *finished = now;
        packets.extend(lp.outgoing());
        turns.extend(lp.next_event().map(|next| Reverse((lp.event(next).key.receive, index))));
        for (to, packet) in packets.drain(..) {
            let Lane { lp, sent, .. } = &mut lanes[to.index()];
            let earlier = lp.next_stamp();
            lp.deliver(packet);
            while let Some(Arrival::Event { handle, .. }) = lp.receive() {
                sent.insert(handle, now);
                lp.enqueue(handle);
            }
            turns.extend(
                Some(lp.next_stamp()).filter(|&next| next < earlier).map(|next| Reverse((next, to.index()))),
            );
        }
    }
    let length = lanes.iter().map(|lane| lane.finished).max().unwrap_or(0);
    CriticalPath { events: lanes.iter_mut().map(|lane| lane.lp.counters().events_executed).sum(), length }
}
