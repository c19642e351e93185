//! One thread for each LP. Packets move over channels as they are, with no serialisation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use crossbeam::sync::WaitGroup;
use dashmap::DashMap;

use super::{Assemble, Clock, Finished, PROGRESS_INTERVAL, SHIPMENT, STACK_BYTES, overall, progress_of};
use crate::collector::{Collector, Shipment};
use crate::lp::Packet;
use crate::output::Progress;
use crate::protocol::{Lp, Mail, Step};
use crate::{LpId, LpOutcome, RunError, Stamp, panics};

/// How long a waiting LP keeps asking for packets, yielding its core, before it sleeps. Most waits
/// are shorter than a sleep and a wake-up take.
const POLLING: Duration = Duration::from_micros(200);
/// The longest sleep, and the longest that an LP keeps its progress and output to itself.
const HEARTBEAT: Duration = Duration::from_millis(20);

struct Shared {
    mailboxes: Vec<Sender<Packet>>,
    progress: DashMap<LpId, Progress>,
    is_aborted: AtomicBool,
}

pub(super) fn run(
    lps: usize,
    assemble: &Assemble<'_>,
    collector: &mut Collector<'_>,
) -> Result<Finished, RunError> {
    let (mailboxes, inboxes): (Vec<_>, Vec<_>) = (0..lps).map(|_| channel::unbounded()).unzip();
    let progress = LpId::all(lps).map(|lp| (lp, Progress::default())).collect();
    let shared = &Shared { mailboxes, progress, is_aborted: AtomicBool::new(false) };
    // Bounded, so that LPs wait for a slow disk and do not fill memory.
    let (ship, shipments) = channel::bounded(2 * lps);
    let all_built = WaitGroup::new();
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for (id, inbox) in LpId::all(lps).zip(inboxes) {
            let (driver, all_built) = (Driver { shared, inbox, ship: ship.clone() }, all_built.clone());
            let builder = thread::Builder::new().name(id.to_string()).stack_size(STACK_BYTES);
            let spawned = builder.spawn_scoped(scope, move || {
                let result = panics::catch_quietly(|| driver.run(id, assemble, all_built));
                shared
                    .abort_on(result.unwrap_or_else(|cause| Err(RunError::Aborted(format!("{id} {cause}")))))
            });
            let refusal =
                |error| RunError::Aborted(format!("cannot start a thread for {id}: {error}; lower run.lps"));
            threads.push(shared.abort_on(spawned.map_err(refusal)));
        }
        drop(ship);
        all_built.wait();
        let started = Instant::now();
        shared.abort_on(collect(shipments, shared, collector))?;
        let mut lps = Vec::new();
        for thread in threads {
            lps.extend(thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(Finished { lps, started, modelled: None })
    })
}

impl Shared {
    fn abort_on<T>(&self, result: Result<T, RunError>) -> Result<T, RunError> {
        result.inspect_err(|_| self.is_aborted.store(true, Ordering::Relaxed))
    }
}

fn collect(
    shipments: Receiver<Shipment>,
    shared: &Shared,
    collector: &mut Collector<'_>,
) -> Result<(), RunError> {
    let mut next_report = Instant::now() + PROGRESS_INTERVAL;
    loop {
        match shipments.recv_deadline(next_report) {
            Ok(shipment) => collector.accept(shipment)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        if Instant::now() >= next_report {
            collector.progress(overall(shared.progress.iter().map(|entry| *entry)))?;
            next_report = Instant::now() + PROGRESS_INTERVAL;
        }
    }
}

struct Driver<'a> {
    shared: &'a Shared,
    inbox: Receiver<Packet>,
    ship: Sender<Shipment>,
}

impl Driver<'_> {
    /// Returns `None` if the run was aborted elsewhere.
    fn run(
        &self,
        id: LpId,
        assemble: &Assemble<'_>,
        all_built: WaitGroup,
    ) -> Result<Option<LpOutcome>, RunError> {
        let (mut lp, mut protocol) = assemble(id, Clock::Wall(Instant::now()))?;
        all_built.wait();
        lp.clock = Clock::Wall(Instant::now());
        let mut next_heartbeat = HEARTBEAT;
        while !self.shared.is_aborted.load(Ordering::Relaxed) {
            // Only what is there now, so that a flooding neighbour cannot keep this LP from its step.
            self.inbox.try_iter().take(self.inbox.len()).for_each(|packet| lp.deliver(packet));
            let step = protocol.step(&mut lp);
            for (to, packet) in lp.outgoing() {
                // An LP that is done has no use for its mail.
                let _ = self.shared.mailboxes[to.index()].send(packet);
            }
            if step == Step::Done {
                lp.commit_before(Stamp::INFINITY);
                self.publish(&mut lp);
                return Ok(Some(lp.outcome()));
            }
            let clock = lp.clock();
            lp.observe(clock);
            if lp.unshipped() >= SHIPMENT || clock >= next_heartbeat {
                self.publish(&mut lp);
                next_heartbeat = lp.clock() + HEARTBEAT;
            }
            let alarm = lp.alarm.take();
            if step == Step::Waiting {
                self.wait(&mut lp, alarm);
            }
        }
        Ok(None)
    }

    fn publish(&self, lp: &mut Lp) {
        self.shared.progress.insert(lp.id(), progress_of(lp));
        // If the collector has gone, the run is being aborted.
        let _ = self.ship.send(lp.shipment());
    }

    fn wait(&self, lp: &mut Lp, alarm: Option<Duration>) {
        let start = Instant::now();
        let longest = alarm.map_or(HEARTBEAT, |alarm| alarm.saturating_sub(lp.clock()).min(HEARTBEAT));
        while self.inbox.is_empty() && start.elapsed() < longest.min(POLLING) {
            thread::yield_now();
        }
        if let Ok(packet) = self.inbox.recv_deadline(start + longest) {
            lp.deliver(packet);
        }
        lp.timings.blocked += start.elapsed();
    }
}
