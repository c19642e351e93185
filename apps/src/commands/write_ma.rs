//! `warpline write-ma`.

use std::path::PathBuf;

use clap::Args;
use warpline_kernel::Config;

use crate::error::Error;
use crate::files::{Destination, Files};
use crate::models::devstone::MaFile;

#[derive(Args)]
pub(super) struct Options {
    /// The shipped model
    #[arg(value_parser = ["devstone"])]
    model: String,
    /// Set one of its parameters, as in model.width=10
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Also write the events that start the model, as a .ev file for `run --events`
    #[arg(long, value_name = "FILE")]
    events_out: Option<PathBuf>,
}

pub(super) fn execute(options: &Options) -> Result<(), Error> {
    let model = MaFile::new(&Config::from_settings(&options.settings)?)?;
    if let Some(path) = &options.events_out {
        let mut events = Files::default().create(path)?;
        model.write_events(&mut events, "")?;
        events.finish()?;
    }
    let mut out = Destination::stdout();
    model.write(&mut out)?;
    Ok(out.finish()?)
}
