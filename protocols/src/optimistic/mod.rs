//! What Time Warp and Lightweight Time Warp share: the step loop with its limits on optimism, GVT
//! and fossil collection here, and stragglers and anti-messages in [`rollback`].
//!
//! The two differ in their [`LocalControl`]: how events are chosen and states kept.

mod chase;
mod control;
mod lazy;
mod rollback;
mod safe_time;

use std::num::{NonZeroU64, NonZeroUsize};

use chase::ChaseWatch;
pub(crate) use control::{LocalControl, Undone};
use lazy::HeldSends;
use safe_time::SafeTime;
use serde::{Deserialize, Serialize};
use warpline_kernel::gvt::{Activity, Gvt};
use warpline_kernel::history::{History, Sent};
use warpline_kernel::protocol::{EventHandle, EventKey, Lp, Mail, Protocol, Step};
use warpline_kernel::throttle::{Admission, Throttle};
use warpline_kernel::{Config, Counters, Stamp};

pub(crate) const CANCELLATION: (&str, &str) =
    ("cancellation", "aggressive: cancel at the rollback; lazy: only what running again does not send again");
pub(crate) const BATCH: (&str, &str) = ("batch", "events between two looks at the mail");
pub(crate) const HISTORY_BUDGET: (&str, &str) =
    ("history_budget", "uncommitted events at which an LP waits for GVT");

pub(crate) const USE_LOOKAHEAD: (&str, &str) =
    ("use_lookahead", "keep no history of events that the model's lookahead shows to be safe");

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cancellation {
    Aggressive,
    Lazy,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) batch: NonZeroUsize,
    pub(crate) history_budget: NonZeroU64,
    pub(crate) use_lookahead: bool,
}

impl Limits {
    pub(crate) const DEFAULT: Limits = Limits {
        batch: NonZeroUsize::new(128).unwrap(),
        history_budget: NonZeroU64::new(8192).unwrap(),
        use_lookahead: false,
    };
}

/// No mail can undo safe events, so this many of them count as one of a batch.
const SAFE_PER_SPECULATIVE: u64 = 8;

pub(crate) struct Optimistic<C> {
    control: C,
    history: History,
    estimator: Box<dyn Gvt>,
    gvt: Stamp,
    throttle: Option<Box<dyn Throttle>>,
    limits: Limits,
    watch: ChaseWatch,
    safe_time: Option<SafeTime>,
    /// Under lazy cancellation, the sends of undone events.
    held: Option<HeldSends>,
    /// Sends to cancel now, the earliest last.
    doomed: Vec<Sent>,
    sent: Vec<EventHandle>,
    /// Events of suspended objects that this batch has passed over.
    passed_over: Vec<EventHandle>,
    undone: Undone,
    collected_before: Stamp,
    events_since_collection: usize,
    /// The count of safe events at the last collection.
    safe_events: u64,
}

impl<C: LocalControl> Optimistic<C> {
    pub(crate) fn new(
        control: C,
        cancellation: Cancellation,
        limits: Limits,
        config: &Config,
        lp: &mut Lp,
    ) -> Self {
        let mut protocol = Optimistic {
            control,
            history: History::new(lp.lps()),
            estimator: config.gvt.build(),
            gvt: Stamp::ZERO,
            throttle: config.throttle.build(lp),
            limits,
            watch: ChaseWatch::default(),
            safe_time: limits.use_lookahead.then(|| SafeTime::new(lp)).flatten(),
            held: (cancellation == Cancellation::Lazy).then(HeldSends::default),
            doomed: Vec::new(),
            sent: Vec::new(),
            passed_over: Vec::new(),
            undone: Undone::default(),
            collected_before: Stamp::ZERO,
            events_since_collection: 0,
            safe_events: 0,
        };
        if protocol.safe_time.is_none() {
            protocol.control.begin_speculation(lp);
        }
        while let Some(first) = lp.next_sent() {
            let sent = protocol.transmit(lp, first);
            protocol.history.output.retire(lp, sent);
        }
        protocol
    }

