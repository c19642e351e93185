//! How the tests run a simulation, or the program.

use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;
use warpline_kernel::output::Record;
use warpline_kernel::{Config, Outcome, Simulation};

/// A config from settings that are apart by spaces, as in `protocol.type=ltw run.lps=2`.
pub(crate) fn config(settings: &str) -> Config {
    Config::from_settings(&settings.split_whitespace().collect::<Vec<_>>()).unwrap_or_else(|e| panic!("{e}"))
}

pub(crate) fn shipped(name: &str, settings: &str) -> Simulation {
    apps::models::simulation(name, &config(settings)).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn run(simulation: &Simulation, settings: &str) -> Outcome {
    simulation.run(&config(settings), &mut ()).unwrap_or_else(|e| panic!("{settings}: {e}"))
}

pub(crate) fn run_recorded(simulation: &Simulation, settings: &str) -> (Outcome, Vec<Record>) {
    let mut records = Vec::new();
    let outcome = simulation.run(&config(settings), &mut records);
    (outcome.unwrap_or_else(|e| panic!("{settings}: {e}")), records)
}

pub(crate) fn warpline() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_warpline-under-test"));
    command.timeout(Duration::from_secs(300)).env("WARPLINE_CACHE", env!("CARGO_TARGET_TMPDIR"));
    command
}

/// A path in the reference material beside the repository. Says that the test is skipped if it is absent.
pub(crate) fn shared(path: &str) -> Option<PathBuf> {
    let full = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path);
    if !full.exists() {
        eprintln!("skipped: there is no ../shared/{path}");
    }
    full.exists().then_some(full)
}
