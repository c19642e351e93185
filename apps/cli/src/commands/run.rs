//! `warpline run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser};
use warpline_kernel::Time;
use warpline_runs::error::{Error, tell};
use warpline_runs::files::Destination;
use warpline_runs::job::{Job, Request};
use warpline_runs::recording::{CHECKPOINT_FILE, Folder, Outputs, Sinks, Tracing};
use warpline_runs::resuming::SavedRun;
use warpline_runs::running::Run;

use super::arguments::{Classes, Strategy, duration};

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    strategy: Strategy,
    /// The end time, inclusive: hh:mm:ss:mmm, or as in 500ms, 30s or 5h [default: the model's own]
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// A CD++ .ev file of inputs to the top model
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    #[command(flatten)]
    classes: Classes,
    /// Write stats.json, and the top model's outputs, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write trace.csv there: every value that a cell or an atomic model emits
    #[arg(long, requires = "out")]
    trace: bool,
    /// Have each MPI rank write its own part of the trace, for `warpline merge`
    #[arg(long, requires = "out")]
    trace_parts: bool,
    /// Write a checkpoint there this often on the wall clock, as in 30s or 1h, for `warpline resume`
    #[arg(long, value_name = "DURATION", requires = "out", value_parser = duration)]
    checkpoint_every: Option<Duration>,
    /// Go on from the checkpoint there if there is one, and otherwise start: for a job that may be requeued
    #[arg(long, requires = "out")]
    resume: bool,
    /// Measure each object's work and write it to this file, for partition.load_path in a later run
    #[arg(long, value_name = "FILE")]
    write_load: Option<PathBuf>,
}

/// Runs one model: the same as `warpline run` with its name.
#[derive(Parser)]
#[command(version)]
pub(super) struct RunOnly {
    #[command(flatten)]
    pub(super) options: Options,
}

pub(super) fn execute(model: &Path, options: &Options) -> Result<(), Error> {
    let mut job = Job::load(&Request {
        model,
        config: options.strategy.config.as_deref(),
        settings: &options.strategy.settings,
        until: options.until,
        events: options.events.as_deref(),
        classes: options.classes.folder.as_deref(),
    })?;
    let mut run = Run::new(Sinks::default(), options.checkpoint_every);
    if let Some(path) = &options.out {
        let tracing = match (options.trace_parts, options.trace) {
            (true, _) => Tracing::InParts,
            (false, true) => Tracing::Whole,
            (false, false) => Tracing::Off,
        };
        let folder = Folder::new(path, tracing, &mut job)?;
        if options.resume && path.join(CHECKPOINT_FILE).exists() {
            let (saved, checkpoint) = SavedRun::read(path)?;
            saved.check_folder(path)?;
            saved.check_same_run(&job, tracing)?;
            if job.config.is_leader() {
                tell(format_args!("resuming from the checkpoint at {}", checkpoint.time()));
            }
            run = Run::resumed(folder, (saved, checkpoint), run.interval, &mut job)?;
        } else {
            run.folder = Some(folder);
        }
    } else {
        run.sinks.add(Outputs::new(Destination::stdout(), None));
        run.is_printing = job.model.has_outputs;
    }
    if let Some(path) = &options.write_load {
        if job.config.is_leader() {
            job.files.check_creatable(path)?;
        }
        run.load_file = Some(path.clone());
    }
    run.execute(&job)
}
