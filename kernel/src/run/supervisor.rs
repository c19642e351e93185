//! The one place that sees a whole run. It starts the LPs together, passes their output to the
//! observer, has them agree on where to stop for an interrupt or a move, and gathers their outcomes.

use std::path::Path;
use std::time::{Duration, Instant};

use super::collector::Collector;
use super::standings::Standings;
use super::surveyor::Surveyor;
use super::watch::Watch;
use crate::lp::{Neighbourhood, Reach};
use crate::results::{Generation, LpOutcome, RunError};
use crate::transport::{Exchange, Health, News, Order, Wish};
use crate::vocabulary::LpId;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Building {
        awaited: usize,
    },
    Running,
    /// No LP steps between its answer and the order that says where to stop.
    Pausing {
        awaited: usize,
        reach: Reach,
    },
    Stopping,
    Concluding {
        awaited: usize,
    },
}

struct Supervisor<'a, 'c, 's> {
    exchange: &'a Exchange<'a>,
    collector: &'a mut Collector<'c>,
    surveyor: &'a mut Surveyor<'s>,
    phase: Phase,
    terms: Terms<'a>,
    /// Those of the LPs that have said where they may send.
    receivers: Vec<(LpId, Option<Vec<LpId>>)>,
    generation: Option<Generation>,
    standings: Standings,
    /// When the set-up began, and then when it ended.
    started: Instant,
    finished: Instant,
    wish: Wish,
    done: usize,
    /// How many packets the LPs that are done have sent to each LP.
    packets: Vec<u64>,
    outcomes: Vec<Option<LpOutcome>>,
}

#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub(super) stall_warning: Duration,
    pub(super) keeps_checkpoint: bool,
    pub(super) traces_on_each_rank: bool,
    /// Where the LPs are to write their parts of it.
    pub(super) parts_folder: Option<&'a Path>,
}

pub(super) struct Finished {
    pub(super) generation: Option<Generation>,
    pub(super) lps: Vec<LpOutcome>,
    /// When the last LP was built.
    pub(super) started: Instant,
    /// When the last LP was done.
    pub(super) finished: Instant,
    pub(super) wish: Wish,
}

pub(super) fn supervise(
    mut watch: Watch<'_>,
    collector: &mut Collector<'_>,
    surveyor: &mut Surveyor<'_>,
    terms: Terms<'_>,
) -> Result<Finished, RunError> {
    let lps = watch.exchange.lps;
    let mut supervisor = Supervisor {
        exchange: watch.exchange,
        collector,
        surveyor,
        phase: Phase::Building { awaited: lps },
        terms,
        receivers: Vec::new(),
        generation: None,
        standings: Standings::new(lps, watch.exchange.heartbeat(), terms.stall_warning),
        started: Instant::now(),
        finished: Instant::now(),
        wish: Wish::Run,
        done: 0,
        packets: vec![0; lps],
        outcomes: vec![None; lps],
    };
    while supervisor.phase != (Phase::Concluding { awaited: 0 }) {
        if let Some(news) = watch.listen(supervisor.until_survey())? {
            supervisor.hear(news)?;
        }
        if let Some(health) = watch.health() {
            supervisor.review(&health)?;
        }
        supervisor.advance()?;
    }
    let Supervisor { outcomes, started, finished, wish, generation, .. } = supervisor;
    Ok(Finished { lps: outcomes.into_iter().flatten().collect(), started, finished, wish, generation })
}

