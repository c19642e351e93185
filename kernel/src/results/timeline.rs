//! How one LP's run went over time, and where its time went.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::vocabulary::Time;

/// An LP at one moment of a run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Its clock, which is modelled on the simulated cluster.
    pub clock: Duration,
    /// The time of the latest event that it ran.
    pub local: Time,
    /// Everything here before this time is committed: GVT, under an optimistic protocol.
    pub committed: Time,
    /// Events executed so far.
    pub events: u64,
    /// Rollbacks so far.
    pub rollbacks: u64,
}

/// Wall time that an LP spent on other things than events.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timings {
    /// In fossil collection.
    pub fossil_collection: Duration,
    /// In saving states: an estimate, since only a sample of the saves is timed.
    pub state_saving: Duration,
    /// Waiting for other LPs. On the simulated cluster this one is modelled.
    pub blocked: Duration,
    /// Ready to run, but without a core. Only Linux tells.
    #[serde(default)]
    pub core_wait: Duration,
}

/// One save in this many is timed. It is prime, so that it falls in step with no pattern of events.
pub(crate) const SAVES_PER_TIMING: u32 = 251;

/// Times `save`, less the cost of reading the clock, and gives the time of all that it stands for.
#[cold]
pub(crate) fn sample_save<T>(save: impl FnOnce() -> T) -> (T, Duration) {
    let (first, second) = (Instant::now(), Instant::now());
    let saved = save();
    (saved, second.elapsed().saturating_sub(second - first) * SAVES_PER_TIMING)
}

/// The samples of one LP, and of all together.
const SAMPLES_EACH: std::ops::RangeInclusive<usize> = 8..=1024;
const SAMPLES_IN_ALL: usize = 1 << 16;

/// Keeps its samples few and evenly spread, by dropping every other one when it is full.
pub(crate) struct Timeline {
    most: usize,
    pub(crate) samples: Vec<Sample>,
    interval: Duration,
    next: Duration,
}

impl Timeline {
    pub(crate) fn for_one_of(lps: usize) -> Timeline {
        let most = (SAMPLES_IN_ALL / lps).clamp(*SAMPLES_EACH.start(), *SAMPLES_EACH.end());
        Timeline { most, samples: Vec::new(), interval: Duration::ZERO, next: Duration::ZERO }
    }

    #[inline]
    pub(crate) fn is_due(&self, clock: Duration) -> bool {
        clock >= self.next
    }

    pub(crate) fn push(&mut self, sample: Sample) {
        if self.samples.len() == self.most {
            let mut is_kept = false;
            self.samples.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
            self.interval = sample.clock / (self.most / 2) as u32;
        }
        self.samples.push(sample);
        self.next = sample.clock + self.interval;
    }
}
