//! A simulation under one config: its placement, the making of its LPs, and their outcome.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::blueprint::Site;
use super::simulation::Simulation;
use crate::input::Diagnostic;
use crate::lp::{Clock, Lp, Terms};
use crate::model::Placement;
use crate::results::metrics::{Instruments, PluginMetrics};
use crate::results::output::Channels;
use crate::results::{
    Checkpoint, Counters, EventPlace, Failure, Generation, LpOutcome, Observations, Outcome, Report, Stop,
};
use crate::strategies::Config;
use crate::strategies::partition::{fits, place};
use crate::strategies::protocol::Protocol;
use crate::transport::Assemble;
use crate::vocabulary::{LpId, Time};

/// Up to so many, each rank may as well hold the place of every one.
const FEW_OBJECTS: u32 = 1 << 16;

pub(crate) struct Assembly<'a> {
    simulation: &'a Simulation,
    config: &'a Config,
    pub(super) placement: Arc<Placement>,
    /// The checkpoint that the run goes on from, with its events for each LP here, and its observations.
    resumed: Option<Arc<Checkpoint>>,
    pending: BTreeMap<LpId, Vec<EventPlace>>,
    earlier: Observations,
    /// What the partitioner measured.
    partitioning: PluginMetrics,
}

impl<'a> Assembly<'a> {
    /// For a run of so many LPs, of which this process has `local`.
    pub(crate) fn new(
        simulation: &'a Simulation,
        config: &'a Config,
        lps: usize,
        local: Range<usize>,
    ) -> Result<Self, Diagnostic> {
        let instruments = Instruments::default();
        let _attached = instruments.attach();
        let mut placement = match simulation.placed.as_ref().map(|placed| placed.each_home()) {
            Some(homes) if lps > 1 && fits(&homes, simulation.model(), lps) => Placement::spread(homes, lps),
            _ => place(simulation.model(), lps, &*config.partition)?,
        };
        let (mut earlier, mut pending) = (Observations::default(), BTreeMap::<_, Vec<_>>::new());
        let resumed =
            simulation.resumed.as_ref().map(|resumed| resumed.open(simulation.parts_folder.as_deref()));
        let resumed = resumed.transpose()?;
        if let Some(checkpoint) = &resumed {
            checkpoint.check(placement.objects(), simulation.end_time())?;
            earlier = checkpoint.observations()?;
            let objects = local.clone().flat_map(|lp| placement.objects_on(LpId(lp as u16))).cloned();
            checkpoint.each_event(objects, |event, place| {
                let home = placement.lp_of(event.target);
                if local.contains(&home.index()) {
                    pending.entry(home).or_default().push(place);
                }
            });
        }
        placement.append(&simulation.blueprint.services(config, &placement)?);
        // Threads share one table, which is faster to read.
        if local.len() < lps && placement.objects() > FEW_OBJECTS {
            placement.compress();
        }
        Ok(Assembly {
            simulation,
            config,
            placement: Arc::new(placement),
            resumed,
            pending,
            earlier,
            partitioning: instruments.read(),
        })
    }

    pub(crate) fn lp(
        &self,
        lp: LpId,
        allows_direct_calls: bool,
        channels: Channels,
        clock: Clock,
    ) -> Result<Lp, Diagnostic> {
        let (simulation, config, placement) = (self.simulation, self.config, &self.placement);
        let until = simulation.end_time().min(self.earlier.stop.unwrap_or(Time::INFINITY));
        let (checkpoint, warm_up) = (self.resumed.as_ref(), config.limits.warm_up);
        let instruments = Instruments::default();
        let _attached = instruments.attach();
        let site = Site { lp, placement, config, until, allows_direct_calls, checkpoint };
        let store = Arc::clone(&simulation.blueprint).store(&site);
        checkpoint.map_or(Ok(()), |checkpoint| checkpoint.check_parts())?;
        let (max_rounds, checkpoint) = (config.run.max_rounds, checkpoint.map(Arc::as_ref));
        let terms = Terms {
            id: lp,
            placement,
            until,
            max_rounds,
            channels,
            warm_up,
            checkpoint,
            pending: self.pending.get(&lp).map_or(&[], Vec::as_slice),
            observations: &self.earlier,
            instruments,
            model_objects: simulation.model().objects(),
        };
        let mut lp = Lp::new(terms, store?, config.scheduler.build(), clock)?;
        lp.keeps_checkpoint = simulation.keeps_checkpoint;
        Ok(lp)
    }

    /// The outcome of these LPs, with its times still zero.
    pub(crate) fn outcome(
        &self,
        mut lps: Vec<LpOutcome>,
        failure: Option<Failure>,
        generation: Option<Generation>,
    ) -> Outcome {
        let resumed = self.simulation.resumed.as_deref();
        let mut report = resumed.map_or_else(Report::default, Checkpoint::carried);
        let mut counters = Counters::default();
        for lp in &lps {
            report.merge(&lp.report);
            counters += lp.counters;
        }
        if let Some(first) = lps.first_mut() {
            first.plugins.merge(&self.partitioning);
        }
        let has_events_left = lps.iter().any(|lp| lp.has_events_left);
        let stopped_after = lps.iter().filter_map(|lp| lp.stopped_after).min();
        let observations =
            Observations::join(&self.earlier, lps.iter_mut().map(|lp| std::mem::take(&mut lp.observations)));
        let reached = stopped_after.unwrap_or(self.simulation.end_time());
        let (stop, end) = match (failure, observations.stop, stopped_after) {
            (Some(failure), ..) => (Stop::Failed(failure.clone()), failure.stamp.time()),
            (None, Some(last), _) if last <= reached => (Stop::Condition(last), last),
            (None, None, _) if !has_events_left => (Stop::NoEvents, report.last_activity),
            (None, _, Some(time)) => (Stop::Interrupted(time), time),
            (None, _, None) => (Stop::EndTime, reached),
        };
        observations.close(end, &mut report.statistics);
        let parts: Option<Vec<_>> = lps.iter_mut().map(|lp| lp.part.take()).collect();
        let checkpoint = parts.filter(|_| !matches!(stop, Stop::Failed(_))).map(|parts| {
            let time = if stop == Stop::NoEvents { reached } else { end };
            let stored = self.simulation.parts_folder.as_deref().zip(generation);
            Checkpoint::join(time, parts, stored, resumed, observations).map(Arc::new)
        });
        let (setup_time, run_time) = (Duration::ZERO, Duration::ZERO);
        let (moves, load) = Default::default();
        Outcome { stop, report, counters, lps, setup_time, run_time, modelled: None, checkpoint, moves, load }
    }
}

/// With the channels that the LPs are to record.
impl Assemble for (&Assembly<'_>, Channels) {
    fn lp(&self, id: LpId, clock: Clock) -> Result<Lp, Diagnostic> {
        self.0.lp(id, self.0.config.protocol.allows_direct_calls(), self.1, clock)
    }

    fn protocol(&self, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        let Assembly { simulation, config, placement, .. } = self.0;
        let _attached = lp.instruments.attach();
        let protocol = config.protocol.build(config, lp)?;
        if simulation.measures_load || placement.lps() > 1 && config.balance.build().is_some() {
            lp.measure_load(simulation.model().objects());
        }
        Ok(protocol)
    }

    fn folder(&self) -> Option<&Path> {
        self.0.simulation.parts_folder.as_deref()
    }
}
