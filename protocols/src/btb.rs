//! Breathing Time Buckets (J. Steinman, "SPEEDES: a multiple-synchronization environment for parallel
//! discrete-event simulation", 1992).
//!
//! In each cycle an LP runs its events optimistically, and keeps to itself what they send to other LPs.
//! The earliest of those is its *local event horizon*, where it stops and tells the others. The least of
//! all is the *event horizon*: no event before it can be affected by another LP. Those are committed,
//! and only then are their messages released. Later ones are rolled back, which needs no anti-message.
//!
//! Two departures. An event for the same LP joins the input queue at once, and so does not bring the
//! horizon nearer. And an LP that has filled `history_budget` ends its cycle with the stamp that it is in.

use std::num::{NonZeroU64, NonZeroUsize};

use serde::{Deserialize, Serialize};
use warpline_kernel::history::Sent;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::metrics::{Counter, Series};
use warpline_kernel::protocol::{
    Arrival, EventHandle, Lp, Mail, Protocol, ProtocolPlugin, Signal, Step, Topic,
};
use warpline_kernel::registry::Plugin;
use warpline_kernel::{Config, LpId, Stamp};

use crate::optimistic::{Parts, Speculation, TimeWarp};

inventory::submit!(
    Plugin::new("protocol", "btb", "Breathing Time Buckets: optimistic within an LP, with no anti-messages")
        .options(&[
            ("batch", "events between two looks at the mail"),
            ("history_budget", "uncommitted events at which an LP ends its cycle"),
        ])
);

/// The sender's local event horizon.
const HORIZON: u8 = 0;
/// The sender has released all its messages of the cycle.
const RELEASED: u8 = 1;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    batch: NonZeroUsize,
    history_budget: NonZeroU64,
}

impl Default for Options {
    fn default() -> Options {
        Options { batch: Parts::BATCH, history_budget: Parts::HISTORY_BUDGET }
    }
}

#[typetag::serde(name = "btb")]
impl ProtocolPlugin for Options {
    fn broadcasts(&self) -> bool {
        true
    }

    fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        let mut buckets = Buckets {
            options: *self,
            work: Speculation::new(TimeWarp::new(config, lp)?, lp.lps()),
            phase: Phase::Exchanging,
            committed: Stamp::ZERO,
            horizon: Stamp::INFINITY,
            latest: None,
            heard: [0; 2],
            unreleased: Vec::new(),
            arrived: Vec::new(),
            cycles: Counter::new("btb", "cycles"),
            events_per_cycle: Series::new("btb", "events_per_cycle"),
        };
        while let Some(first) = lp.next_sent() {
            if lp.remote_home(first).is_some() { buckets.unreleased.push(first) } else { lp.enqueue(first) }
        }
        buckets.release_sent_before(lp, Stamp::INFINITY);
        Ok(Box::new(buckets))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Running,
    /// It has told its local horizon, and waits for the others'.
    Agreeing,
    /// It has released its messages, and waits for the others'.
    Exchanging,
}

struct Buckets {
    options: Options,
    work: Speculation<TimeWarp>,
    phase: Phase,
    /// The last cycle's event horizon, and the least that is known for this one.
    committed: Stamp,
    horizon: Stamp,
    /// The stamp of this cycle's last event.
    latest: Option<Stamp>,
    /// How many other LPs have sent each kind of signal. None can be a whole cycle ahead.
    heard: [usize; 2],
    unreleased: Vec<EventHandle>,
    /// Messages that another LP released before this one had rolled back.
    arrived: Vec<EventHandle>,
    cycles: Counter,
    events_per_cycle: Series,
}

fn broadcast(lp: &mut Lp, kind: u8, stamp: Stamp) {
    lp.broadcast(Signal { topic: Topic::Protocol, kind, stamp, word: 0 });
}

impl Buckets {
    fn take_in_mail(&mut self, lp: &mut Lp) {
        while let Some(arrival) = lp.receive() {
            match arrival {
                Arrival::Event { handle, .. } => self.arrived.push(handle),
                Arrival::Signal { signal, .. } => {
                    self.heard[usize::from(signal.kind)] += 1;
                    self.horizon = self.horizon.min(signal.stamp);
                }
            }
        }
    }

