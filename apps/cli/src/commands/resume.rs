//! `warpline resume`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use warpline_kernel::Time;
use warpline_runs::error::Error;
use warpline_runs::recording::{Folder, Tracing};
use warpline_runs::resuming::SavedRun;
use warpline_runs::running::Run;

use super::arguments::{Strategy, duration};

#[derive(Args)]
#[command(mut_arg("config", |arg| arg.help("Another strategy: a TOML file, or a built-in config [default: the run's own]")))]
pub(super) struct Options {
    /// The --out folder of a run that left a checkpoint
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    strategy: Strategy,
    /// Another end time, inclusive [default: the run's own]
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// Another wall time between checkpoints [default: the run's own]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    checkpoint_every: Option<Duration>,
}

pub(super) fn execute(options: &Options) -> Result<(), Error> {
    let (saved, checkpoint) = SavedRun::read(&options.folder)?;
    saved.check_folder(&options.folder)?;
    let Strategy { config, settings } = &options.strategy;
    let mut job = saved.reload(config.as_deref(), settings, options.until)?;
    let folder = Folder::new(&options.folder, Tracing::Off, &mut job)?;
    Run::resumed(folder, (saved, checkpoint), options.checkpoint_every, &mut job)?.execute(&job)
}
