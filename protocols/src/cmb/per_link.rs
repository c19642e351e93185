//! Chandy-Misra-Bryant, link by link.
//!
//! Each incoming link has a clock, set by its last null message. Events before the least clock are
//! safe. An LP promises, on each outgoing link, the earliest that it could still run plus that link's
//! lookahead. Events themselves promise nothing, since an LP does not send them in order of time.
//! Where a layer works out its own lookahead, the promise is the least of what its pending work may send
//! and of its reaction to what may yet arrive. That never falls.
//!
//! Null messages alone cross an idle gap one lookahead at a time, never cross it on a cycle of zero
//! lookahead, and never learn that no event is left. So an LP whose promises have risen `patience`
//! times with no event run stops sending them, and asks for GVT: the time of the next event
//! anywhere. That is the deadlock recovery of Chandy and Misra (1981), and it also ends the run.

use warpline_kernel::gvt::{Activity, Gvt};
use warpline_kernel::protocol::{Arrival, Lp, Protocol, Step, Topic};
use warpline_kernel::{Config, LpId, Stamp, Time};

use super::null_message::{accept, send_null};
use super::options::Options;

/// An LP that has more to run sends no more null messages than this while it advances by one lookahead.
const PROMISES_PER_LOOKAHEAD: u64 = 4;

pub(super) struct PerLink {
    options: Options,
    is_dynamic: bool,
    /// The clock of the link from each neighbour, in the order of their numbers.
    clocks: Vec<(LpId, Stamp)>,
    /// The LPs that this one may send to, each with the last promise to it.
    outgoing: Vec<(LpId, Stamp)>,
    /// No event before this can still arrive.
    safe: Stamp,
    /// Promises since the last event or GVT.
    idle_promises: u32,
    estimator: Box<dyn Gvt>,
    gvt: Stamp,
    lead: Lead,
}

/// Keeps an LP that waits on nobody from filling the queues of those that it feeds.
#[derive(Default)]
struct Lead {
    /// Where the LP was when it began its current allowance of events.
    mark: Stamp,
    events: u64,
}

impl Lead {
    /// The next allowance begins once every LP has reached the start of this one.
    fn is_spent(&mut self, allowance: u64, horizon: Stamp, gvt: Stamp) -> bool {
        if self.events >= allowance && gvt >= self.mark {
            *self = Lead { mark: horizon, events: 0 };
        }
        self.events >= allowance
    }
}

impl PerLink {
    pub(super) fn new(options: Options, config: &Config, lp: &mut Lp) -> PerLink {
        let (neighbours, is_dynamic) = (lp.neighbours(), lp.has_dynamic_lookahead());
        let (outgoing, unlinked): (Vec<_>, Vec<_>) =
            neighbours.iter().partition(|&&other| lp.may_send_to(other));
        // A neighbour does not know which ways their link is used.
        unlinked.into_iter().for_each(|other| send_null(lp, other, Stamp::INFINITY, 0));
        let later = Stamp::at(Time::from_nanos(1));
        if !is_dynamic && outgoing.iter().any(|&to| lp.earliest_reaction_on(to, later).time() == later.time())
        {
            lp.notify(
                "cmb has no lookahead between these LPs, so it may take a round of GVT for each instant, and \
                 far longer than the sequential run. Use --config timewarp.toml, or declare `Model::lookahead`",
            );
        }
        PerLink {
            options,
            is_dynamic,
            clocks: neighbours.into_iter().map(|from| (from, Stamp::ZERO)).collect(),
            outgoing: outgoing.into_iter().map(|to| (to, Stamp::ZERO)).collect(),
            safe: Stamp::ZERO,
            idle_promises: 0,
            estimator: config.gvt.build(),
            gvt: Stamp::ZERO,
            lead: Lead::default(),
        }
    }