    /// Whether every other LP has sent this kind of signal. If so, the count begins anew.
    fn has_heard_all(&mut self, lp: &Lp, kind: u8) -> bool {
        let heard = &mut self.heard[usize::from(kind)];
        heard.checked_sub(lp.lps() - 1).map(|left| *heard = left).is_some()
    }

    /// Runs a batch, and tells the local horizon if it gets there.
    fn run_batch(&mut self, lp: &mut Lp) {
        for _ in 0..self.options.batch.get() {
            let stamp = lp.next_stamp();
            let is_full = self.work.history().uncommitted() >= self.options.history_budget.get()
                || lp.is_short_of_memory();
            let ends_cycle = stamp >= self.horizon || is_full && self.latest.is_some_and(|last| stamp > last);
            let Some(next) = self.work.next_event(lp).filter(|_| !ends_cycle) else {
                (self.horizon, self.phase) = (self.horizon.min(stamp), Phase::Agreeing);
                return broadcast(lp, HORIZON, self.horizon);
            };
            self.latest = Some(stamp);
            let owner = self.work.execute(lp, next);
            while let Some(event) = lp.next_sent() {
                if lp.remote_home(event).is_some() {
                    self.horizon = self.horizon.min(lp.event(event).key.receive);
                    self.unreleased.push(event);
                } else {
                    self.work.history().push_sent(owner, Sent::Local(event));
                    lp.enqueue(event);
                }
            }
            if lp.is_recalled() {
                return;
            }
        }
    }

    /// Commits the events before `horizon`, and undoes the others with all that they sent.
    fn cut(&mut self, lp: &mut Lp, horizon: Stamp) {
        // An interrupt may have brought the end nearer since the LPs agreed.
        let (horizon, mut sends) = (horizon.min(lp.end()), Vec::new());
        if self.latest.take().is_some_and(|last| last >= horizon) {
            lp.counters().rollbacks_primary += self.work.roll_back_all(lp, horizon, &mut sends);
        }
        sends.into_iter().for_each(|sent| lp.cancel(sent.event()));
        self.events_per_cycle.record(self.work.history().uncommitted() as f64);
        self.work.collect_fossils(lp, horizon);
        self.release_sent_before(lp, horizon);
    }

    fn release_sent_before(&mut self, lp: &mut Lp, horizon: Stamp) {
        for event in self.unreleased.drain(..) {
            if lp.event(event).key.send < horizon {
                lp.post(lp.placement().lp_of(lp.event(event).target), event, 0);
            }
            lp.release(event);
        }
        broadcast(lp, RELEASED, Stamp::INFINITY);
    }
}

impl Protocol for Buckets {
    fn step(&mut self, lp: &mut Lp) -> Step {
        self.take_in_mail(lp);
        if self.committed >= lp.end() {
            // Another LP's failure, or an interrupt, has ended the run with the last cycle.
            self.cut(lp, self.committed);
            return Step::Done;
        }
        if self.phase == Phase::Exchanging && self.has_heard_all(lp, RELEASED) {
            self.arrived.drain(..).for_each(|event| lp.enqueue(event));
            self.phase = Phase::Running;
        }
        if self.phase == Phase::Running {
            self.run_batch(lp);
        }
        if self.phase == Phase::Agreeing && self.has_heard_all(lp, HORIZON) {
            self.committed = std::mem::replace(&mut self.horizon, Stamp::INFINITY);
            self.cut(lp, self.committed);
            self.cycles.add((lp.id() == LpId(0)).into());
            self.phase = Phase::Exchanging;
            return Step::Busy;
        }
        if self.phase == Phase::Running { Step::Busy } else { Step::Waiting }
    }

    fn settle(&mut self, lp: &mut Lp) {
        self.take_in_mail(lp);
        self.arrived.drain(..).for_each(|event| lp.enqueue(event));
    }
}
