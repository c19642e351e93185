//! The Global Rollback Frequency Model (S. Jafer and G. Wainer), §4.2 of the PCD++ protocols chapter.
//!
//! - Feedback: the LPs tell each other the most rollbacks that any object has had in this period.
//! - M1: the error potential is the object's own count less that greatest one.
//! - M2: the object with the most is suspended, until the period ends or another overtakes it.
//!
//! We depart from Figure 13 in three ways. An LP sends only its greatest count, and only when that
//! is a new record. The record starts afresh each period, as the counts do. And it starts at
//! `min_rollbacks`, since the paper's 0 suspends every object before any has rolled back.

use std::num::NonZeroU32;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::protocol::{Lp, Mail, Signal, Topic};
use warpline_kernel::registry::Plugin;
use warpline_kernel::throttle::{Admission, Throttle, ThrottlePlugin};
use warpline_kernel::{LpId, ObjectId, ObjectMap, Stamp};

use super::frame::{self, Policy};

inventory::submit!(
    Plugin::new("throttle", "grfm", "suspends the object that has rolled back most in a period, on any LP")
        .options(&[
            ("min_rollbacks", "rollbacks in one period below which no object is suspended"),
            ("period_us", "microseconds after which all counts are reset, and suspensions end"),
        ])
);

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    min_rollbacks: NonZeroU32,
    period_us: NonZeroU32,
}

impl Default for Options {
    fn default() -> Options {
        const { Options { min_rollbacks: NonZeroU32::new(2).unwrap(), period_us: NonZeroU32::new(2000).unwrap() } }
    }
}

#[typetag::serde(name = "grfm")]
impl ThrottlePlugin for Options {
    fn broadcasts(&self) -> bool {
        true
    }

    fn build(&self, _lp: &Lp) -> Option<Box<dyn Throttle>> {
        frame::throttle(Grfm {
            min_rollbacks: self.min_rollbacks.get(),
            period_us: self.period_us.get().into(),
            period: 0,
            counts: ObjectMap::default(),
            record: Count::default(),
            announced: Count::default(),
        })
    }
}

/// Rollbacks in one period, which every LP numbers by its own clock. A later period outranks any count.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Count {
    period: u64,
    rollbacks: u16,
}

impl Count {
    fn during(self, period: u64) -> i64 {
        if self.period == period { self.rollbacks.into() } else { 0 }
    }
}

struct Grfm {
    min_rollbacks: u32,
    period_us: u64,
    period: u64,
    counts: ObjectMap<Count>,
    /// The paper's `max_rollbacks`.
    record: Count,
    /// The greatest count that the others are known to have heard.
    announced: Count,
}

impl Policy for Grfm {
    type ErrorPotential = i64;

    const WHILE_DELAYED: Admission = Admission::SuspendObject;

    fn m1(&mut self, object: ObjectId, _stamp: Stamp, _now: Duration) -> i64 {
        let own = self.counts.get(object).map_or(0, |count| count.during(self.period));
        own - self.record.during(self.period).max(self.min_rollbacks.into())
    }

    fn m2(&mut self, _object: ObjectId, potential: i64, _now: Duration) -> Option<Duration> {
        (potential >= 0).then(|| Duration::from_micros((self.period + 1) * self.period_us))
    }

    fn refresh(&mut self, _lp: &mut Lp, _gvt: Stamp, now: Duration) {
        self.period = now.as_micros() as u64 / self.period_us;
    }

    fn publish(&mut self, lp: &mut Lp) {
        if self.record > self.announced && u32::from(self.record.rollbacks) > self.min_rollbacks {
            self.announced = self.record;
            let word = self.record.period << 16 | u64::from(self.record.rollbacks);
            lp.broadcast(Signal { topic: Topic::Throttle, kind: 0, stamp: Stamp::ZERO, word });
        }
    }

    fn hear(&mut self, _from: LpId, signal: Signal) {
        let count = Count { period: signal.word >> 16, rollbacks: signal.word as u16 };
        (self.record, self.announced) = (self.record.max(count), self.announced.max(count));
    }

    fn rolled_back(&mut self, object: ObjectId, _now: Duration) {
        let count = self.counts.entry(object);
        *count =
            Count { period: self.period, rollbacks: (count.during(self.period) as u16).saturating_add(1) };
        self.record = self.record.max(*count);
    }
}
