//! Throttles: limits on an optimistic protocol's speculation. Table `[throttle]`.

use serde::{Deserialize, Serialize};

use super::registry::Plugin;
use super::tagging::plugin_trait;
use crate::lp::{Lp, Signal};
use crate::vocabulary::{LpId, ObjectId, Stamp};

/// A throttle's verdict on an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    /// Run it.
    Run,
    /// Its object is suspended: try the next event. Call [`Lp::wake_at`] with the suspension's end.
    SuspendObject,
    /// Run nothing until GVT advances, or until the time set with [`Lp::wake_at`].
    HoldLp,
}

/// One LP's side of a throttle. It is never asked about an event at GVT, so it cannot stop a run.
pub trait Throttle {
    /// Whether `object` may run an event at `stamp` now.
    fn admit(&mut self, lp: &mut Lp, object: ObjectId, stamp: Stamp, gvt: Stamp) -> Admission;

    /// Called at the start of each batch of events.
    fn begin_batch(&mut self, _lp: &mut Lp, _gvt: Stamp) {}

    /// The most events in the batch that has just begun, where that is less than the protocol's `batch`.
    /// What the LP has posted leaves when the batch ends.
    fn batch(&self) -> u64 {
        u64::MAX
    }

    /// How many events of any objects it would admit after the one that it has just admitted, whatever their stamps. A protocol may run
    /// that many without asking, and then tells [`Throttle::ran_unasked`].
    fn allowance(&self) -> u64 {
        0
    }

    /// Hears that events of the allowance have run, the last of them at `latest`.
    fn ran_unasked(&mut self, _latest: Stamp) {}

    /// Called at the end of each batch.
    fn end_batch(&mut self, _lp: &mut Lp) {}

    /// Hears that `object` was rolled back.
    fn rolled_back(&mut self, _object: ObjectId) {}

    /// Takes a signal from the throttle of another LP.
    fn receive(&mut self, _from: LpId, _signal: Signal) {}
}

plugin_trait! {
    table = throttle;

    /// A throttle's options, as read from its table.
    pub trait ThrottlePlugin: Send + Sync {
        /// The throttle for one LP, or `None` if it would admit everything.
        fn build(&self, lp: &Lp) -> Option<Box<dyn Throttle>>;

        /// Whether every LP signals every other. The config is then refused for over 1,024 LPs.
        fn broadcasts(&self) -> bool {
            false
        }
    }
}

inventory::submit!(Plugin::new("throttle", "none", "no limit on optimism but the history budget"));

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Unthrottled {}

#[typetag::serde(name = "none")]
impl ThrottlePlugin for Unthrottled {
    fn build(&self, _lp: &Lp) -> Option<Box<dyn Throttle>> {
        None
    }
}
