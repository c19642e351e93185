//! What is said of a finished run: `stats.json` for programs, and a summary for people.

mod meter;
mod stats;
mod summary;

pub(crate) use meter::Meter;
use warpline_kernel::Outcome;

use crate::job::Job;

/// The tallies that every DEVS model has.
const TRANSITIONS: [&str; 2] = ["internal_transitions", "external_transitions"];

pub(crate) struct RunReport<'a> {
    job: &'a Job,
    outcome: &'a Outcome,
    peak_memory: Option<u64>,
}

impl<'a> RunReport<'a> {
    pub(crate) fn new(job: &'a Job, outcome: &'a Outcome, _meter: Meter) -> RunReport<'a> {
        RunReport { job, outcome, peak_memory: peak_memory() }
    }
}

pub(crate) fn hex(digest: u64) -> String {
    format!("{digest:016x}")
}

/// The most bytes that this process has had resident, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
