//! The simulated cluster: every LP in one thread, each with a modelled clock.
//!
//! It is itself a sequential simulation, whose events are the protocols' steps and the arrivals of
//! packets. A step sees the packets that arrived before it began, and what it sends leaves when it
//! ends, as on threads. The wall clock decides only when output and progress are passed on,
//! unless the run is interrupted or short of memory.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crossbeam::channel::Receiver;

use super::exchange::Exchange;
use super::messages::{Order, Post};
use super::network::Network;
use super::runner::{Assemble, Runner};
use crate::lp::{Clock, Cost, Mail, Packet};
use crate::machine::panics;
use crate::results::{LpOutcome, Modelled, RunError};
use crate::strategies::Cluster;
use crate::strategies::protocol::Step;
use crate::vocabulary::LpId;

/// How the message of a run that ends with every LP waiting begins.
pub(crate) const DEADLOCK: &str = "deadlock";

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

struct Node<'a> {
    runner: Runner<'a>,
    status: Status,
    /// What has arrived since its last step, which pays for it.
    unread: Vec<Packet>,
}

pub(crate) fn drive(
    cluster: &Cluster,
    assemble: &dyn Assemble,
    exchange: &Exchange<'_>,
    orders: &Receiver<Post>,
) -> Result<(), RunError> {
    let (mut nodes, mut agenda) = (Vec::with_capacity(exchange.lps), Agenda::default());
    for id in LpId::all(exchange.lps) {
        let clock = Clock::Modelled(Box::new(cluster.clock_of(id)));
        let runner = guarded(id, || Runner::new(id, clock, assemble, exchange))??;
        nodes.push(Node { runner, status: Status::Ready, unread: Vec::new() });
        agenda.add(0, Happening::Step(id));
    }
    let mut network = Network::new(cluster);
    let mut next_heartbeat = Instant::now() + exchange.heartbeat();
    while let Some(((now, _), happening)) = agenda.happenings.pop_first() {
        match happening {
            Happening::Arrival(to, packet) => {
                network.deliver(packet.from, to, now);
                nodes[to.index()].receive(now, packet, &mut agenda);
            }
            Happening::Step(id) => {
                // If this is its alarm, an order below must not wake it for a second step.
                nodes[id.index()].status = Status::Ready;
                // Modelled time stands still while the LP whose turn it is waits for the supervisor.
                while !orders.is_empty() || !nodes[id.index()].runner.may_step() {
                    let Some((to, order)) = next_order(orders) else { return Ok(()) };
                    nodes[to.index()].obey(now, order, &mut agenda);
                }
                if nodes[0].runner.survey_at.take_if(|due| nanos(*due) <= now).is_some() {
                    nodes.iter_mut().for_each(|node| node.runner.obey(Order::Survey));
                    // And until the verdict has reached every LP, so that a run with moves repeats.
                    while nodes[0].runner.survey_at.is_none()
                        || nodes.iter().any(|node| node.runner.is_paused)
                    {
                        let Some((to, order)) = next_order(orders) else { return Ok(()) };
                        nodes[to.index()].obey(now, order, &mut agenda);
                    }
                }
                nodes[id.index()].step(now, &mut agenda, &mut network)?;
                if Instant::now() >= next_heartbeat {
                    nodes.iter_mut().for_each(|node| node.runner.pulse());
                    next_heartbeat = Instant::now() + exchange.heartbeat();
                }
            }
        }
    }
    nodes.iter_mut().for_each(|node| node.runner.pulse());
    check_all_done(&nodes)?;
    nodes.iter_mut().for_each(Node::take_in);
    while let Some((to, order)) = next_order(orders) {
        let runner = &mut nodes[to.index()].runner;
        runner.obey(order);
        guarded(to, || runner.try_to_conclude())?;
    }
    Ok(())
}

/// Waits for an order. Returns `None` when the run is over.
fn next_order(orders: &Receiver<Post>) -> Option<(LpId, Order)> {
    match orders.recv() {
        Ok(Post::Order(to, order)) if !matches!(order, Order::Abort) => Some((to, order)),
        _ => None,
    }
}

