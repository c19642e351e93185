//! The command line: a file for each command.

mod cdpp;
mod check;
mod drawlog;
mod list;
mod realtime;
mod run;
mod sweep;
mod verify;
mod view;
mod write_ma;

use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, FromArgMatches, Parser};

use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  warpline run fire --config ltw.toml
  warpline run phold --config timewarp.toml --set run.lps=4 --until 100s
  warpline run life.ma --until 00:00:10:000 --out results --trace
  warpline verify life

Exit status: 0 finished, 1 the model or the run failed, 2 bad usage, config or model file.";

/// Parallel discrete-event simulation in which every strategy commits the sequential result.
#[derive(Parser)]
#[command(name = "warpline", version, after_help = EXAMPLES)]
enum Command {
    /// Run a model
    Run {
        /// A shipped model, or a CD++ .ma file
        model: PathBuf,
        #[command(flatten)]
        options: run::Options,
    },
    /// Show the plug-ins and their options, the models and the configs
    List,
    /// Run a model under every strategy, and compare each with the sequential run
    Verify(verify::Options),
    /// Run a study: a model under many configs, with a table and a report of the results
    Sweep(sweep::Options),
    /// Write an offline page that plays back a traced run
    View(view::Options),
    /// Run a DEVS model at the pace of the wall clock, against deadlines
    Realtime(realtime::Options),
    /// Print a shipped model as a CD++ .ma file
    WriteMa(write_ma::Options),
    /// Report every error and warning in a CD++ model, without running it
    Check(check::Options),
    /// Run a model with the flags of CD++, as in -mfire.ma -t00:10:00:000 -lfire.log
    Cdpp(Box<cdpp::Options>),
    /// Print a message log as text grids, with the flags of CD++'s drawlog
    Drawlog(drawlog::Options),
}

/// Runs one model: the same as `warpline run` with its name.
#[derive(Parser)]
#[command(version)]
struct RunOnly {
    #[command(flatten)]
    options: run::Options,
}

#[derive(Args)]
struct Strategy {
    /// A TOML file, or a built-in config such as ltw.toml [default: a sequential run]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Override one key of the config, as in run.lps=4 or state.type=mtss
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

pub(crate) fn dispatch() -> Result<(), Error> {
    match Command::parse() {
        Command::Run { model, options } => run::execute(&model, &options),
        Command::List => list::execute(),
        Command::Verify(options) => verify::execute(&options),
        Command::Sweep(options) => sweep::execute(&options),
        Command::View(options) => view::execute(&options),
        Command::Realtime(options) => realtime::execute(&options),
        Command::WriteMa(options) => write_ma::execute(&options),
        Command::Check(options) => check::execute(&options),
        Command::Cdpp(options) => cdpp::execute(&options),
        Command::Drawlog(options) => drawlog::execute(&options),
    }
}

pub(crate) fn run_only(model: &'static str) -> Result<(), Error> {
    let matches = RunOnly::command().name(model).get_matches();
    let RunOnly { options } = RunOnly::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    run::execute(Path::new(model), &options)
}
