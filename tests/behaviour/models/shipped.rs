//! How these tests run a shipped model, through the library or through the program.

use std::path::Path;

use warpline_kernel::output::Channel;
use warpline_kernel::{Outcome, Simulation, Stop, Time};

pub(super) use crate::running::shipped;
use crate::running::{run_recorded, warpline};

/// A value that a cell or an atomic model emitted.
pub(super) struct Emitted {
    pub(super) time: Time,
    /// For a cell, its place in row-major order.
    pub(super) source: usize,
    pub(super) port: u32,
    pub(super) value: f64,
}

pub(super) fn trace(simulation: &Simulation, settings: &str) -> (Outcome, Vec<Emitted>) {
    let (outcome, records) = run_recorded(simulation, settings);
    assert!(!matches!(outcome.stop, Stop::Failed(_)), "{:?}", outcome.stop);
    let emitted = records.iter().filter(|record| record.channel == Channel::Trace).map(|record| Emitted {
        time: record.stamp.time(),
        source: record.source.0 as usize,
        port: record.port,
        value: record.value.as_f64().unwrap(),
    });
    (outcome, emitted.collect())
}

/// What the cells show on `out` at `time`.
pub(super) fn board(trace: &[Emitted], cells: usize, time: Time) -> Vec<f64> {
    let mut board = vec![f64::NAN; cells];
    for emitted in trace.iter().filter(|emitted| emitted.time <= time && emitted.port == 0) {
        board[emitted.source] = emitted.value;
    }
    board
}

/// Runs the program in `folder` with `input`, and returns its output and its errors.
pub(super) fn program(folder: &Path, status: i32, arguments: &str, input: &[u8]) -> (String, String) {
    let mut command = warpline();
    let found =
        command.current_dir(folder).args(arguments.split_whitespace()).write_stdin(input).output().unwrap();
    let (output, errors) =
        (String::from_utf8(found.stdout).unwrap(), String::from_utf8(found.stderr).unwrap());
    assert_eq!(found.status.code(), Some(status), "warpline {arguments}\n{output}{errors}");
    (output, errors)
}
