//! `warpline verify`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use warpline_kernel::conformance::{Finding, Recording, Row, Verdict, Verification};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::output::Progress;
use warpline_kernel::{Config, Stop, Time, Transport};
use warpline_runs::error::{Error, tell};
use warpline_runs::files::Destination;
use warpline_runs::job::{Job, Request};
use warpline_runs::models;
use warpline_runs::report::hex;

use super::arguments::{Classes, program};

const ARCHITECTURE: &str = "devs.architecture";

/// Each column's heading and width, and the key that it shows.
const COLUMNS: &[(&str, usize, &str)] = &[
    ("protocol", 11, "protocol.type"),
    ("state", 16, "state.type"),
    ("throttle", 9, "throttle.type"),
    ("gvt", 8, "gvt.type"),
    ("scheduler", 10, "scheduler.type"),
    ("partition", 12, "partition.type"),
    ("balance", 9, "balance.type"),
    ("devs", 13, ARCHITECTURE),
];

/// The protocols' options. A run takes one choice from each list, as far as its protocol has the keys.
const PROTOCOL_OPTIONS: &[&[&[&str]]] = &[
    &[&["protocol.cancellation=aggressive"], &["protocol.cancellation=lazy"]],
    &[&["protocol.direct_calls=true"], &["protocol.direct_calls=false"]],
    &[
        &["protocol.use_lookahead=true", "protocol.derived_lookahead=false"],
        &["protocol.use_lookahead=true", "protocol.derived_lookahead=true"],
        &["protocol.use_lookahead=false"],
    ],
    &[&[], &["protocol.null_messages=broadcast"]],
    &[&[], &["protocol.batch=1"]],
    &[&[], &["protocol.history_budget=16"]],
];

/// The default is the one that suits the protocol.
const ARCHITECTURES: &[&[&str]] =
    &[&[], &["devs.architecture=hierarchical"], &["devs.architecture=flat", "devs.outputs=node"]];

/// How long the sequential run takes before the user is told. Each later notice waits four times as long.
const FIRST_NOTICE: Duration = Duration::from_secs(2);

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
    #[command(flatten)]
    classes: Classes,
}

pub(super) fn execute(options: &Options) -> Result<(), Error> {
    let entry = models::named(&options.model);
    let is_unset = |small: &&&str| !options.settings.iter().any(|given| key_of(given) == key_of(small));
    let small =
        entry.iter().flat_map(|entry| entry.trial).filter(is_unset).map(|&setting| setting.to_owned());
    let settings: Vec<String> = small.chain(options.settings.iter().cloned()).collect();
    let until = options.until.or(entry.map(|entry| entry.trial_until));
    let (events, classes) = (options.events.as_deref(), options.classes.folder.as_deref());
    let job = Job::load(&Request {
        model: &options.model,
        config: None,
        settings: &settings,
        until,
        events,
        classes,
    })?;
    job.model.warnings.iter().for_each(tell);

    let mut verification = Verification::new(&job.model.simulation, &settings)?.move_objects();
    for choices in PROTOCOL_OPTIONS {
        verification = verification.vary_together(choices);
    }
    if job.model.network.is_some() {
        verification = verification.vary_together(ARCHITECTURES).compare_messages();
    }
    let mut out = Destination::stdout();
    write_heading(&mut out, &job, &settings)?;
    let style = ProgressStyle::with_template("{spinner:.cyan} {pos}/{len} {wide_msg}").expect("it is valid");
    let bar =
        ProgressBar::new(verification.runs() as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(100));
    let (mut next_notice, mut written) = (FIRST_NOTICE, Ok(()));
    let sequential = |Progress { committed, events, .. }| {
        if committed == Time::INFINITY {
            return;
        }
        let time = Time::from_millis(committed.as_millis_f64() as u64);
        let state = format!("at {time}, with {} events", HumanCount(events));
        if bar.elapsed() >= next_notice {
            next_notice *= 4;
            let notice = long_run(job.model.simulation.end_time(), &state, bar.elapsed());
            bar.suspend(|| tell(notice));
        }
        bar.set_message(format!("the sequential run is {state}"));
    };
    let verdict = verification.run_with(sequential, |row| {
        bar.set_message("strategies");
        bar.inc(1);
        if written.is_ok() {
            written = bar.suspend(|| write_row(&mut out, &job, row, &settings));
        }
    })?;
    bar.finish_and_clear();
    written?;
    write_findings(&mut out, &job, &verdict)?;
    out.finish()?;
    conclude(&verdict)
}

/// What to tell the user of a sequential run that is taking long.
fn long_run(until: Time, state: &str, elapsed: Duration) -> Diagnostic {
    let state = format!("after {} s the sequential run is {state}", elapsed.as_secs());
    if until == Time::INFINITY {
        Diagnostic::warning(format!("the model has no end time, and may never end: {state}"))
            .help("press Ctrl-C, and give an end time that it reaches in under a second, as in --until 10s")
    } else {
        Diagnostic::warning(format!("{state}, and each other run will take longer"))
            .help("to have an answer sooner, press Ctrl-C and give an earlier --until")
    }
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
    writeln!(out, "{:>4}  {:10}{:>10}  result   options", "LPs", "transport", "rollbacks")?;
    out.flush()
}

fn write_row(out: &mut impl Write, job: &Job, row: &Row, given: &[String]) -> io::Result<()> {
    for &(_, width, key) in COLUMNS {
        let default = || (key == ARCHITECTURE && job.model.network.is_some()).then(|| architecture(row))?;
        let value = row.setting(key).map(str::to_owned).or_else(default);
        write!(out, "{:1$} ", value.as_deref().unwrap_or("-"), width - 1)?;
    }
    let transport = format!("{:?}", row.transport).to_lowercase();
    let rollbacks = HumanCount(row.rollbacks).to_string();
    let is_option = |setting: &&String| {
        !given.contains(setting) && COLUMNS.iter().all(|&(.., key)| key != key_of(setting))
    };
    let options = row.settings.iter().filter(is_option);
    let options =
        options.filter_map(|setting| setting.strip_prefix("protocol.").or(setting.strip_prefix("devs.")));
    let result = format!("{:9}{}", row.finding.label(), options.collect::<Vec<_>>().join(" "));
    writeln!(out, "{:4}  {transport:10}{rollbacks:>10}  {}", row.lps, result.trim_end())?;
    out.flush()
}

fn architecture(row: &Row) -> Option<String> {
    let options = warpline_devs::Options::read(&Config::from_settings(&row.settings).ok()?).ok()?;
    Some(toml::Value::try_from(options).ok()?.get("architecture")?.as_str()?.to_owned())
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
    // The digest is blind to the order of the output, and to warnings.
    words.extend(["--out".to_owned(), "at-fault".to_owned()]);
    words.extend((row.recording != Recording::Outputs).then(|| "--trace".to_owned()));
    words.extend(job.events.iter().map(|path| format!("--events={}", path.display())));
    words.extend(job.classes.iter().map(|path| format!("--classes={}", path.display())));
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
