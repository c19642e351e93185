//! A run on the caller's thread that goes only as far as it is told, for pacing to a clock.

use std::io;
use std::time::{Duration, Instant};

use super::assembly::Assembly;
use super::collector::Collector;
use super::simulation::Simulation;
use crate::input::Diagnostic;
use crate::lp::{Clock, Lp};
use crate::machine::panics;
use crate::results::output::{Channels, Observer};
use crate::results::{Failure, Outcome, RunError};
use crate::strategies::Config;
use crate::vocabulary::{LpId, Stamp, Time, Value};

/// A sequential run, a few instants at a time. It commits what any other run does.
pub struct Stepper<'a> {
    simulation: &'a Simulation,
    assembly: Assembly<'a>,
    lp: Lp,
    /// Everything before this has run.
    reached: Time,
    failure: Option<Failure>,
    setup_time: Duration,
}

impl Simulation {
    /// Begins a run that the caller advances. It has one LP, whatever the config's protocol.
    ///
    /// # Errors
    /// If the run cannot start.
    pub fn stepper<'a>(&'a self, config: &'a Config) -> Result<Stepper<'a>, RunError> {
        let begun = Instant::now();
        let assembly = Assembly::new(self, config, 1, 0..1)?;
        let build = || assembly.lp(LpId(0), true, Channels::wanted_by(&Vec::new()), Clock::Wall(begun));
        let mut lp = panics::catch_quietly(build).map_err(RunError::Aborted)??;
        lp.run_before(Stamp::ZERO, 0, |_, _| 0);
        let setup_time = begun.elapsed();
        Ok(Stepper { simulation: self, assembly, lp, reached: Time::ZERO, failure: None, setup_time })
    }
}

impl Stepper<'_> {
    /// The next instant with anything to run, or [`Time::INFINITY`] if there is none before the end.
    pub fn next_time(&mut self) -> Time {
        self.lp.next_event().map_or(Time::INFINITY, |next| self.lp.event(next).key.receive.time())
    }

    /// Runs every instant up to and including `time`, and gives `observer` their traces, outputs and
    /// warnings, as far as it wants them.
    ///
    /// # Errors
    /// If the observer fails.
    pub fn run_through(&mut self, time: Time, observer: &mut dyn Observer) -> io::Result<()> {
        self.reached = self.reached.max(time.saturating_add(Time::from_nanos(1)));
        let _attached = self.lp.instruments.attach();
        self.lp.record_only(Channels::wanted_by(observer));
        let (safe, lp) = (Stamp::at(self.reached), &mut self.lp);
        let mut collector = Collector::new(0..1, observer, self.simulation.model());
        let mut ran = 1;
        while ran > 0 {
            ran = panics::catch_quietly(|| lp.run_before(safe, 256, |_, _| 0)).map_err(io::Error::other)?;
            let horizon = if ran == 0 { Stamp::INFINITY } else { lp.next_stamp() };
            lp.commit_before(horizon);
            collector.accept(lp.shipment())?;
        }
        self.failure = self.failure.take().or(collector.into_failure());
        Ok(())
    }

    /// Brings a value from outside to one of the model's input ports, at `time`.
    ///
    /// # Errors
    /// If the model has no such port, or that instant has already run.
    pub fn inject(&mut self, time: Time, port: &str, value: Value) -> Result<(), Diagnostic> {
        if time < self.reached || time == Time::INFINITY {
            return Err(Diagnostic::error(format!(
                "an input cannot arrive at {time}: the run is at {}",
                self.reached
            )));
        }
        self.lp.inject(time, port, value)?;
        self.lp.run_before(Stamp::ZERO, 0, |_, _| 0);
        Ok(())
    }

    /// Whether the model has failed, so that nothing more will run.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// Ends the run where it is.
    pub fn finish(self) -> Outcome {
        let run_time = self.lp.clock().saturating_sub(self.setup_time);
        let outcome = self.assembly.outcome(vec![self.lp.outcome()], self.failure, None);
        Outcome { setup_time: self.setup_time, run_time, ..outcome }
    }
}
