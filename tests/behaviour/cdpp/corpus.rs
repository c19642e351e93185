//! Public CD++ models, as their authors saved them.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use warpline_cell_devs::cdpp::{Loader, read_events};
use warpline_kernel::{Stop, Time};

use super::trace::Trace;
use crate::running::{run, shared, warpline};

const STRATEGIES: [&str; 3] =
    ["protocol.type=sequential", "protocol.type=ltw run.lps=2", "protocol.type=cmb run.lps=2"];

#[derive(Deserialize)]
pub(super) struct Entry {
    pub(super) folder: PathBuf,
    pub(super) model: String,
    events: Option<String>,
    until_ms: u64,
    expected: Option<String>,
}

/// Empty where the corpus is absent.
pub(super) fn entries() -> Vec<Entry> {
    let Some(index) = shared("corpus/index.csv") else { return Vec::new() };
    let placed = |entry: Entry| Entry { folder: index.with_file_name(&entry.folder), ..entry };
    csv::Reader::from_path(&index).unwrap().deserialize().map(Result::unwrap).map(placed).collect()
}

fn check(entry: &Entry) -> Result<(), String> {
    let top = Loader::new().load(&entry.folder.join(&entry.model)).map_err(|error| error.to_string())?.top;
    let events =
        entry.events.as_ref().map_or(Ok(Vec::new()), |name| read_events(&entry.folder.join(name), &top));
    let network =
        top.build(&events.map_err(|error| error.to_string())?).map_err(|error| error.to_string())?;
    let simulation = network.simulation().until(Time::from_millis(entry.until_ms));
    let expected = entry.expected.as_ref().map(|name| Trace::read(&entry.folder.join(name)));
    let mut digests = Vec::new();
    for strategy in STRATEGIES {
        let (outcome, trace) = match expected {
            Some(_) => Trace::of(&simulation, strategy),
            None => (run(&simulation, strategy), Trace::default()),
        };
        if let Stop::Failed(failure) = outcome.stop {
            return Err(format!("{strategy}: {failure}"));
        }
        if let Some(expected) = &expected {
            trace.check_against(expected).map_err(|difference| format!("{strategy}: {difference}"))?;
        }
        digests.push(outcome.report.digest);
    }
    if digests.iter().all(|digest| *digest == digests[0]) {
        Ok(())
    } else {
        Err(format!("digests {digests:?}"))
    }
}

#[test]
fn every_public_model_gives_its_expected_trace_or_one_digest() {
    let (entries, mut failures, mut traced) = (entries(), Vec::new(), 0);
    for entry in &entries {
        match check(entry) {
            Ok(()) => traced += usize::from(entry.expected.is_some()),
            Err(failure) => failures.push(format!("{}: {failure}", entry.folder.display())),
        }
    }
    println!(
        "{} of {} models pass, {traced} of them against a trace",
        entries.len() - failures.len(),
        entries.len()
    );
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn run_program(entry: &Entry, protocol: &str, out: &Path) {
    let mut command = warpline();
    command.arg("run").arg(entry.folder.join(&entry.model)).arg("--trace").arg("--out").arg(out);
    command.args(["--until", &format!("{}ms", entry.until_ms), "--config", &format!("{protocol}.toml")]);
    if let Some(events) = &entry.events {
        command.arg("--events").arg(entry.folder.join(events));
    }
    command.assert().success();
}

#[test]
fn the_program_writes_the_expected_traces_of_life_fire_and_the_mazes() {
    let entries = entries();
    if entries.is_empty() {
        return;
    }
    for name in ["life", "fire-and-rain", "maze.mazema1", "maze.mazema2", "maze.mazema3"] {
        let entry = entries.iter().find(|entry| entry.folder.ends_with(name)).unwrap();
        let expected = Trace::read(&entry.folder.join(entry.expected.as_ref().unwrap()));
        for protocol in ["sequential", "timewarp", "ltw"] {
            let out = tempfile::tempdir().unwrap();
            run_program(entry, protocol, out.path());
            let written = Trace::read(&out.path().join("trace.csv"));
            assert_eq!(written.check_against(&expected), Ok(()), "{name} under {protocol}");
        }
    }
}

#[test]
fn a_late_a_missing_or_a_wrong_value_is_no_match() {
    let trace = |rows: &[(u64, &str)]| {
        Trace(rows.iter().map(|&(time, value)| (time, "a".into(), "out".into(), value.into())).collect())
    };
    let expected = trace(&[(0, "?"), (5, "1")]);
    assert_eq!(trace(&[(0, "?"), (5, "7"), (5, "1.00001"), (6, "1")]).check_against(&expected), Ok(()));
    for rows in [&[(0, "?"), (6, "1")][..], &[], &[(0, "0"), (5, "1")], &[(0, "?"), (5, "1"), (9, "2")]] {
        assert!(trace(rows).check_against(&expected).is_err(), "{rows:?}");
    }
}
