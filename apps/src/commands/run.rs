//! `warpline run`.

use std::path::{Path, PathBuf};

use clap::Args;
use warpline_kernel::Time;

use super::Strategy;
use crate::error::Error;
use crate::files::Destination;
use crate::job::{Job, Request};
use crate::recording::{Outputs, Sinks, open_folder};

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
    /// Write stats.json, and the top model's outputs, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write trace.csv there: every value that a cell or an atomic model emits
    #[arg(long, requires = "out")]
    trace: bool,
}

pub(super) fn execute(model: &Path, options: &Options) -> Result<(), Error> {
    let mut job = Job::load(&Request {
        model,
        config: options.strategy.config.as_deref(),
        settings: &options.strategy.settings,
        until: options.until,
        events: options.events.as_deref(),
    })?;
    let mut sinks = Sinks::default();
    if let Some(folder) = &options.out {
        let stats = open_folder(folder, options.trace, &mut job, &mut sinks)?;
        return job.run(sinks, Some(stats), false);
    }
    sinks.add(Outputs::new(Destination::stdout(), None));
    job.run(sinks, None, job.model.has_outputs)
}
