//! `warpline verify`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use warpline_kernel::conformance::{Finding, Row, Verdict, Verification};
use warpline_kernel::{Stop, Time, Transport};

use super::program;
use crate::error::{Error, tell};
use crate::files::Destination;
use crate::job::{Job, Request};
use crate::models;
use crate::report::hex;

/// Each column's heading and width, and the key that it shows.
const COLUMNS: &[(&str, usize, &str)] = &[
    ("protocol", 11, "protocol.type"),
    ("state", 16, "state.type"),
    ("throttle", 9, "throttle.type"),
    ("gvt", 8, "gvt.type"),
    ("scheduler", 10, "scheduler.type"),
    ("partition", 12, "partition.type"),
    ("devs", 13, "devs.architecture"),
];

#[derive(Args)]
pub(super) struct Options {
    /// A shipped model, or a CD++ .ma file
    model: PathBuf,
    /// The end time, inclusive [default: a short one for a shipped model, and none for a file]
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// Fix one key for every run, as in model.size=40 or protocol.type=ltw
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// A CD++ .ev file of inputs to the top model
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
}

pub(super) fn execute(options: &Options) -> Result<(), Error> {
    let entry = models::named(&options.model);
    let is_unset = |small: &&&str| !options.settings.iter().any(|given| key_of(given) == key_of(small));
    let small =
        entry.iter().flat_map(|entry| entry.trial).filter(is_unset).map(|&setting| setting.to_owned());
    let settings: Vec<String> = small.chain(options.settings.iter().cloned()).collect();
    let until = options.until.or(entry.map(|entry| entry.trial_until));
    let events = options.events.as_deref();
    let job =
        Job::load(&Request { model: &options.model, config: None, settings: &settings, until, events })?;
    job.model.warnings.iter().for_each(tell);

    let mut verification = Verification::new(&job.model.simulation, &settings)?
        .vary("protocol.cancellation", &["aggressive", "lazy"])
        .vary("protocol.direct_calls", &["true", "false"]);
    if job.model.network.is_some() {
        verification = verification.vary("devs.architecture", &["flat", "hierarchical"]);
    }
    let mut out = Destination::stdout();
    write_heading(&mut out, &job, &settings)?;
    let bar = ProgressBar::new(verification.runs() as u64).with_finish(ProgressFinish::AndClear);
    let mut written = Ok(());
    let verdict = verification.run(|row| {
        bar.inc(1);
        if written.is_ok() {
            written = bar.suspend(|| write_row(&mut out, row));
        }
    })?;
    bar.finish_and_clear();
    written?;
    write_findings(&mut out, &job, &verdict)?;
    out.finish()?;
    conclude(&verdict)
}

fn key_of(setting: &str) -> &str {
    setting.split('=').next().unwrap_or_default().trim()
}

fn write_heading(out: &mut impl Write, job: &Job, settings: &[String]) -> io::Result<()> {
    let with = if settings.is_empty() { String::new() } else { format!(" with {}", settings.join(", ")) };
    match job.model.simulation.end_time() {
        Time::INFINITY => writeln!(out, "Verifying {}{with}, until no event is left\n", job.name)?,
        until => writeln!(out, "Verifying {}{with}, until {until}\n", job.name)?,
    }
    COLUMNS.iter().try_for_each(|&(heading, width, _)| write!(out, "{heading:width$}"))?;
    writeln!(out, "{:>4}  {:10}{:>10}  result", "LPs", "transport", "rollbacks")?;
    out.flush()
}

fn write_row(out: &mut impl Write, row: &Row) -> io::Result<()> {
    for &(_, width, key) in COLUMNS {
        write!(out, "{:1$} ", row.setting(key).unwrap_or("-"), width - 1)?;
    }
    let transport = format!("{:?}", row.transport).to_lowercase();
    let rollbacks = HumanCount(row.rollbacks).to_string();
    writeln!(out, "{:4}  {transport:10}{rollbacks:>10}  {}", row.lps, row.finding.label())?;
    out.flush()
}

fn write_findings(out: &mut impl Write, job: &Job, verdict: &Verdict) -> io::Result<()> {
    let mut explained = BTreeSet::new();
    for row in verdict.rows.iter().filter(|row| !matches!(row.finding, Finding::Same)) {
        let protocol = row.setting("protocol.type").unwrap_or("the run");
        // One cause is usually behind all of a protocol's rows, but only a simulated run is sure to repeat.
        let is_sure = row.finding.is_fault() && row.transport == Transport::Simulated;
        if explained.insert((protocol, row.finding.label(), is_sure)) {
            writeln!(out, "\n{protocol} {}", row.finding)?;
            if row.finding.is_fault() {
                writeln!(out, "  {}", repeating_command(job, row))?;
            }
        }
    }
    let same = verdict.rows.iter().filter(|row| matches!(row.finding, Finding::Same)).count();
    let faults = verdict.faults().count();
    let (refused, digest) = (verdict.rows.len() - same - faults, hex(verdict.sequential.report.digest));
    writeln!(out, "\nThe sequential digest is {digest}: {same} same, {refused} refused, {faults} at fault.")
}

fn repeating_command(job: &Job, row: &Row) -> String {
    let mut words = vec![program(), "run".to_owned()];
    match job.model.simulation.end_time() {
        Time::INFINITY if models::named(job.name.as_ref()).is_none() => {}
        until => words.extend(["--until".to_owned(), until.to_string()]),
    }
    words.extend(job.events.iter().map(|path| format!("--events={}", path.display())));
    words.extend(row.settings.iter().flat_map(|setting| ["--set".to_owned(), setting.clone()]));
    words.extend(job.name.starts_with('-').then(|| "--".to_owned()));
    words.push(job.name.clone());
    shell_words::join(words)
}

fn conclude(verdict: &Verdict) -> Result<(), Error> {
    let cause = match &verdict.sequential.stop {
        _ if verdict.faults().next().is_some() => {
            "not every strategy commits the sequential result".to_owned()
        }
        Stop::Failed(failure) => format!("the model fails under every strategy: {failure}"),
        _ if !verdict.passed() => "every strategy refused the model, so nothing was verified".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::Run(cause))
}
