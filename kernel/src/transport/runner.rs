//! An LP and its protocol under the supervisor's orders: what every transport drives.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::exchange::Exchange;
use super::messages::{Load, News, Order, Pulse};
use crate::input::Diagnostic;
use crate::lp::{Clock, Lp, Mail, Packet};
use crate::machine::{cores, memory, panics};
use crate::results::{Generation, RunError};
use crate::strategies::protocol::{Protocol, Step};
use crate::vocabulary::{LpId, LpMap, Stamp};

/// Builds an LP and then its protocol, on the thread that will run them.
pub(crate) trait Assemble: Sync {
    fn lp(&self, id: LpId, clock: Clock) -> Result<Lp, Diagnostic>;
    fn protocol(&self, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic>;
    /// Where the parts of checkpoints go.
    fn folder(&self) -> Option<&Path>;
}

/// Committed records that an LP gathers before it ships them.
const SHIPMENT: usize = 4096;
/// Pulses that may be unacknowledged, so that LPs wait for a slow disk and do not fill memory.
const CREDIT: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Built,
    Running,
    Done,
    /// It ends when it has received this many packets in all.
    Concluding(u64, Option<Generation>),
    Ended,
}

pub(super) struct Runner<'a> {
    pub(super) lp: Lp,
    /// It is built once the LP knows its neighbours.
    protocol: Option<Box<dyn Protocol>>,
    assemble: &'a dyn Assemble,
    exchange: &'a Exchange<'a>,
    phase: Phase,
    pub(super) is_paused: bool,
    pub(super) survey_at: Option<Duration>,
    is_waiting: bool,
    pub(super) is_held: bool,
    unacknowledged: u32,
    /// Packets, by destination.
    pub(super) sent: LpMap<u64>,
    received: u64,
    /// What its thread had waited for a core before the run.
    earlier_wait: Duration,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        id: LpId,
        clock: Clock,
        assemble: &'a dyn Assemble,
        exchange: &'a Exchange<'a>,
    ) -> Result<Runner<'a>, RunError> {
        let mut lp = assemble.lp(id, clock)?;
        lp.lps_per_process = exchange.local.len();
        exchange.beacons.insert(id, Arc::clone(lp.beacon()));
        let mut runner = Runner {
            lp,
            protocol: None,
            assemble,
            exchange,
            phase: Phase::Built,
            is_paused: false,
            survey_at: None,
            is_waiting: false,
            is_held: false,
            unacknowledged: 0,
            sent: LpMap::default(),
            received: 0,
            earlier_wait: Duration::ZERO,
        };
        // Two LPs are taken to be linked.
        if exchange.lps > 2 {
            exchange.tell(News::Receivers(id, runner.lp.find_receivers()));
        } else {
            runner.build_protocol();
        }
        Ok(runner)
    }

    fn build_protocol(&mut self) {
        self.exchange.tell(match panics::catch_quietly(|| self.assemble.protocol(&mut self.lp)) {
            Ok(Ok(protocol)) => {
                self.protocol = Some(protocol);
                News::Built(std::mem::take(&mut self.lp.notices))
            }
            Ok(Err(refusal)) => News::Failed(refusal.into()),
            Err(cause) => News::Failed(RunError::Aborted(format!("{} {cause}", self.lp.id()))),
        });
    }

    pub(super) fn deliver(&mut self, packet: Packet) {
        self.received += 1;
        self.lp.deliver(packet);
    }

    pub(super) fn obey(&mut self, order: Order) {
        match order {
            Order::Link(neighbourhood) => {
                self.lp.neighbourhood = neighbourhood;
                self.build_protocol();
            }
            Order::Start => {
                self.phase = Phase::Running;
                self.earlier_wait = cores::waited();
                if let Clock::Wall(start) = &mut self.lp.clock {
                    *start = Instant::now();
                }
            }
            Order::Acknowledge => self.unacknowledged -= 1,
            Order::Hold(is_held) => self.is_held = is_held,
            Order::Economise(is_short) => self.lp.is_short_of_memory = is_short,
            Order::Survey => {
                let (readings, reach) = (self.lp.take_readings(), self.lp.reach());
                let load =
                    Load { readings, committed: self.lp.horizon().time(), reach, clock: self.lp.clock() };
                self.exchange.tell(News::Load(load));
            }
            Order::SurveyAt(clock) => self.survey_at = Some(clock),
            // An LP that is done answers too: the run cannot stop before what it has committed.
            Order::Pause => {
                self.is_paused = true;
                self.lp.beacon().set_recalled(false);
                self.exchange.tell(News::Paused(self.lp.reach()));
            }
            Order::StopAfter(time) => {
                self.is_paused = false;
                self.lp.stop_after(time);
            }
            Order::Conclude { packets, is_for_a_move, generation } => {
                (self.phase, self.lp.is_moving) = (Phase::Concluding(packets, generation), is_for_a_move)
            }
            Order::Abort => self.phase = Phase::Ended,
        }
    }

    pub(super) fn may_step(&self) -> bool {
        self.phase == Phase::Running && !self.is_paused && self.unacknowledged < CREDIT
    }

    pub(super) fn has_ended(&self) -> bool {
        self.phase == Phase::Ended
    }

    /// The caller sends and counts the packets that the step leaves, then calls [`Runner::end_step`].
    pub(super) fn step(&mut self) -> Step {
        let _attached = self.lp.instruments.attach();
        self.lp.beacon().show_stepping(true);
        let step = self.protocol.as_mut().expect("no LP starts before all are built").step(&mut self.lp);
        self.lp.beacon().show_stepping(false);
        step
    }

    pub(super) fn end_step(&mut self, step: Step) {
        self.is_waiting = step == Step::Waiting;
        if step == Step::Done {
            self.lp.commit_before(Stamp::INFINITY);
            self.pulse();
            self.phase = Phase::Done;
            self.lp.timings.core_wait = cores::waited().saturating_sub(self.earlier_wait);
            self.exchange.tell(News::Done(std::mem::take(&mut self.sent).into_entries().collect()));
        } else if self.lp.unshipped() >= SHIPMENT {
            self.pulse();
        }
    }

    pub(super) fn pulse(&mut self) {
        if self.phase != Phase::Running {
            return;
        }
        let (shipment, counters) = (self.lp.shipment(), self.lp.counters());
        let (events, is_waiting) = (counters.events_executed, self.is_waiting);
        let rollbacks = counters.rollbacks_primary + counters.rollbacks_secondary;
        self.unacknowledged += 1;
        self.exchange.tell(News::Pulse(Pulse { shipment, events, rollbacks, is_waiting }));
    }

    /// Reports the outcome, if every LP is done and the last packet for this one has arrived.
    pub(super) fn try_to_conclude(&mut self) {
        let generation = match self.phase {
            Phase::Concluding(packets, generation) if packets == self.received => generation,
            _ => return,
        };
        if let Some(protocol) = self.protocol.as_mut().filter(|_| self.lp.leaves_checkpoint()) {
            let _attached = self.lp.instruments.attach();
            protocol.settle(&mut self.lp);
        }
        let mut outcome = Box::new(self.lp.outcome());
        let stored = match (&mut outcome.part, generation, self.assemble.folder()) {
            (Some(part), Some(generation), Some(folder)) => part.store(folder, generation, self.lp.id()),
            _ => Ok(()),
        };
        outcome.peak_memory_bytes = memory::peak();
        outcome.readings = self.lp.take_readings();
        self.exchange.tell(match stored {
            Ok(()) => News::Concluded(self.lp.id(), outcome),
            Err(cause) => News::Failed(RunError::Aborted(cause)),
        });
        self.phase = Phase::Ended;
    }
}