    /// The next event, once nothing that is held for lazy cancellation could precede it.
    #[inline]
    fn next_event(&mut self, lp: &mut Lp) -> Option<EventHandle> {
        loop {
            let next = self.control.next_event(lp);
            let Some(held) = &mut self.held else { return next };
            let now = next.map_or(lp.end(), |next| lp.event(next).key.receive);
            let Some(unrepeated) = held.pop_sent_before(now) else { return next };
            self.cancel(lp, unrepeated);
        }
    }

    /// Events before this cannot be rolled back.
    #[inline]
    fn safe(&self) -> Stamp {
        self.safe_time.as_ref().map_or(Stamp::ZERO, |known| known.safe)
    }

    #[inline]
    fn admit(&mut self, lp: &mut Lp, next: EventHandle) -> Admission {
        let (stamp, object) = (lp.event(next).key.receive, lp.event(next).target);
        // The work at GVT always runs, or GVT could never advance.
        if stamp <= self.gvt || stamp < self.safe() {
            Admission::Run
        } else if self.history.uncommitted() >= self.limits.history_budget.get()
            || self.watch.is_chasing()
            || lp.is_short_of_memory()
            || self.safe_time.as_ref().is_some_and(SafeTime::is_wary)
        {
            Admission::HoldLp
        } else if let Some(throttle) = &mut self.throttle {
            let admission = throttle.admit(lp, self.control.owner(object), stamp, self.gvt);
            lp.counters().throttle_holds += u64::from(admission != Admission::Run);
            admission
        } else {
            Admission::Run
        }
    }

    fn run_batch(&mut self, lp: &mut Lp) -> Activity {
        if let Some(throttle) = &mut self.throttle {
            throttle.begin_batch(lp, self.gvt);
        }
        let (executed_before, posted_before) = (lp.counters().events_executed, lp.counters().remote_messages);
        let mut stall = None;
        // Direct calls count, or a batch could run through dozens of instants with its mail unsent.
        let (batch, safe_before) = (self.limits.batch.get() as u64, lp.counters().safe_events);
        let spent = |counters: &Counters| {
            let safe = counters.safe_events - safe_before;
            counters.events_executed - executed_before - safe + safe / SAFE_PER_SPECULATIVE
        };
        while spent(lp.counters()) + (self.passed_over.len() as u64) < batch {
            let Some(next) = self.next_event(lp) else {
                stall = Some(Activity::Idle);
                break;
            };
            if (self.control.may_be_long(lp, next)
                || lp.event(next).key.receive >= self.safe() && lp.counters().safe_events > safe_before)
                && lp.counters().remote_messages > posted_before
            {
                break;
            }
            match self.admit(lp, next) {
                Admission::Run => self.execute(lp, next),
                Admission::SuspendObject if self.control.set_aside(lp, next) => self.passed_over.push(next),
                Admission::SuspendObject | Admission::HoldLp => {
                    stall = Some(Activity::Held);
                    break;
                }
            }
        }
        let executed = lp.counters().events_executed - executed_before;
        self.events_since_collection += executed as usize;
        if executed > 0 {
            self.measure_queues(lp);
        }
        if !self.passed_over.is_empty() && (stall.is_some() || executed == 0) {
            stall = Some(Activity::Held);
        }
        while let Some(event) = self.passed_over.pop() {
            self.deliver(lp, event);
        }
        if let Some(throttle) = &mut self.throttle {
            throttle.end_batch(lp);
        }
        stall.unwrap_or(Activity::Running(executed))
    }

    #[inline]
    fn execute(&mut self, lp: &mut Lp, next: EventHandle) {
        let (stamp, object, before) =
            (lp.event(next).key.receive, lp.event(next).target, lp.counters().events_executed);
        // An object that has a history keeps it unbroken, until fossil collection frees all of it.
        if stamp < self.safe() && self.history.last(self.control.owner(object)).is_none() {
            self.control.execute_finally(lp, next);
            lp.counters().safe_events += lp.counters().events_executed - before;
            while let Some(event) = lp.next_sent() {
                let sent = self.send(lp, event);
                self.history.output.retire(lp, sent);
            }
        } else {
            self.speculate(lp, next);
        }
        if let Some(known) = &mut self.safe_time {
            known.observe(stamp.time(), lp.counters().events_executed - before);
        }
    }

