//! Near-perfect state information (NPSI; S. Srinivasan and P. Reynolds), as in §4 of the PCD++
//! protocols chapter.
//!
//! A cheap, asynchronous *feedback system* tells each LP roughly how the others stand. A function
//! M1 turns that into an *error potential*: how likely the next event is to be rolled back. A
//! function M2 turns the error potential into a delay. An NPSI protocol is a choice of the three.
//!
//! Unlike the paper, no delay applies to an event at GVT, so none can stop the run. The clock is
//! read once for each batch of events.

use std::time::Duration;

use warpline_kernel::protocol::{Lp, Signal};
use warpline_kernel::throttle::{Admission, Throttle};
use warpline_kernel::{LpId, ObjectId, Stamp};

/// One NPSI protocol.
pub(super) trait Policy {
    /// What M1 gives and M2 takes.
    type ErrorPotential;

    /// Whether a delay holds back one object, or its whole LP.
    const WHILE_DELAYED: Admission;

    /// The error potential of an event of `object`.
    fn m1(&mut self, object: ObjectId, stamp: Stamp, now: Duration) -> Self::ErrorPotential;

    /// The time on the clock until which that event must wait, if it must.
    fn m2(&mut self, object: ObjectId, potential: Self::ErrorPotential, now: Duration) -> Option<Duration>;

    /// Brings what M1 and M2 read up to date, before a batch of events.
    fn refresh(&mut self, _lp: &mut Lp, _gvt: Stamp, _now: Duration) {}

    /// The feedback system: tells other LPs about this one, after a batch.
    fn publish(&mut self, _lp: &mut Lp) {}

    /// The feedback system: hears about another LP.
    fn hear(&mut self, _from: LpId, _signal: Signal) {}

    /// The feedback system: hears of a rollback here.
    fn rolled_back(&mut self, _object: ObjectId, _now: Duration) {}
}

pub(super) fn throttle(policy: impl Policy + 'static) -> Option<Box<dyn Throttle>> {
    Some(Box::new(Npsi { policy, now: Duration::ZERO }))
}

struct Npsi<P> {
    policy: P,
    now: Duration,
}

impl<P: Policy> Throttle for Npsi<P> {
    fn admit(&mut self, lp: &mut Lp, object: ObjectId, stamp: Stamp, _gvt: Stamp) -> Admission {
        let potential = self.policy.m1(object, stamp, self.now);
        let Some(release) = self.policy.m2(object, potential, self.now) else { return Admission::Run };
        lp.wake_at(release);
        P::WHILE_DELAYED
    }

    fn begin_batch(&mut self, lp: &mut Lp, gvt: Stamp) {
        self.now = lp.clock();
        self.policy.refresh(lp, gvt, self.now);
    }

    fn end_batch(&mut self, lp: &mut Lp) {
        self.policy.publish(lp);
    }

    fn rolled_back(&mut self, object: ObjectId) {
        self.policy.rolled_back(object, self.now);
    }

    fn receive(&mut self, from: LpId, signal: Signal) {
        self.policy.hear(from, signal);
    }
}