impl Node<'_> {
    fn now(&self) -> u64 {
        nanos(self.runner.lp.clock())
    }

    fn take_in(&mut self) {
        self.unread.drain(..).for_each(|packet| self.runner.deliver(packet));
    }

    fn wake(&mut self, now: u64, agenda: &mut Agenda) {
        if let Status::Waiting(alarm) = self.status {
            if let Some(slot) = alarm {
                agenda.happenings.remove(&slot);
            }
            agenda.add(now.max(self.now()), Happening::Step(self.runner.lp.id()));
            self.status = Status::Ready;
        }
    }

    fn obey(&mut self, now: u64, order: Order, agenda: &mut Agenda) {
        if matches!(order, Order::StopAfter(_)) {
            self.wake(now, agenda);
        }
        self.runner.obey(order);
    }

    fn receive(&mut self, now: u64, packet: Packet, agenda: &mut Agenda) {
        self.wake(now, agenda);
        self.unread.push(packet);
    }

    fn step(&mut self, now: u64, agenda: &mut Agenda, network: &mut Network<'_>) -> Result<(), RunError> {
        let id = self.runner.lp.id();
        let (waited, lp) = (now.saturating_sub(self.now()), &mut self.runner.lp);
        lp.modelled_clock().expect("a simulated LP is built with a modelled clock").wait(waited);
        lp.timings.blocked += Duration::from_nanos(waited);
        lp.charge(Cost::Step, 1);
        self.unread.iter().for_each(|packet| lp.charge_packet(packet));
        self.take_in();
        let step = guarded(id, || self.runner.step())?;

        while let Some((to, packet)) = self.runner.lp.next_outgoing() {
            *self.runner.sent.entry(to) += 1;
            self.runner.lp.charge_packet(&packet);
            agenda.add(network.arrival(id, to, self.now()), Happening::Arrival(to, packet));
        }

        let (now, alarm) = (self.now(), self.runner.lp.alarm.take());
        self.runner.lp.observe(Duration::from_nanos(now));
        self.runner.end_step(step);
        self.status = match step {
            Step::Busy => {
                agenda.add(now, Happening::Step(id));
                Status::Ready
            }
            Step::Waiting => {
                Status::Waiting(alarm.map(|alarm| agenda.add(nanos(alarm).max(now), Happening::Step(id))))
            }
            Step::Done => Status::Done,
        };
        Ok(())
    }
}

fn nanos(time: Duration) -> u64 {
    u64::try_from(time.as_nanos()).unwrap_or(u64::MAX)
}

/// Runs an LP's code, and names the LP if it panics.
fn guarded<T>(lp: LpId, work: impl FnOnce() -> T) -> Result<T, RunError> {
    panics::catch_quietly(work).map_err(|cause| RunError::Aborted(format!("{lp} {cause}")))
}

fn check_all_done(nodes: &[Node<'_>]) -> Result<(), RunError> {
    let waiting = || nodes.iter().filter(|node| !matches!(node.status, Status::Done));
    let Some(last) = waiting().min_by_key(|node| node.runner.lp.horizon()) else { return Ok(()) };
    Err(RunError::Aborted(format!(
        "{DEADLOCK}: {} of {} LPs wait, with no message in flight and no alarm set. {} has committed \
         nothing from {} on",
        waiting().count(),
        nodes.len(),
        last.runner.lp.id(),
        last.runner.lp.horizon(),
    )))
}

pub(crate) fn figures(cluster: &Cluster, lps: &[LpOutcome]) -> Modelled {
    let run_time = lps.iter().map(|lp| lp.elapsed).max().unwrap_or_default();
    // What an event costs where nothing is undone, shared out over the events that were committed.
    let useful = |lp: &LpOutcome| {
        let spent = |(cost, key): &(Cost, &str)| match cost {
            Cost::Event | Cost::Transition | Cost::EventByte | Cost::Queue => {
                lp.charged[*key] as f64 * cluster.price(*cost)
            }
            _ => 0.0,
        };
        let ran = (lp.counters.events_executed + lp.counters.events_replayed).max(1);
        Cost::ALL.iter().map(spent).sum::<f64>() / ran as f64 * lp.counters.events_committed as f64
    };
    let useful_nanos: f64 = lps.iter().map(useful).sum();
    Modelled { run_time, speed_up: useful_nanos / nanos(run_time) as f64 }
}
