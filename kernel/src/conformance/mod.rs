//! Checks the kernel's one promise: every strategy commits the sequential result.
//!
//! A [`Verification`] runs one model under every registered plug-in, on threads and under hostile
//! schedules of the simulated cluster. [`check_protocol`] does so for one protocol on built-in
//! random models, which makes a conformance test of one line:
//!
//! ```no_run
//! warpline_kernel::conformance::check_protocol("yawns").unwrap();
//! ```

mod plan;
mod random_model;
mod suite;
mod transcript;
mod trial;
mod verdict;
mod watchdog;

use std::time::Duration;

pub use random_model::random_simulation;
pub use suite::{Nonconformance, check_protocol, check_protocol_with};
pub use verdict::{Difference, Finding, Row, Verdict};

use crate::input::Diagnostic;
use crate::{Config, RunError, Simulation};
use plan::Plan;
use trial::Reference;

/// A model, to be run under many strategies and compared with its sequential run.
pub struct Verification {
    simulation: Simulation,
    plan: Plan,
    patience: Option<Duration>,
    stops_at_first_fault: bool,
}

impl Verification {
    /// `settings`, such as `run.seed=7`, hold for every run. What they name is not varied, so
    /// `protocol.type=ltw` checks that protocol alone, and `run.lps=4` that LP count alone.
    ///
    /// # Errors
    /// If the settings do not make a valid config.
    pub fn new(simulation: &Simulation, settings: &[impl AsRef<str>]) -> Result<Verification, Diagnostic> {
        Config::from_settings(settings)?;
        let plan = Plan::new(settings.iter().map(|setting| setting.as_ref().to_owned()).collect());
        Ok(Verification { simulation: simulation.clone(), plan, patience: None, stops_at_first_fault: false })
    }

    /// Also varies a key that selects no plug-in, as in `vary("devs.architecture", &["flat",
    /// "hierarchical"])`. A run whose plug-ins have no such key goes without it.
    #[must_use]
    pub fn vary(mut self, key: &str, values: &[&str]) -> Verification {
        self.plan.vary(key, values);
        self
    }

    /// How long a run may commit nothing before it counts as stuck. A whole run may take twenty
    /// times that. The default is ten seconds plus a hundred times the sequential run.
    #[must_use]
    pub fn patience(self, patience: Duration) -> Verification {
        Verification { patience: Some(patience), ..self }
    }

    /// Makes no more runs after one that is at fault.
    #[must_use]
    pub fn stop_at_first_fault(self) -> Verification {
        Verification { stops_at_first_fault: true, ..self }
    }

    /// How many runs there are, apart from the sequential one.
    pub fn runs(&self) -> usize {
        self.plan.strategies().len()
    }

    /// Makes the runs, and shows each row to `progress` as it is finished.
    ///
    /// # Errors
    /// If the sequential run gives no outcome.
    pub fn run(&self, mut progress: impl FnMut(&Row)) -> Result<Verdict, RunError> {
        let reference = Reference::new(&self.simulation, &self.plan.reference())?;
        let usual =
            Duration::from_secs(10) + 100 * (reference.outcome.setup_time + reference.outcome.run_time);
        let mut rows: Vec<Row> = Vec::new();
        for settings in self.plan.strategies() {
            let row = reference.try_strategy(settings, self.patience.unwrap_or(usual))?;
            progress(&row);
            let is_last = self.stops_at_first_fault && row.finding.is_fault();
            rows.push(row);
            if is_last {
                break;
            }
        }
        Ok(Verdict { sequential: reference.outcome, rows })
    }
}
