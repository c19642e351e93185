//! The Local Rollback Frequency Model (S. Jafer and G. Wainer), §4.1 of the PCD++ protocols chapter.
//!
//! - M1: the error potential is the number of the object's rollbacks in its current period.
//! - M2: at `max_rollbacks`, it is suspended for the rest of that period. It still receives events,
//!   and its LP goes on with those of other objects.
//!
//! Under Lightweight Time Warp a domain rolls back as one, and so is suspended as one.

use std::num::NonZeroU32;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::protocol::Lp;
use warpline_kernel::registry::Plugin;
use warpline_kernel::throttle::{Admission, Throttle, ThrottlePlugin};
use warpline_kernel::{ObjectId, ObjectMap, Stamp};

use super::frame::{self, Policy};

inventory::submit!(
    Plugin::new("throttle", "lrfm", "suspends an object that has rolled back too often in a period").options(
        &[
            ("max_rollbacks", "rollbacks in one period at which an object is suspended"),
            ("period_us", "microseconds after which an object's count is reset, and its suspension ends"),
        ]
    )
);

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    max_rollbacks: NonZeroU32,
    period_us: NonZeroU32,
}

impl Default for Options {
    fn default() -> Options {
        const { Options { max_rollbacks: NonZeroU32::new(3).unwrap(), period_us: NonZeroU32::new(2000).unwrap() } }
    }
}

#[typetag::serde(name = "lrfm")]
impl ThrottlePlugin for Options {
    fn build(&self, _lp: &Lp) -> Option<Box<dyn Throttle>> {
        let period = Duration::from_micros(self.period_us.get().into());
        frame::throttle(Lrfm {
            max_rollbacks: self.max_rollbacks.get(),
            period,
            counts: ObjectMap::default(),
        })
    }
}

/// An object's period begins with its first rollback after the last period.
#[derive(Default)]
struct Count {
    rollbacks: u32,
    period_end: Duration,
}

struct Lrfm {
    max_rollbacks: u32,
    period: Duration,
    counts: ObjectMap<Count>,
}

impl Policy for Lrfm {
    type ErrorPotential = u32;

    const WHILE_DELAYED: Admission = Admission::SuspendObject;

    fn m1(&mut self, object: ObjectId, _stamp: Stamp, now: Duration) -> u32 {
        self.counts.get(object).filter(|count| now < count.period_end).map_or(0, |count| count.rollbacks)
    }

    fn m2(&mut self, object: ObjectId, rollbacks: u32, _now: Duration) -> Option<Duration> {
        (rollbacks >= self.max_rollbacks).then(|| self.counts.entry(object).period_end)
    }

    fn rolled_back(&mut self, object: ObjectId, now: Duration) {
        let count = self.counts.entry(object);
        if now >= count.period_end {
            *count = Count { rollbacks: 0, period_end: now + self.period };
        }
        count.rollbacks = count.rollbacks.saturating_add(1);
    }
}
