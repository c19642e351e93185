//! The simulated cluster: every LP in one thread, each with a modelled clock.
//!
//! It is itself a sequential simulation, whose events are the protocols' steps and the arrivals of
//! packets. A step sees the packets that arrived before it began, and what it sends leaves when it
//! ends, as on threads. The wall clock decides only when output and progress are passed on.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::cluster::{Cluster, ModelledClock, Network};
use super::{Assemble, Clock, DEADLOCK, Finished, PROGRESS_INTERVAL, SHIPMENT, overall, progress_of};
use crate::collector::Collector;
use crate::lp::Packet;
use crate::protocol::{Lp, Mail, Protocol, Step};
use crate::{LpId, LpOutcome, Modelled, RunError, Stamp, panics};

/// A modelled time in nanoseconds, then the order of scheduling.
type Slot = (u64, u64);

enum Happening {
    Step(LpId),
    Arrival(LpId, Packet),
}

#[derive(Default)]
struct Agenda {
    happenings: BTreeMap<Slot, Happening>,
    scheduled: u64,
}

impl Agenda {
    fn add(&mut self, time: u64, happening: Happening) -> Slot {
        self.scheduled += 1;
        self.happenings.insert((time, self.scheduled), happening);
        (time, self.scheduled)
    }
}

enum Status {
    /// Its next step is on the agenda.
    Ready,
    /// It steps when a packet arrives, or at its alarm.
    Waiting(Option<Slot>),
    Done,
}

struct Node {
    lp: Lp,
    protocol: Box<dyn Protocol>,
    status: Status,
    /// Messages that have arrived since its last step, which pays for them.
    unread: usize,
}

pub(super) fn run(
    cluster: &Cluster,
    lps: usize,
    assemble: &Assemble<'_>,
    collector: &mut Collector<'_>,
) -> Result<Finished, RunError> {
    let (mut nodes, mut agenda) = (Vec::with_capacity(lps), Agenda::default());
    for id in LpId::all(lps) {
        let (lp, protocol) = guarded(id, || assemble(id, Clock::Modelled(cluster.clock_of(id))))??;
        nodes.push(Node { lp, protocol, status: Status::Ready, unread: 0 });
        agenda.add(0, Happening::Step(id));
    }
    let mut network = Network::new(cluster, lps);
    let started = Instant::now();
    let mut next_report = started + PROGRESS_INTERVAL;
    while let Some(((now, _), happening)) = agenda.happenings.pop_first() {
        match happening {
            Happening::Arrival(to, packet) => nodes[to.index()].receive(now, packet, &mut agenda),
            Happening::Step(id) => {
                let node = &mut nodes[id.index()];
                node.step(now, &mut agenda, &mut network)?;
                if node.lp.unshipped() >= SHIPMENT {
                    collector.accept(node.lp.shipment())?;
                }
                if Instant::now() >= next_report {
                    ship_all(&mut nodes, collector)?;
                    collector.progress(overall(nodes.iter_mut().map(|node| progress_of(&mut node.lp))))?;
                    next_report = Instant::now() + PROGRESS_INTERVAL;
                }
            }
        }
    }
    ship_all(&mut nodes, collector)?;
    check_all_done(&nodes)?;
    let lps: Vec<_> =
        nodes.iter().map(|node| guarded(node.lp.id(), || node.lp.outcome())).collect::<Result<_, _>>()?;
    Ok(Finished { modelled: Some(figures(cluster, &lps)), lps, started })
}

impl Node {
    fn now(&self) -> u64 {
        nanos(self.lp.clock())
    }

    fn clock(&mut self) -> &mut ModelledClock {
        match &mut self.lp.clock {
            Clock::Modelled(clock) => clock,
            Clock::Wall(_) => unreachable!("a simulated LP is built with a modelled clock"),
        }
    }

    fn receive(&mut self, now: u64, packet: Packet, agenda: &mut Agenda) {
        match self.status {
            Status::Done => return,
            Status::Ready => {}
            Status::Waiting(alarm) => {
                if let Some(slot) = alarm {
                    agenda.happenings.remove(&slot);
                }
                agenda.add(now.max(self.now()), Happening::Step(self.lp.id()));
                self.status = Status::Ready;
            }
        }
        self.unread += packet.letters.len();
        self.lp.deliver(packet);
    }

    fn step(&mut self, now: u64, agenda: &mut Agenda, network: &mut Network<'_>) -> Result<(), RunError> {
        let id = self.lp.id();
        let (waited, unread) = (now.saturating_sub(self.now()), std::mem::take(&mut self.unread));
        self.clock().pass(waited);
        self.lp.timings.blocked += Duration::from_nanos(waited);
        self.clock().charge_step();
        self.clock().charge_messages(unread);
        let step = guarded(id, || self.protocol.step(&mut self.lp))?;

        let (mut clock, counters) = (*self.clock(), *self.lp.counters());
        for (to, packet) in self.lp.outgoing() {
            clock.charge_messages(packet.letters.len());
            agenda.add(network.arrival(id, to, clock.nanos(&counters)), Happening::Arrival(to, packet));
        }
        *self.clock() = clock;

        let (now, alarm) = (self.now(), self.lp.alarm.take());
        self.lp.observe(Duration::from_nanos(now));
        self.status = match step {
            Step::Busy => {
                agenda.add(now, Happening::Step(id));
                Status::Ready
            }
            Step::Waiting => {
                Status::Waiting(alarm.map(|alarm| agenda.add(nanos(alarm).max(now), Happening::Step(id))))
            }
            Step::Done => {
                self.lp.commit_before(Stamp::INFINITY);
                Status::Done
            }
        };
        Ok(())
    }
}

fn nanos(time: Duration) -> u64 {
    u64::try_from(time.as_nanos()).unwrap_or(u64::MAX)
}

/// Runs an LP's code, whose panic ends the run and not the caller's thread.
fn guarded<T>(lp: LpId, work: impl FnOnce() -> T) -> Result<T, RunError> {
    panics::catch_quietly(work).map_err(|cause| RunError::Aborted(format!("{lp} {cause}")))
}

fn ship_all(nodes: &mut [Node], collector: &mut Collector<'_>) -> std::io::Result<()> {
    nodes.iter_mut().try_for_each(|node| collector.accept(node.lp.shipment()))
}

fn check_all_done(nodes: &[Node]) -> Result<(), RunError> {
    let waiting = || nodes.iter().filter(|node| !matches!(node.status, Status::Done));
    let Some(last) = waiting().min_by_key(|node| node.lp.horizon()) else { return Ok(()) };
    Err(RunError::Aborted(format!(
        "{DEADLOCK}: {} of {} LPs wait, with no message in flight and no alarm set. {} has committed \
         nothing from {} on",
        waiting().count(),
        nodes.len(),
        last.lp.id(),
        last.lp.horizon(),
    )))
}

fn figures(cluster: &Cluster, lps: &[LpOutcome]) -> Modelled {
    let run_time = lps.iter().map(|lp| lp.elapsed).max().unwrap_or_default();
    let committed: u64 = lps.iter().map(|lp| lp.counters.events_committed).sum();
    let useful_nanos = committed as f64 * f64::from(cluster.event_ns);
    Modelled { run_time, speed_up: useful_nanos / nanos(run_time) as f64 }
}
