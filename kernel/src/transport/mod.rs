//! Transports: they carry packets between LPs, and own all the waiting.

mod cluster;
mod simulated;
mod threads;

use std::time::{Duration, Instant};

pub(crate) use cluster::Cluster;
use cluster::ModelledClock;
use serde::{Deserialize, Serialize};

use crate::collector::Collector;
use crate::input::Diagnostic;
use crate::output::Progress;
use crate::protocol::{Lp, Protocol};
use crate::{Config, Counters, LpId, LpOutcome, Modelled, RunError};

/// How the LPs of a run are executed: the key `run.transport`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Transport {
    /// One thread for each LP.
    #[default]
    Threads,
    /// All LPs in one thread, on the modelled machine of the `[cluster]` table. A run repeats exactly.
    Simulated,
}

/// The clock that an LP's plug-ins read.
pub(crate) enum Clock {
    Wall(Instant),
    Modelled(ModelledClock),
}

impl Clock {
    pub(crate) fn read(&self, counters: &Counters) -> Duration {
        match self {
            Clock::Wall(start) => start.elapsed(),
            Clock::Modelled(clock) => Duration::from_nanos(clock.nanos(counters)),
        }
    }
}

/// Builds an LP and its protocol, on the thread that will run them.
pub(crate) type Assemble<'a> = dyn Fn(LpId, Clock) -> Result<(Lp, Box<dyn Protocol>), Diagnostic> + Sync + 'a;

pub(crate) struct Finished {
    pub(crate) lps: Vec<LpOutcome>,
    /// When the last LP was built.
    pub(crate) started: Instant,
    pub(crate) modelled: Option<Modelled>,
}

/// How often the observer hears of progress.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Committed records that an LP gathers before it ships them.
const SHIPMENT: usize = 4096;

/// The stack of a thread that runs a model: as much as a main thread has.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// How the message of a run that ends with every LP waiting begins.
pub(crate) const DEADLOCK: &str = "deadlock";

pub(crate) fn run(
    config: &Config,
    lps: usize,
    assemble: &Assemble<'_>,
    collector: &mut Collector<'_>,
) -> Result<Finished, RunError> {
    match config.run.transport {
        Transport::Threads => threads::run(lps, assemble, collector),
        Transport::Simulated => simulated::run(&config.cluster, lps, assemble, collector),
    }
}

fn progress_of(lp: &mut Lp) -> Progress {
    let committed = lp.horizon().time();
    let counters = lp.counters();
    let rollbacks = counters.rollbacks_primary + counters.rollbacks_secondary;
    Progress { committed, events: counters.events_executed, rollbacks }
}

fn overall(parts: impl Iterator<Item = Progress>) -> Progress {
    let sum = |a: Progress, b: Progress| Progress {
        committed: a.committed.min(b.committed),
        events: a.events + b.events,
        rollbacks: a.rollbacks + b.rollbacks,
    };
    parts.reduce(sum).unwrap_or_default()
}
