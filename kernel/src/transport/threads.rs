//! The loop of an LP that has a thread to itself, in a run of one process or of many. Within a
//! process, packets move over channels as they are, with no serialisation.

use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::Receiver;

use super::exchange::{Exchange, HEARTBEAT, Peers};
use super::messages::Post;
use super::runner::{Assemble, Runner};
use crate::lp::Clock;
use crate::results::RunError;
use crate::strategies::protocol::Step;
use crate::vocabulary::LpId;

/// How long a waiting LP that has a core to itself watches its mailbox, without the cost of a yield.
const SPINNING: Duration = Duration::from_micros(20);
/// A yield that takes longer than this has let another thread run.
const HANDOVER: Duration = Duration::from_nanos(1500);
/// How long a waiting LP keeps asking for packets, yielding its core, before it sleeps. Most waits
/// are shorter than a sleep and a wake-up take.
const POLLING: Duration = Duration::from_micros(200);
/// The longest sleep while waiting for what wakes nobody: another process, or room in a mailbox.
const NAP: Duration = Duration::from_millis(1);
/// Packets between two looks at a mailbox's length, which contend with its reader.
const LOOK_INTERVAL: u64 = 64;

struct Driver<'a> {
    runner: Runner<'a>,
    exchange: &'a Exchange<'a>,
    inbox: &'a Receiver<Post>,
    /// LPs whose mailboxes this one may have filled.
    crowded: Vec<LpId>,
    /// Whether its last yield gave the core to another thread, which may be the LP that it waits for.
    has_handed_over: bool,
}

pub(crate) fn drive(
    id: LpId,
    assemble: &dyn Assemble,
    exchange: &Exchange<'_>,
    inbox: &Receiver<Post>,
) -> Result<(), RunError> {
    let mut runner = Runner::new(id, Clock::Wall(Instant::now()), assemble, exchange)?;
    let lps = exchange.local_lps().count();
    let shares_a_core = lps > 1 && thread::available_parallelism().is_ok_and(|cores| lps > cores.get());
    runner.lp.shares_a_core = shares_a_core;
    let mut driver = Driver { runner, exchange, inbox, crowded: Vec::new(), has_handed_over: false };
    let mut next_heartbeat = exchange.heartbeat();
    while !driver.runner.has_ended() {
        exchange.pump();
        // Only what is there now, so that a flooding neighbour cannot keep this LP from its step.
        inbox.try_iter().take(inbox.len()).try_for_each(|post| driver.take(post))?;
        driver.runner.try_to_conclude();
        if !driver.runner.may_step() {
            driver.wait(HEARTBEAT)?;
            continue;
        }
        // An LP that waits for room still empties its own mailbox, so mutual floods cannot deadlock.
        let pause = if driver.is_congested() { Some(NAP) } else { driver.step()? };
        let clock = driver.runner.lp.clock();
        driver.runner.lp.observe(clock);
        if clock >= next_heartbeat {
            driver.runner.pulse();
            next_heartbeat = clock + exchange.heartbeat();
        }
        if let Some(longest) = pause {
            driver.wait(longest)?;
        } else if shares_a_core {
            // An LP that kept its core for a whole time slice would run far ahead of those that have none.
            thread::yield_now();
        }
    }
    Ok(())
}

impl Driver<'_> {
    fn take(&mut self, post: Post) -> Result<(), RunError> {
        match post {
            Post::Packet(packet) => self.runner.deliver(packet),
            #[cfg(feature = "mpi")]
            Post::Encoded(bytes) => self.runner.deliver(self.runner.lp.decode_packet(&bytes)?),
            Post::Order(_, order) => self.runner.obey(order),
        }
        Ok(())
    }

    fn is_congested(&mut self) -> bool {
        self.crowded.retain(|&lp| self.exchange.is_crowded(lp));
        !self.crowded.is_empty() || self.exchange.peers.is_some_and(Peers::is_congested)
    }

    /// Returns how long to wait for mail before the next step, if at all.
    fn step(&mut self) -> Result<Option<Duration>, RunError> {
        let step = self.runner.step();
        let Runner { lp, sent, .. } = &mut self.runner;
        while let Some((to, packet)) = lp.next_outgoing() {
            self.exchange.send(lp, to, packet)?;
            let sent = sent.entry(to);
            *sent += 1;
            if sent.is_multiple_of(LOOK_INTERVAL) {
                self.crowded.push(to);
            }
        }
        self.runner.end_step(step);
        let lp = &mut self.runner.lp;
        Ok(match (step, lp.alarm.take()) {
            (Step::Waiting, Some(alarm)) => Some(alarm.saturating_sub(lp.clock()).min(HEARTBEAT)),
            (Step::Waiting, None) => Some(HEARTBEAT),
            _ => self.runner.is_held.then_some(HEARTBEAT),
        })
    }

    fn wait(&mut self, longest: Duration) -> Result<(), RunError> {
        let start = Instant::now();
        let may_spin =
            !self.runner.lp.shares_a_core && !self.has_handed_over && self.exchange.peers.is_none();
        while self.inbox.is_empty() && !self.runner.has_ended() {
            let waited = start.elapsed();
            if waited >= longest {
                break;
            } else if waited < SPINNING && may_spin {
                (0..4).for_each(|_| std::hint::spin_loop());
            } else if waited < POLLING {
                thread::yield_now();
                self.has_handed_over = start.elapsed() > waited + HANDOVER;
            } else {
                // Naps grow with the wait, so that they add a bounded share to it.
                let nap = if self.exchange.peers.is_some() { NAP.min(waited / 8) } else { longest };
                if let Ok(post) =
                    self.inbox.recv_timeout(nap.min(longest - waited).min(self.exchange.patience()))
                {
                    self.take(post)?;
                    break;
                }
            }
            self.exchange.pump();
        }
        self.runner.lp.timings.blocked += start.elapsed();
        Ok(())
    }
}
