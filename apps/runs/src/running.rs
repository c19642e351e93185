//! A job's run, from its start or its checkpoint to its summary. Each checkpoint ends a leg of it.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use warpline_kernel::input::Diagnostic;
use warpline_kernel::output::{Channel, Names, Observer, Progress, Record};
use warpline_kernel::{Checkpoint, Move, Outcome, Stop, Transport, partition};

use crate::error::{Error, tell};
use crate::files::Destination;
use crate::interrupt::{self, Interrupt};
use crate::job::Job;
use crate::recording::{Console, Folder, Sinks};
use crate::report::{Meter, ReportOptions, RunReport, warnings_before};
use crate::resuming::{SavedRun, Totals};

const NO_CHECKPOINT: &str = "there will be no checkpoint: the state of a C++ class cannot be stored";

/// Where a run starts, and where its results go.
#[derive(Default)]
pub struct Run {
    pub sinks: Sinks,
    /// Whether one of them writes to standard output.
    pub is_printing: bool,
    pub folder: Option<Folder>,
    /// The wall time between checkpoints.
    pub interval: Option<Duration>,
    /// Where to write the objects' measured work.
    pub load_file: Option<PathBuf>,
    checkpoint: Option<Arc<Checkpoint>>,
    /// Of the legs so far.
    moves: Vec<Move>,
    load: Vec<f32>,
    totals: Totals,
}

impl Run {
    /// A run from the start.
    pub fn new(sinks: Sinks, interval: Option<Duration>) -> Run {
        Run { sinks, interval, ..Run::default() }
    }

    /// A run that goes on from a checkpoint in `folder`, at its own interval unless another is given.
    pub fn resumed(
        folder: Folder,
        (saved, checkpoint): (SavedRun, Checkpoint),
        interval: Option<Duration>,
        job: &mut Job,
    ) -> Result<Run, Error> {
        Ok(Run {
            folder: Some(folder.resume(saved.marks, &checkpoint, job)?),
            interval: interval.or(saved.interval),
            checkpoint: Some(Arc::new(checkpoint)),
            totals: saved.totals,
            ..Run::default()
        })
    }

    /// Runs the model, closes its files and prints the summary. Under MPI every rank does this, and
    /// only the leader writes or prints.
    pub fn execute(mut self, job: &Job) -> Result<(), Error> {
        // The table is used after the run, which is too late to find a mistake in it.
        ReportOptions::read(&job.config)?;
        self.check_storable(job)?;
        let interrupt = Interrupt::listen()?;
        if job.config.is_leader() {
            job.model.warnings.iter().chain(&warnings_before(job)).for_each(tell);
        }
        let is_quiet = !job.config.is_leader() || self.is_printing && io::stdout().is_terminal();
        let until = job.model.simulation.end_time();
        let console = if is_quiet { Console::without_progress() } else { Console::new(until) };
        self.sinks.add(console.showing(self.sinks.unshown_streams(), self.is_printing));
        self.totals.add_setup(job.load_time);

        let meter = Meter::start();
        let (mut outcome, is_pause) = loop {
            let (mut outcome, is_pause) = self.leg(job, &interrupt)?;
            // A signal may reach only one rank, and all must agree to go on: a late one ends the next leg.
            let is_pause = is_pause && (job.config.run.transport == Transport::Mpi || !interrupt.is_asked());
            self.totals.add_up(&mut outcome);
            self.moves.append(&mut outcome.moves);
            outcome.load.iter_mut().zip(&self.load).for_each(|(sum, nanos)| *sum += nanos);
            self.load = std::mem::take(&mut outcome.load);
            self.store(job, &outcome)?;
            match (&outcome.stop, &outcome.checkpoint) {
                (Stop::Interrupted(_), Some(Ok(checkpoint))) if is_pause => {
                    self.checkpoint = Some(Arc::clone(checkpoint));
                }
                _ => break (outcome, is_pause),
            }
        };
        if !job.config.is_leader() {
            // Another status would have the launcher end the leader before its files are whole.
            return Ok(());
        }
        outcome.moves = std::mem::take(&mut self.moves);
        let ending = self.ending(&outcome, is_pause);
        self.sinks.finish(&outcome)?;
        let stats = self.folder.as_mut().map(|folder| folder.finish(&outcome)).transpose()?;
        let report = RunReport::new(job, &outcome, meter);
        if let Some((mut stats, marks)) = stats {
            let outputs = self.folder.as_ref().and_then(Folder::outputs);
            report.write_stats(marks, outputs.as_deref(), &mut stats)?;
            stats.finish()?;
        }
        // Only now that the results are whole: a crash before this still has the last leg's to go on from.
        if let (Some(folder), Stop::Condition(_)) = (&mut self.folder, &outcome.stop) {
            folder.remove_checkpoint()?;
        }
        if let Some(path) = &self.load_file {
            let mut file = job.files.clone().create(path)?;
            file.write_all(partition::load_file(job.model.simulation.model(), &self.load).as_bytes())?;
            file.finish()?;
        }
        let mut out = Destination::stdout();
        let printed = report.write_summary(&mut out).and_then(|()| out.flush());
        report.warnings().iter().for_each(tell);
        ending.and(printed.map_err(Error::from))
    }

