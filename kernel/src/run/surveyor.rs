//! Gathers the LPs' readings of their load, and puts them to the balancer.

use std::time::Duration;

use super::simulation::Simulation;
use crate::lp::Reach;
use crate::model::Placement;
use crate::results::{Reading, RunError};
use crate::strategies::balance::{Balancer, Survey};
use crate::strategies::partition::fits;
use crate::strategies::{Config, Transport};
use crate::transport::Load;
use crate::vocabulary::{LpId, ObjectId, Time};

/// Between surveys that only empty the LPs' meters.
const PERIOD: Duration = Duration::from_millis(100);
/// Readings that may wait for the committed time. Those of an LP that is further ahead are left out.
const MAX_WAITING: usize = 1 << 22;
/// What a message costs each end, roughly.
const THREAD_MESSAGE: Duration = Duration::from_nanos(50);
const MPI_MESSAGE: Duration = Duration::from_nanos(200);

/// What lasts from one leg of a run to the next.
pub(super) struct Balancing {
    pub(super) balancer: Option<Box<dyn Balancer>>,
    /// How long the last leg took to leave its checkpoint, once its LPs were done.
    pub(super) winding_up: Option<Duration>,
}

impl Balancing {
    pub(super) fn new(config: &Config) -> Balancing {
        Balancing { balancer: config.balance.build().filter(|_| config.lps() > 1), winding_up: None }
    }
}

/// For one leg, which has one placement.
pub(super) struct Surveyor<'a> {
    simulation: &'a Simulation,
    config: &'a Config,
    placement: &'a Placement,
    balancing: &'a mut Balancing,
    /// Those of the survey that is under way.
    answers: Vec<Load>,
    /// Readings that are ahead of the committed time.
    waiting: Vec<Reading>,
    /// The clock when the balancer was last asked.
    reviewed: Duration,
    move_cost: Duration,
    /// When the next survey is, on the LPs' clocks. `None` while one is under way, or if there are none.
    pub(super) due: Option<Duration>,
    pub(super) plan: Option<Vec<LpId>>,
    pub(super) load: Vec<f32>,
}

impl<'a> Surveyor<'a> {
    pub(super) fn new(
        simulation: &'a Simulation,
        config: &'a Config,
        placement: &'a Placement,
        balancing: &'a mut Balancing,
    ) -> Surveyor<'a> {
        let load =
            vec![0.0; if simulation.measures_load { simulation.model().objects() as usize } else { 0 }];
        let (answers, waiting, reviewed, move_cost, due, plan) = Default::default();
        Surveyor {
            simulation,
            config,
            placement,
            balancing,
            answers,
            waiting,
            reviewed,
            move_cost,
            due,
            plan,
            load,
        }
    }

    /// Whether the LPs begin each survey themselves, by their modelled clocks.
    pub(super) fn is_modelled(&self) -> bool {
        self.config.run.transport == Transport::Simulated
    }

    pub(super) fn start(&mut self, setup_time: Duration) {
        // Until a move has been timed: to store, gather and restore the states each take about as long as a start.
        let guess = 3 * setup_time + Duration::from_millis(2);
        self.move_cost = match self.is_modelled() {
            true => self.modelled_move_cost(),
            false => self.balancing.winding_up.map_or(guess, |winding_up| winding_up + setup_time),
        };
        self.schedule(Duration::ZERO);
    }

    pub(super) fn modelled_move_cost(&self) -> Duration {
        let objects = |lp| self.placement.count_on(lp) as u64;
        self.config.cluster.move_cost(LpId::all(self.placement.lps()).map(objects).max().unwrap_or(0))
    }

    fn schedule(&mut self, clock: Duration) {
        let period = match &mut self.balancing.balancer {
            Some(balancer) if self.plan.is_none() => Some(balancer.period()),
            Some(_) => Some(PERIOD),
            None => self.simulation.measures_load.then_some(PERIOD),
        };
        self.due = period.map(|period| clock.saturating_add(period));
    }

    /// Takes one LP's answer, and says whether it was the last. There may then be a plan.
    pub(super) fn hear(&mut self, load: Load, may_move: bool) -> Result<bool, RunError> {
        self.answers.push(load);
        if self.answers.len() < self.placement.lps() {
            return Ok(false);
        }
        let (mut committed, mut reach, mut clock) = (Time::INFINITY, Reach::NONE, Duration::ZERO);
        let mut readings = Vec::new();
        for load in self.answers.drain(..) {
            (committed, reach) = (committed.min(load.committed), reach.join(load.reach));
            clock = clock.max(load.clock);
            readings.extend(load.readings);
        }
        self.take_in(&mut readings);
        if may_move && self.balancing.balancer.is_some() {
            readings.truncate(MAX_WAITING.saturating_sub(self.waiting.len()));
            self.waiting.extend(readings);
            // A leg must get somewhere, or the run could move for ever.
            if reach.earliest_stop() > self.begun() && committed < Time::INFINITY {
                self.review(committed, clock)?;
            }
        }
        self.schedule(clock);
        Ok(true)
    }

    pub(super) fn take_in(&mut self, readings: &mut [Reading]) {
        if !self.is_modelled() && readings.len() >= 100 {
            // The longest are likely to be those in which a thread lost its core.
            let mut nanos: Vec<_> = readings.iter().map(|reading| reading.nanos).collect();
            let rank = nanos.len() / 100;
            let (_, &mut cap, _) = nanos.select_nth_unstable_by(rank, |a, b| b.total_cmp(a));
            readings.iter_mut().for_each(|reading| reading.nanos = reading.nanos.min(cap));
        }
        if self.simulation.measures_load {
            readings.iter().for_each(|reading| self.load[reading.object.index()] += reading.nanos);
        }
    }

    fn begun(&self) -> Time {
        self.simulation.resumed.as_ref().map_or(Time::ZERO, |checkpoint| checkpoint.time())
    }

    /// Work counts once it is committed, so that an LP is not taken for busy because it runs ahead.
    fn review(&mut self, committed: Time, clock: Duration) -> Result<(), RunError> {
        let (model, placement, until) = (self.simulation.model(), self.placement, self.simulation.end_time());
        let pace = clock.as_secs_f64() / committed.as_nanos().saturating_sub(self.begun().as_nanos()) as f64;
        let left =
            Duration::try_from_secs_f64(pace * until.as_nanos().saturating_sub(committed.as_nanos()) as f64);
        let survey = Survey {
            model,
            placement,
            readings: self.waiting.extract_if(.., |reading| reading.time < committed).collect(),
            span: clock.saturating_sub(std::mem::replace(&mut self.reviewed, clock)),
            age: clock,
            left: left.ok().filter(|_| until < Time::INFINITY),
            move_cost: self.move_cost,
            is_noisy: !self.is_modelled(),
            message_cost: match self.config.run.transport {
                Transport::Simulated => Duration::from_nanos(self.config.cluster.message_ns.into()),
                Transport::Mpi => MPI_MESSAGE,
                Transport::Threads => THREAD_MESSAGE,
            },
        };
        let Some(homes) = self.balancing.balancer.as_mut().and_then(|balancer| balancer.review(survey))
        else {
            return Ok(());
        };
        if !fits(&homes, model, placement.lps()) {
            return Err(RunError::Aborted(
                "the balancer did not give every object one of the run's LPs".to_owned(),
            ));
        }
        let is_moved = |(&home, object)| home != placement.lp_of(ObjectId(object));
        self.plan = homes.iter().zip(0..).any(is_moved).then_some(homes);
        Ok(())
    }
}
