//! A model that is ready to run under any config.

use std::sync::Arc;
use std::time::Instant;

use crate::collector::Collector;
use crate::input::Diagnostic;
use crate::layer::store::{Store, Typed};
use crate::layer::{Blueprint, Site};
use crate::output::{Channels, Observer};
use crate::partition::{Placement, Topology};
use crate::population::Plain;
use crate::protocol::Lp;
use crate::transport::{self, Finished};
use crate::{Config, Counters, LpId, Model, Outcome, Report, RunError, Stop, Time};

/// A [`Blueprint`] without its types.
trait Erased: Topology + Send + Sync {
    fn services(&self, config: &Config, placement: &Placement) -> Result<Vec<LpId>, Diagnostic>;
    fn store(self: Arc<Self>, site: &Site<'_>) -> Result<Box<dyn Store>, Diagnostic>;
}

impl<B: Blueprint> Erased for B {
    fn services(&self, config: &Config, placement: &Placement) -> Result<Vec<LpId>, Diagnostic> {
        Blueprint::services(self, config, placement)
    }

    fn store(self: Arc<Self>, site: &Site<'_>) -> Result<Box<dyn Store>, Diagnostic> {
        Ok(Box::new(Typed::new(self.build(site)?)))
    }
}

/// A model and an end time. It can be run any number of times, each from the start.
#[derive(Clone)]
pub struct Simulation {
    blueprint: Arc<dyn Erased>,
    until: Time,
    logs_its_events: bool,
}

impl Simulation {
    /// A simulation of a model written on the kernel, which runs until no event is left.
    pub fn new(model: impl Model) -> Simulation {
        Simulation { logs_its_events: true, ..Simulation::from_blueprint(Plain(model)) }
    }

    /// The same for a model of a layer above the kernel.
    pub fn from_blueprint(blueprint: impl Blueprint) -> Simulation {
        Simulation { blueprint: Arc::new(blueprint), until: Time::INFINITY, logs_its_events: false }
    }

    /// Sets the end time, which is inclusive.
    #[must_use]
    pub fn until(self, until: Time) -> Simulation {
        Simulation { until, ..self }
    }

    /// The end time.
    pub fn end_time(&self) -> Time {
        self.until
    }

    /// The model's objects and their names.
    pub fn model(&self) -> &dyn Topology {
        &*self.blueprint
    }

    /// Whether `Channel::Message(0)` holds the model's own events. A layer's messages are not part
    /// of the result: they change with the partition.
    pub(crate) fn logs_its_events(&self) -> bool {
        self.logs_its_events
    }

    /// Runs the model, and gives its committed output to `observer`; `&mut ()` records none.
    ///
    /// # Errors
    /// If the run cannot start or its output cannot be written. A failure of the model is not an
    /// error here: it is the outcome's [`Stop`].
    pub fn run(&self, config: &Config, observer: &mut dyn Observer) -> Result<Outcome, RunError> {
        let begun = Instant::now();
        let lps = config.lps();
        let mut placement = Placement::new(self.model(), lps, &*config.partition)?;
        placement.append(&self.blueprint.services(config, &placement)?);
        let placement = &Arc::new(placement);
        let channels = Channels::wanted_by(observer);
        let allows_direct_calls = config.protocol.allows_direct_calls();
        let assemble = |lp, clock| {
            let site = Site { lp, placement, config, until: self.until, allows_direct_calls };
            let mut lp = Lp::new(&site, Arc::clone(&self.blueprint).store(&site)?, channels, clock);
            let protocol = config.protocol.build(config, &mut lp)?;
            Ok((lp, protocol))
        };
        let mut collector = Collector::new(lps, observer, self.model());
        let Finished { lps, started, modelled } = transport::run(config, lps, &assemble, &mut collector)?;

        let (mut report, mut counters) = (Report::default(), Counters::default());
        for lp in &lps {
            report.merge(&lp.report);
            counters += lp.counters;
        }
        let stop = match collector.into_failure() {
            Some(failure) => Stop::Failed(failure),
            None if lps.iter().any(|lp| lp.has_events_left) => Stop::EndTime,
            None => Stop::NoEvents,
        };
        let (setup_time, run_time) = (started - begun, started.elapsed());
        Ok(Outcome { stop, report, counters, lps, setup_time, run_time, modelled })
    }
}
