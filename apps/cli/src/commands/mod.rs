//! The command line: a file for each command.

mod arguments;
mod calibrate;
mod cdpp;
mod check;
mod completions;
mod drawlog;
mod list;
mod merge;
mod new;
mod realtime;
mod resume;
mod run;
mod soak;
#[cfg(feature = "studies")]
mod sweep;
mod tune;
mod verify;
#[cfg(feature = "viewer")]
mod view;
mod write_ma;

use std::path::{Path, PathBuf};

use clap::{CommandFactory, FromArgMatches, Parser};
use clap_complete::Shell;
use run::RunOnly;
use warpline_runs::error::Error;
use warpline_runs::interrupt;

const EXAMPLES: &str = "\
Examples:
  warpline run fire --config ltw.toml
  warpline run phold --config timewarp.toml --set run.lps=4 --until 100s
  warpline run life.ma --until 00:00:10:000 --out results --trace
  warpline verify life

Exit status: 0 finished, 1 the model or the run failed, 2 bad usage, config or model file,
130 interrupted.";

/// Parallel discrete-event simulation in which every strategy commits the sequential result.
#[derive(Parser)]
#[command(name = "warpline", version, after_help = EXAMPLES)]
enum Command {
    /// Run a model
    #[command(after_help = examples("warpline", &[
        "run fire --config ltw.toml",
        "run life.ma --until 10s --out results --trace",
        "run fire --set model.size=2000 --out results --checkpoint-every 10min --resume",
    ]))]
    Run {
        /// A shipped model, or a CD++ .ma file
        model: PathBuf,
        #[command(flatten)]
        options: run::Options,
    },
    /// Go on with a run from its checkpoint, under the same strategy or another
    #[command(after_help = examples("warpline", &[
        "resume results",
        "resume results --config timewarp.toml --set run.lps=4 --until 10h",
    ]))]
    Resume(resume::Options),
    /// Merge the parts of a run that was made with --trace-parts into its trace.csv
    #[command(after_help = examples("warpline", &["merge results"]))]
    Merge {
        /// The run's --out folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Show the plug-ins and their options, the models and the configs
    #[command(after_help = examples("warpline", &["list"]))]
    List,
    /// Run a model under every strategy, and compare each with the sequential run
    #[command(after_help = examples("warpline", &[
        "verify life",
        "verify life.ma --until 5s --set protocol.type=ltw",
    ]))]
    Verify(verify::Options),
    /// Race the strategies on stretches of a model, and write the fastest as a config
    #[command(after_help = examples("warpline", &[
        "tune fire --set model.size=500 --out fast.toml",
        "tune life.ma --until 1h --budget 5min --out fast.toml",
    ]))]
    Tune(tune::Options),
    /// Run random models under random strategies, and compare each with its sequential run
    #[command(after_help = examples("warpline", &[
        "soak --for 1h",
        "soak --cases 1000 --seed 1",
    ]))]
    Soak(soak::Options),
    /// Run a study: a model under many configs, with a table and a report of the results
    #[command(after_help = examples("warpline", &["sweep study.toml --out results"]))]
    #[cfg(feature = "studies")]
    Sweep(sweep::Options),
    /// Time a model on this machine, and write its costs for the simulated cluster
    #[command(after_help = examples("warpline", &["calibrate pcs --until 300s --out costs.toml"]))]
    Calibrate(calibrate::Options),
    /// Write an offline page that plays back a traced run
    #[command(after_help = examples("warpline", &[
        "view results",
        "view results --gif fire.gif",
    ]))]
    #[cfg(feature = "viewer")]
    View(view::Options),
    /// Run a DEVS model at the pace of the wall clock, against deadlines
    #[command(after_help = examples("warpline", &[
        "realtime factory --scale 10",
        "realtime lift.ma --events lift.ev --out results",
    ]))]
    Realtime(realtime::Options),
    /// Print a shipped model as a CD++ .ma file
    #[command(after_help = examples("warpline", &[
        "write-ma devstone --set model.width=10 > devstone.ma",
    ]))]
    WriteMa(write_ma::Options),
    /// Report every error and warning in a CD++ model, without running it
    #[command(after_help = examples("warpline", &[
        "check life.ma",
        "check lift.ma --events lift.ev",
    ]))]
    Check(check::Options),
    /// Run a model with the flags of CD++, as in -mfire.ma -t00:10:00:000 -lfire.log
    #[command(after_help = examples("warpline", &["cdpp -mfire.ma -t00:10:00:000 -lfire.log"]))]
    Cdpp(Box<cdpp::Options>),
    /// Print a message log as text grids, with the flags of CD++'s drawlog
    #[command(after_help = examples("warpline", &["drawlog -mfire.ma -lfire.log -w6 -p2 > fire.drw"]))]
    Drawlog(drawlog::Options),
    /// Write a crate for a model or a protocol of your own, with a conformance test
    #[command(after_help = examples("warpline", &[
        "new traffic --kind cells",
        "new my-protocol --kind protocol --from ../warpline",
    ]))]
    New(new::Options),
    /// Print the script that completes these commands in a shell
    #[command(after_help = examples("warpline", &[
        "completions bash > ~/.local/share/bash-completion/completions/warpline",
    ]))]
    Completions {
        /// The shell
        shell: Shell,
    },
}

pub(crate) fn dispatch() -> Result<(), Error> {
    interrupt::catch_warnings()?;
    match Command::parse() {
        Command::Run { model, options } => run::execute(&model, &options),
        Command::Resume(options) => resume::execute(&options),
        Command::Merge { folder } => merge::execute(&folder),
        Command::List => list::execute(),
        Command::Verify(options) => verify::execute(&options),
        Command::Tune(options) => tune::execute(&options),
        Command::Soak(options) => soak::execute(&options),
        #[cfg(feature = "studies")]
        Command::Sweep(options) => sweep::execute(&options),
        #[cfg(feature = "viewer")]
        Command::View(options) => view::execute(&options),
        Command::Calibrate(options) => calibrate::execute(&options),
        Command::Realtime(options) => realtime::execute(&options),
        Command::WriteMa(options) => write_ma::execute(&options),
        Command::Check(options) => check::execute(&options),
        Command::Cdpp(options) => cdpp::execute(&options),
        Command::Drawlog(options) => drawlog::execute(&options),
        Command::New(options) => new::execute(&options),
        Command::Completions { shell } => completions::execute(shell, Command::command()),
    }
}

pub(crate) fn run_only(model: &'static str) -> Result<(), Error> {
    interrupt::catch_warnings()?;
    let uses = examples(model, &["--config ltw.toml", "--config timewarp.toml --out results --trace"]);
    let matches = RunOnly::command().name(model).after_help(uses).get_matches();
    let RunOnly { options } = RunOnly::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    run::execute(Path::new(model), &options)
}

fn examples(program: &str, arguments: &[&str]) -> String {
    arguments.iter().fold("Examples:".to_owned(), |text, line| format!("{text}\n  {program} {line}"))
}
