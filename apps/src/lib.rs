//! The `warpline` and `fire` programs, and the models that ship with them.

use std::process::ExitCode;

use warpline_protocols as _;

/// The `warpline` command line.
pub fn main() -> ExitCode {
    ExitCode::FAILURE
}