    fn take_in_mail(&mut self, lp: &mut Lp) {
        while let Some(arrival) = lp.receive() {
            match arrival {
                Arrival::Event { handle, tag, .. } => {
                    self.estimator.received(tag as u8);
                    accept(lp, handle, self.safe);
                }
                Arrival::Signal { from, signal } if signal.topic == Topic::Gvt => {
                    self.estimator.receive(from, signal);
                }
                Arrival::Signal { from, signal } => {
                    let link = self.clocks.partition_point(|&(other, _)| other < from);
                    self.clocks[link].1 = signal.stamp;
                }
            }
        }
        // An event at GVT may still be in flight. The promises that GVT raises travel behind it.
        self.safe =
            self.clocks.iter().map(|&(_, clock)| clock).min().unwrap_or(Stamp::INFINITY).max(self.gvt);
    }

    /// Whether the LP could begin its first batch while the others, for want of its promise, cannot
    /// begin theirs. They would be a batch behind, which an interrupt must then wait for.
    fn owes_first_promise(&self, lp: &mut Lp) -> bool {
        if lp.counters().events_executed > 0 || self.is_dynamic {
            return false;
        }
        let next = lp.next_stamp();
        let is_owed = |&(to, promised): &(LpId, Stamp)| {
            promised <= next && lp.earliest_reaction_on(to, next) > promised
        };
        next < self.safe.min(lp.end())
            && self.outgoing.iter().any(is_owed)
            && self.idle_promises < self.options.patience.get()
    }

    /// Where the batch must end. One event of a layer can be long, so it stops at its last promise, which
    /// others may be waiting at. Going on would have the LPs take turns, where they could run side by side.
    fn batch_end(&self, lp: &mut Lp) -> Stamp {
        let promised = self.outgoing.iter().map(|&(_, promised)| promised).filter(|_| self.is_dynamic).min();
        promised
            .filter(|&promised| promised > lp.next_stamp())
            .map_or(self.safe, |first| first.min(self.safe))
    }

    /// Returns false if it has a better promise, but has lost patience.
    fn promise(&mut self, lp: &mut Lp, horizon: Stamp, is_busy: bool) -> bool {
        let mut has_promised = false;
        let (own, cause) = match self.is_dynamic {
            true if lp.next_event().is_some() => (lp.earliest_output(), self.safe),
            true => (Stamp::INFINITY, self.safe),
            false => (Stamp::INFINITY, horizon),
        };
        for (to, promised) in &mut self.outgoing {
            let promise = own.min(lp.earliest_reaction_on(*to, cause));
            let [gain, lookahead] =
                [*promised, horizon].map(|earlier| promise.time().since(earlier.time()).as_nanos());
            if promise <= *promised || is_busy && gain < lookahead / PROMISES_PER_LOOKAHEAD {
                continue;
            }
            if self.idle_promises >= self.options.patience.get() {
                return false;
            }
            (*promised, has_promised) = (promise, true);
            send_null(lp, *to, promise, 0);
        }
        self.idle_promises += u32::from(has_promised);
        true
    }
}

impl Protocol for PerLink {
    fn step(&mut self, lp: &mut Lp) -> Step {
        self.take_in_mail(lp);
        let is_ahead = self.lead.is_spent(self.options.lead.get(), lp.next_stamp().min(self.safe), self.gvt);
        let is_held = is_ahead || self.estimator.is_pausing() || self.owes_first_promise(lp);
        let batch = if is_held { 0 } else { self.options.batch.get() };
        let end = self.batch_end(lp);
        let ran = lp.run_before(end, batch, |_, event| self.estimator.sent(event.key.receive).into());
        if ran > 0 {
            self.idle_promises = 0;
            self.lead.events += ran as u64;
        }
        let next = lp.next_stamp();
        let horizon = next.min(self.safe);
        lp.commit_before(horizon);
        let activity = if !self.promise(lp, horizon, ran == self.options.batch.get()) || is_ahead {
            Activity::Held
        } else if next < lp.end() {
            // With no fossils to collect, an LP that is running or blocked has no use for GVT.
            Activity::Running(0)
        } else {
            Activity::Idle
        };
        let news = self.estimator.advance(lp, next, activity);
        if let Some(gvt) = news {
            (self.gvt, self.idle_promises) = (gvt, 0);
            lp.counters().gvt_rounds += 1;
        }
        if self.gvt >= lp.end() {
            Step::Done
        } else if ran > 0 || news.is_some() || (batch == 0 && !is_ahead && !self.estimator.is_pausing()) {
            Step::Busy
        } else {
            Step::Waiting
        }
    }
}
