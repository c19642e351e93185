//! What a run returns: its digest, its statistics and why it stopped.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::checkpoint::{Checkpoint, CheckpointPart};
use super::counters::Counters;
use super::load::{Move, Reading};
use super::observations::Observations;
use super::plugin_metrics::PluginMetrics;
use super::report::Report;
use super::timeline::{Sample, Timings};
use crate::input::Diagnostic;
use crate::vocabulary::{Stamp, Time};

/// One LP's part of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LpOutcome {
    /// What its kernel and protocol did.
    pub counters: Counters,
    /// What its objects did.
    pub report: Report,
    /// Its clock when it finished.
    pub elapsed: Duration,
    /// Where its time went.
    pub timings: Timings,
    /// Its progress, at up to about a thousand moments, and fewer beyond 64 LPs.
    pub timeline: Vec<Sample>,
    /// The most resident memory that its process has held: under MPI, its rank. 0 if unknown.
    pub peak_memory_bytes: u64,
    /// What its plug-ins measured of themselves.
    #[serde(default)]
    pub plugins: PluginMetrics,
    /// On the simulated cluster, how often each cost of `[cluster]` was charged, by its key.
    #[serde(default)]
    pub charged: BTreeMap<String, u64>,
    /// Whether the protocol has put all its objects of the model in lightweight domains.
    #[serde(default)]
    pub(crate) is_all_lightweight: bool,
    pub(crate) has_events_left: bool,
    pub(crate) stopped_after: Option<Time>,
    /// The latest instant in which it ran an event that could not be undone.
    #[serde(default)]
    pub(crate) latest_final: Time,
    #[serde(default)]
    pub(crate) observations: Observations,
    pub(crate) part: Option<CheckpointPart>,
    /// Those that it took after the last survey.
    #[serde(default)]
    pub(crate) readings: Vec<Reading>,
}

/// Why a run stopped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stop {
    /// Events remain, all after the end time.
    EndTime,
    /// No event remains.
    NoEvents,
    /// The observer asked for a stop, which came after the instant at this time.
    Interrupted(Time),
    /// The model failed.
    Failed(Failure),
    /// The model met its stop condition, and the instant at this time was the last. That is a success.
    Condition(Time),
}

/// A committed error or panic in a model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The name of the object at fault.
    pub object: String,
    /// When it failed.
    pub stamp: Stamp,
    /// Why.
    pub cause: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed at {}: {}", self.object, self.stamp, self.cause)
    }
}

/// The result of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it stopped.
    pub stop: Stop,
    /// The committed result, which depends on the model and the seed alone.
    pub report: Report,
    /// The counters over all LPs.
    pub counters: Counters,
    /// Each LP's part.
    pub lps: Vec<LpOutcome>,
    /// Wall time to partition the model and build the LPs.
    pub setup_time: Duration,
    /// Wall time to run them.
    pub run_time: Duration,
    /// The figures of the simulated cluster, if the run was on it.
    pub modelled: Option<Modelled>,
    /// The last state, or why it cannot be stored, if the model did not fail, and the run was
    /// interrupted or [`crate::Simulation::keep_checkpoint`] asked for it.
    pub checkpoint: Option<Result<Arc<Checkpoint>, String>>,
    /// Each new placement that the `[balance]` plug-in chose, in order.
    #[serde(default)]
    pub moves: Vec<Move>,
    /// The nanoseconds of work of each object, as sampled, if [`crate::Simulation::measure_load`] asked.
    #[serde(default)]
    pub load: Vec<f32>,
}

impl Outcome {
    /// What the plug-ins measured of themselves, over all LPs.
    pub fn plugins(&self) -> PluginMetrics {
        PluginMetrics::total(self.lps.iter().map(|lp| &lp.plugins))
    }

    /// [`LpOutcome::charged`], over all LPs.
    pub fn charged(&self) -> BTreeMap<&str, u64> {
        let mut all = BTreeMap::new();
        self.lps
            .iter()
            .flat_map(|lp| &lp.charged)
            .for_each(|(key, count)| *all.entry(&**key).or_default() += count);
        all
    }

    /// The most resident memory that any one process of the run has held. 0 if unknown.
    pub fn peak_memory_bytes(&self) -> u64 {
        self.lps.iter().map(|lp| lp.peak_memory_bytes).max().unwrap_or(0)
    }
}

/// How a run went on the simulated cluster. These figures follow from the costs in `[cluster]`,
/// and measure no real machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Modelled {
    /// The modelled clock of the last LP to finish.
    pub run_time: Duration,
    /// The cost of the committed events alone, on one LP, over `run_time`.
    pub speed_up: f64,
}

impl Modelled {
    /// The figures of this and a further stretch together.
    pub(crate) fn followed_by(self, time: Duration, speed_up: f64) -> Modelled {
        let work = self.speed_up * self.run_time.as_secs_f64() + speed_up * time.as_secs_f64();
        let run_time = self.run_time + time;
        Modelled { run_time, speed_up: work / run_time.as_secs_f64().max(f64::MIN_POSITIVE) }
    }
}

/// Why a run gave no outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The config and the model do not make a valid run.
    #[error(transparent)]
    Setup(#[from] Diagnostic),
    /// The observer could not take the output.
    #[error("{0}")]
    Output(#[from] std::io::Error),
    /// An LP could not go on, through a fault in a plug-in or a want of resources.
    #[error("{0}")]
    Aborted(String),
    /// The observer asked for the run to stop.
    #[error("the run was stopped before its end")]
    Stopped,
}
