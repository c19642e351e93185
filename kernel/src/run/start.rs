//! Starts a run on the transport that its config names.

use std::io;

use super::leader::lead;
use super::legs;
use super::simulation::Simulation;
use crate::results::output::{Channel, Names, Observer, Progress, Record};
use crate::results::{Outcome, RunError, Stop};
use crate::strategies::{Config, Transport};
use crate::transport::Wish;

/// Stands for an observer that has all the output already. A checkpoint would fall behind that
/// output, so it takes no interrupt.
struct Onlooker<'a>(&'a mut dyn Observer);

impl Observer for Onlooker<'_> {
    fn wants(&self, _channel: Channel) -> bool {
        false
    }

    fn record(&mut self, _record: &Record, _names: &dyn Names) -> io::Result<()> {
        Ok(())
    }

    fn progress(&mut self, progress: Progress) {
        self.0.progress(progress);
    }

    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }
}

impl Simulation {
    /// Runs the model, and gives its committed output to `observer`; `&mut ()` records none.
    ///
    /// # Errors
    /// If the run cannot start or its output cannot be written. A failure of the model is not an
    /// error here: it is the outcome's [`crate::Stop`].
    ///
    /// # Under MPI
    /// Every rank must make the same calls, and each gets the same outcome. Only rank 0's observer
    /// gets progress, notices and, unless [`Simulation::trace_on_each_rank`] says otherwise, records, but any rank's can interrupt. An error on any rank is
    /// returned on rank 0 alone: the other processes exit, with status 2 for bad input and else 1.
    pub fn run(&self, config: &Config, observer: &mut dyn Observer) -> Result<Outcome, RunError> {
        let first = self.run_once(config, observer)?;
        let Stop::Condition(last) = first.stop else { return Ok(first) };
        if first.lps.iter().all(|lp| lp.latest_final.max(lp.report.last_activity) <= last) {
            return Ok(first);
        }
        if config.is_leader() {
            observer.notice(&format!(
                "the model stopped at {last}, which lookahead had let an LP pass, so the run is made again up to \
                 there. The times are those of both runs, and the counters those of the second"
            ));
        }
        let mut again = self.clone().until(last).run_once(config, &mut Onlooker(observer))?;
        again.setup_time += first.setup_time;
        again.run_time += first.run_time;
        again.modelled =
            again.modelled.zip(first.modelled).map(|(own, first)| own.followed_by(first.run_time, 0.0));
        Ok(again)
    }

    fn run_once(&self, config: &Config, observer: &mut dyn Observer) -> Result<Outcome, RunError> {
        let (outcome, wish) =
            legs::run(self, config, observer, |rest, observer, balancing| match config.run.transport {
                Transport::Threads | Transport::Simulated => lead(rest, config, observer, balancing, None),
                #[cfg(feature = "mpi")]
                Transport::Mpi => super::ranks::run(rest, config, observer, balancing),
                #[cfg(not(feature = "mpi"))]
                Transport::Mpi => {
                    Err(config.error("run.transport", "this program was built without MPI").into())
                }
            })?;
        if wish == Wish::Pause && matches!(outcome.stop, Stop::Interrupted(_)) {
            observer.paused();
        }
        Ok(outcome)
    }
}