impl Supervisor<'_, '_, '_> {
    fn hear(&mut self, news: News) -> Result<(), RunError> {
        match (news, &mut self.phase) {
            (News::Failed(error), _) => return Err(error),
            (News::Receivers(lp, receivers), _) => {
                self.receivers.push((lp, receivers));
                if self.receivers.len() == self.exchange.lps {
                    self.link();
                }
            }
            (News::Built(notices), Phase::Building { awaited }) => {
                *awaited -= 1;
                notices.iter().for_each(|notice| self.collector.observer.notice(notice));
            }
            (News::Pulse(pulse), _) => {
                let from = pulse.shipment.from;
                self.standings.note_pulse(&pulse);
                self.collector.accept(pulse.shipment)?;
                let (collector, exchange) = (&*self.collector, self.exchange);
                let change = |lp, is_held| exchange.order(lp, Order::Hold(is_held));
                self.standings.update_holds(from, |lp| collector.backlog(lp), change);
                exchange.order(from, Order::Acknowledge);
            }
            (News::Load(load), _) => {
                let may_move = self.phase == Phase::Running && self.wish == Wish::Run;
                if self.surveyor.hear(load, may_move)? {
                    self.end_survey(may_move)?;
                }
            }
            (News::Health(health), _) => {
                self.standings.note_health(&health);
                self.wish = self.wish.max(health.wish);
            }
            (News::Paused(answer), Phase::Pausing { awaited, reach }) => {
                (*awaited, *reach) = (*awaited - 1, reach.join(answer));
            }
            (News::Done(sent), _) => {
                self.done += 1;
                sent.into_iter().for_each(|(to, count)| self.packets[to.index()] += count);
            }
            (News::Concluded(lp, outcome), Phase::Concluding { awaited }) => {
                *awaited -= 1;
                self.outcomes[lp.index()] = Some(*outcome);
            }
            (News::Built(_) | News::Paused(_) | News::Concluded(..), _) => {
                unreachable!("each is the answer to an order that begins its phase")
            }
        }
        Ok(())
    }

    fn link(&mut self) {
        self.receivers.sort_unstable_by_key(|&(lp, _)| lp);
        let each = Neighbourhood::of_each(self.receivers.drain(..).map(|(_, receivers)| receivers).collect());
        let mut each = each.into_iter().flatten();
        LpId::all(self.exchange.lps).for_each(|lp| self.exchange.order(lp, Order::Link(each.next())));
    }

    fn review(&mut self, health: &Health) -> Result<(), RunError> {
        if matches!(self.phase, Phase::Building { .. } | Phase::Concluding { .. }) {
            return Ok(());
        }
        self.standings.note_health(health);
        let stall = self.standings.stall(self.collector.names);
        self.consult_observer(stall)
    }

    fn end_survey(&mut self, may_move: bool) -> Result<(), RunError> {
        if may_move && self.surveyor.plan.is_some() {
            self.wish = Wish::Move;
            // Legs may be too short for the usual reports.
            self.consult_observer(None)?;
            self.advance()?;
        }
        self.announce_survey();
        Ok(())
    }

    fn announce_survey(&self) {
        if let Some(due) = self.surveyor.due.filter(|_| self.surveyor.is_modelled()) {
            self.exchange.order(LpId(0), Order::SurveyAt(due));
        }
    }

    /// The wall time until a survey is to be ordered.
    fn until_survey(&self) -> Duration {
        let due = self.surveyor.due.filter(|_| self.phase == Phase::Running && !self.surveyor.is_modelled());
        due.map_or(Duration::MAX, |due| due.saturating_sub(self.started.elapsed()))
    }

    fn consult_observer(&mut self, stall: Option<String>) -> Result<(), RunError> {
        let observer = &mut *self.collector.observer;
        observer.progress(self.standings.review());
        if let Some(notice) = stall {
            observer.notice(&notice);
        }
        if self.wish < Wish::Interrupt {
            self.wish = self.wish.max(Wish::of(observer));
        }
        if observer.should_stop() { Err(RunError::Stopped) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<(), RunError> {
        let (exchange, lps) = (self.exchange, self.exchange.lps);
        if let Phase::Pausing { awaited: 0, reach } = self.phase {
            exchange.order_all(Order::StopAfter(reach.earliest_stop()));
            self.phase = Phase::Stopping;
        }
        match self.phase {
            Phase::Building { awaited: 0 } => {
                self.surveyor.start(self.started.elapsed());
                self.announce_survey();
                self.standings = Standings::new(lps, exchange.heartbeat(), self.terms.stall_warning);
                if self.terms.traces_on_each_rank {
                    self.collector.observer.progress(self.standings.review());
                }
                self.started = Instant::now();
                exchange.order_all(Order::Start);
                self.phase = Phase::Running;
            }
            Phase::Running | Phase::Stopping if self.done == lps => {
                let is_kept = self.terms.keeps_checkpoint || self.phase == Phase::Stopping;
                let generation = self.terms.parts_folder.filter(|_| is_kept).map(Generation::begin);
                self.generation = generation.transpose().map_err(RunError::Aborted)?;
                let (is_for_a_move, generation) = (self.wish == Wish::Move, self.generation);
                for (lp, &packets) in LpId::all(lps).zip(&self.packets) {
                    exchange.order(lp, Order::Conclude { packets, is_for_a_move, generation });
                }
                (self.phase, self.finished) = (Phase::Concluding { awaited: lps }, Instant::now());
            }
            Phase::Running if self.wish > Wish::Run => {
                exchange.order_all(Order::Pause);
                self.phase = Phase::Pausing { awaited: lps, reach: Reach::NONE };
            }
            Phase::Running if self.until_survey().is_zero() => {
                self.surveyor.due = None;
                exchange.order_all(Order::Survey);
            }
            _ => {}
        }
        Ok(())
    }
}
