//! The `warpline` and `fire` programs, and the models that ship with them.
//!
//! A crate that adds a plug-in, an atomic class or a [model](models::Recipe) gets the whole command
//! line, with its additions, from one call:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     apps::main()
//! }
//! ```

mod cdpp;
mod commands;
mod configs;
mod error;
mod files;
mod interrupt;
mod job;
pub mod models;
mod realtime;
mod recording;
mod report;
mod resuming;
mod running;
mod soak;
mod study;
mod viewer;

use std::process::ExitCode;

use warpline_protocols as _;

/// The `warpline` command line.
pub fn main() -> ExitCode {
    error::exit_status(commands::dispatch())
}

/// The command line of a program that runs one model: `warpline run MODEL` without those words.
pub fn main_for(model: &'static str) -> ExitCode {
    error::exit_status(commands::run_only(model))
}
