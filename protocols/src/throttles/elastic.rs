//! The `npsi` throttle: the Elastic Time Algorithm (S. Srinivasan and P. Reynolds, "Elastic time",
//! 1998), the first NPSI protocol. The further an LP is ahead, the harder it is pulled back.
//!
//! - Feedback: each LP tells the others the time of its next event.
//! - M1: the error potential is an event's lead over the least of those times.
//! - M2: a delay before the event, in proportion to it. The delay shrinks as the others catch up.
//!
//! The paper searches for the factor of proportion by trial. We measure it, so that one setting
//! suits models of any time scale. The pace of the slowest LP turns a lead into the real time that
//! it needs to catch up. The share of this LP's recent work that was rolled back says how much of
//! that time is worth waiting: an LP that wastes nothing is never delayed.

use std::mem::replace;
use std::num::NonZeroU32;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::protocol::{Lp, Mail, Signal, Topic};
use warpline_kernel::registry::Plugin;
use warpline_kernel::throttle::{Admission, Throttle, ThrottlePlugin};
use warpline_kernel::{Counters, LpId, ObjectId, Stamp, Time};

use super::frame::{self, Policy};

inventory::submit!(
    Plugin::new("throttle", "npsi", "elastic time: delays an LP in proportion to its lead over the slowest")
        .options(&[
            ("gain_percent", "scales M2, the delay for a given lead"),
            ("period_us", "microseconds between an LP's reports of its time, for each LP that it tells"),
        ])
);

/// A delay shorter than this is not worth ending a batch for.
const SHORTEST_DELAY: Duration = Duration::from_micros(5);
/// The span of the clock over which the pace is averaged.
const PACE_MEMORY: Duration = Duration::from_millis(10);
/// The events over which the share that is rolled back is averaged.
const WASTE_MEMORY: f64 = 512.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    gain_percent: NonZeroU32,
    period_us: NonZeroU32,
}

impl Default for Options {
    fn default() -> Options {
        const {
            let (gain_percent, period_us) = (NonZeroU32::new(50).unwrap(), NonZeroU32::new(50).unwrap());
            Options { gain_percent, period_us }
        }
    }
}

#[typetag::serde(name = "npsi")]
impl ThrottlePlugin for Options {
    fn broadcasts(&self) -> bool {
        true
    }

    fn build(&self, lp: &Lp) -> Option<Box<dyn Throttle>> {
        if lp.lps() == 1 {
            return None;
        }
        let mut times = vec![Time::ZERO; lp.lps()];
        times[lp.id().index()] = Time::INFINITY;
        frame::throttle(Elastic {
            options: *self,
            times,
            slowest_other: Time::ZERO,
            reported: Time::ZERO,
            next_report: Duration::ZERO,
            pace: Pace::default(),
            waste: Waste::default(),
            factor: 0.0,
            last_run: Duration::ZERO,
        })
    }
}

/// How fast the slowest LP moves through model time.
#[derive(Default)]
struct Pace {
    /// The clock and that LP's time, at two moments up to [`PACE_MEMORY`] apart.
    older: (Duration, Time),
    newer: (Duration, Time),
    /// Nanoseconds of the clock for one of the model.
    ratio: f64,
}

impl Pace {
    fn observe(&mut self, now: Duration, slowest: Time) {
        if slowest > self.newer.1 && now >= self.newer.0 + PACE_MEMORY {
            self.older = replace(&mut self.newer, (now, slowest));
        }
        let advance = slowest.since(self.older.1).as_nanos().max(1);
        self.ratio = now.saturating_sub(self.older.0).as_nanos() as f64 / advance as f64;
    }
}

/// The share of this LP's recent work that was rolled back.
#[derive(Default)]
struct Waste {
    executed: u64,
    rolled_back: u64,
    share: f64,
}

impl Waste {
    fn observe(&mut self, counters: &Counters) {
        let executed = counters.events_executed - replace(&mut self.executed, counters.events_executed);
        let undone =
            counters.events_rolled_back - replace(&mut self.rolled_back, counters.events_rolled_back);
        self.share =
            ((self.share * WASTE_MEMORY + undone as f64) / (WASTE_MEMORY + executed as f64)).min(1.0);
    }
}

struct Elastic {
    options: Options,
    /// What each other LP last reported.
    times: Vec<Time>,
    slowest_other: Time,
    reported: Time,
    next_report: Duration,
    pace: Pace,
    waste: Waste,
    /// M2's nanoseconds of delay for one of lead.
    factor: f64,
    last_run: Duration,
}

impl Policy for Elastic {
    type ErrorPotential = Time;

    const WHILE_DELAYED: Admission = Admission::HoldLp;

    fn m1(&mut self, _object: ObjectId, stamp: Stamp, _now: Duration) -> Time {
        stamp.time().since(self.slowest_other)
    }

    fn m2(&mut self, _object: ObjectId, lead: Time, now: Duration) -> Option<Duration> {
        let delay = Duration::from_nanos((lead.as_nanos() as f64 * self.factor) as u64);
        if delay >= SHORTEST_DELAY && now < self.last_run + delay {
            return Some(self.last_run + delay);
        }
        self.last_run = now;
        None
    }

    fn refresh(&mut self, lp: &mut Lp, gvt: Stamp, now: Duration) {
        let next = lp.next_stamp();
        // A report may be out of date, but no LP is behind GVT.
        self.slowest_other = self.times.iter().copied().min().unwrap_or_default().max(gvt.time());
        if next < lp.end() {
            self.pace.observe(now, self.slowest_other.min(next.time()));
        }
        self.waste.observe(lp.counters());
        self.factor = self.pace.ratio * self.waste.share * f64::from(self.options.gain_percent.get()) / 100.0;
    }

    fn publish(&mut self, lp: &mut Lp) {
        let next = lp.next_stamp();
        if next.time() == self.reported {
            return;
        }
        let now = lp.clock();
        if now < self.next_report {
            // Were it to fall silent, the others would go on waiting for where it used to be.
            return lp.wake_at(self.next_report);
        }
        let period = Duration::from_micros(self.options.period_us.get().into());
        (self.reported, self.next_report) = (next.time(), now + period * (lp.lps() as u32 - 1));
        lp.broadcast(Signal { topic: Topic::Throttle, kind: 0, stamp: next, word: 0 });
    }

    fn hear(&mut self, from: LpId, signal: Signal) {
        self.times[from.index()] = signal.stamp.time();
    }
}