    /// Says at the start if there can be no checkpoint, and refuses a run that asks for them.
    fn check_storable(&self, job: &Job) -> Result<(), Diagnostic> {
        if job.model.has_cpp_classes && self.interval.is_some() {
            return Err(Diagnostic::error(NO_CHECKPOINT).help("leave out --checkpoint-every"));
        }
        if job.model.has_cpp_classes && self.folder.is_some() && job.config.is_leader() {
            tell(Diagnostic::warning(NO_CHECKPOINT).help("if this run is interrupted, it must start again"));
        }
        Ok(())
    }

    /// Runs to the end, to a signal or to the next checkpoint. Returns whether it was the last of these.
    fn leg(&mut self, job: &Job, interrupt: &Interrupt) -> Result<(Outcome, bool), Error> {
        let mut simulation = job.model.simulation.clone();
        if let Some(checkpoint) = self.checkpoint.take() {
            simulation = simulation.resume(checkpoint);
        }
        if self.interval.is_some() {
            simulation = simulation.keep_checkpoint();
        }
        if let Some(last) = self.moves.last() {
            simulation = simulation.placed_as(last.clone());
        }
        if self.load_file.is_some() {
            simulation = simulation.measure_load();
        }
        if let Some(folder) = &self.folder {
            simulation = folder.prepare(simulation);
        }
        let mut leg = Leg {
            run: self,
            interrupt,
            is_storable: !job.model.has_cpp_classes,
            begun: None,
            is_pause: false,
        };
        Ok((simulation.run(&job.config, &mut leg)?, leg.is_pause))
    }

    /// Writes the outcome's checkpoint, if there is anything to go on with.
    fn store(&mut self, job: &Job, outcome: &Outcome) -> io::Result<()> {
        if let (Some(folder), Some(Ok(checkpoint))) = (&mut self.folder, &outcome.checkpoint)
            && !matches!(outcome.stop, Stop::NoEvents | Stop::Condition(_))
            && job.config.is_leader()
        {
            let saved = SavedRun::new(job, self.interval, folder.secure()?, self.totals.clone());
            saved.write(checkpoint, folder.path())?;
            folder.prune(Some(checkpoint));
        }
        Ok(())
    }

    fn ending(&self, outcome: &Outcome, is_pause: bool) -> Result<(), Error> {
        let time = match &outcome.stop {
            Stop::Failed(failure) => return Err(Error::Run(failure.to_string())),
            Stop::Interrupted(time) => time,
            _ => return Ok(()),
        };
        let advice = match (&self.folder, &outcome.checkpoint) {
            (_, Some(Err(cause))) if is_pause => {
                let fix = "correct the model, or ask for none: no --checkpoint-every and no SIGUSR1";
                return Err(Error::Run(format!("there can be no checkpoint at {time}: {cause}; {fix}")));
            }
            (None, _) => "a run with --out DIR can be resumed".to_owned(),
            (_, Some(Err(cause))) => format!("there is no checkpoint, because {cause}"),
            (Some(folder), _) => {
                format!("to go on: warpline resume {}", shell_words::quote(&folder.path().to_string_lossy()))
            }
        };
        Err(Error::Interrupted(format!("interrupted at {time}; {advice}")))
    }
}

/// Passes on a leg's output, and ends it at a signal or when a checkpoint is due.
struct Leg<'a> {
    run: &'a mut Run,
    interrupt: &'a Interrupt,
    is_storable: bool,
    /// Set once the LPs are built, so that a long set-up cannot use up the interval.
    begun: Option<Instant>,
    is_pause: bool,
}

impl Observer for Leg<'_> {
    fn wants(&self, channel: Channel) -> bool {
        self.run.sinks.wants(channel) || self.run.folder.as_ref().is_some_and(|folder| folder.wants(channel))
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        self.run.sinks.record(record, names)?;
        self.run.folder.as_mut().map_or(Ok(()), |folder| folder.record(record, names))
    }

    fn caught_up(&mut self) -> io::Result<()> {
        self.run.folder.as_mut().map_or(Ok(()), Folder::caught_up)
    }

    fn progress(&mut self, progress: Progress) {
        // The folder may have something to say, before the first bar is drawn.
        self.run.folder.iter_mut().for_each(|folder| folder.progress(progress));
        self.run.sinks.progress(progress);
    }

    fn should_interrupt(&mut self) -> bool {
        self.interrupt.is_asked()
    }

    fn should_pause(&mut self) -> bool {
        let (elapsed, is_warned) =
            (self.begun.get_or_insert_with(Instant::now).elapsed(), interrupt::take_warning());
        if is_warned && !self.is_storable {
            self.notice(NO_CHECKPOINT);
            return false;
        }
        if is_warned && self.run.folder.is_none() {
            self.notice("SIGUSR1 asks for a checkpoint, but only a run with --out DIR keeps one");
            return false;
        }
        is_warned || self.run.interval.is_some_and(|interval| elapsed >= interval)
    }

    fn paused(&mut self) {
        self.is_pause = true;
    }

    fn notice(&mut self, notice: &str) {
        self.run.sinks.notice(notice);
    }
}