    #[inline]
    fn speculate(&mut self, lp: &mut Lp, next: EventHandle) {
        self.control.begin_speculation(lp);
        let owner = self.control.owner(lp.event(next).target);
        self.sent.clear();
        self.control.execute(&mut self.history, lp, next, &mut self.sent);
        for index in 0..self.sent.len() {
            let sent = self.send(lp, self.sent[index]);
            self.history.push_sent(owner, sent);
        }
    }

    fn collect_fossils(&mut self, lp: &mut Lp, horizon: Stamp) {
        (self.collected_before, self.events_since_collection) = (horizon, 0);
        let (uncommitted, safe_events) = (self.history.uncommitted(), lp.counters().safe_events);
        if self.history.is_empty() {
            lp.commit_before(horizon);
        } else {
            self.history
                .collect_fossils(lp, horizon, |lp, owner, saved| self.control.collect(lp, owner, saved));
        }
        let has_committed = self.history.uncommitted() < uncommitted
            || std::mem::replace(&mut self.safe_events, safe_events) < safe_events;
        self.watch.observe(has_committed, lp.counters().rollbacks_secondary);
    }

    fn measure_queues(&self, lp: &mut Lp) {
        let (all, volatile) = (lp.events().count() as u64, self.control.volatile_events() as u64);
        let counters = lp.counters();
        counters.queue_samples += 1;
        counters.persistent_queue_total += all - volatile;
        counters.volatile_queue_total += volatile;
    }

    /// After a failure, some objects may be past the end. Their last states must be committed ones.
    fn finish(&mut self, lp: &mut Lp) {
        self.collect_fossils(lp, self.gvt.min(lp.end()).max(self.collected_before));
        let end = EventKey::floor(lp.end());
        for owner in [self.history.speculating(), &self.control.unrecorded_owners()].concat() {
            if self.control.has_passed(&self.history, owner, &end) {
                self.undo(lp, owner, &end);
            }
        }
    }
}

impl<C: LocalControl> Protocol for Optimistic<C> {
    fn step(&mut self, lp: &mut Lp) -> Step {
        self.take_in_mail(lp);
        if let Some(known) = &mut self.safe_time {
            known.update(self.gvt);
        }
        let activity = if self.estimator.is_pausing() { Activity::Held } else { self.run_batch(lp) };
        let floor = self.next_event(lp).map_or(lp.end(), |next| lp.event(next).key.receive);
        // Looking for the next event may have cancelled held sends, and so made new work.
        let activity =
            if activity == Activity::Idle && floor < lp.end() { Activity::Running(0) } else { activity };
        if let Some(known) = &mut self.safe_time {
            let is_holding = self.held.as_ref().is_some_and(|held| !held.is_empty());
            known.promise(lp, floor, is_holding || !self.history.is_empty());
        }
        let is_patient = activity == Activity::Held
            && self.history.is_empty()
            && self.safe_time.as_mut().is_some_and(|known| known.expects_promise(lp, floor));
        let news =
            self.estimator.advance(lp, floor, if is_patient { Activity::Running(0) } else { activity });
        if let Some(gvt) = news {
            self.gvt = gvt;
            lp.counters().gvt_rounds += 1;
        }
        if self.gvt >= lp.end() {
            self.finish(lp);
            return Step::Done;
        }
        let is_running = matches!(activity, Activity::Running(_));
        // A pass visits every speculating object, so it waits until enough events have paid for it.
        let is_worthwhile =
            !is_running || 2 * self.events_since_collection >= self.history.speculating().len();
        let horizon = self.gvt.max(self.safe().min(floor));
        let collects = horizon > self.collected_before && is_worthwhile;
        if collects {
            self.collect_fossils(lp, horizon);
        }
        if is_running || collects || news.is_some() { Step::Busy } else { Step::Waiting }
    }

    fn settle(&mut self, lp: &mut Lp) {
        self.take_in_mail(lp);
    }
}
