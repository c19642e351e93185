//! `stats.json`. Scripts rely on its keys: add to them, and change none.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use warpline_kernel::{Counters, Report, Stop};

use super::{RunReport, TRANSITIONS, hex};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Stats<'a> {
    format_version: u32,
    warpline_version: &'static str,
    digest: String,
    stop_reason: &'static str,
    error: Option<String>,
    setup_seconds: f64,
    run_seconds: f64,
    peak_memory_bytes: Option<u64>,
    modelled: Option<Modelled>,
    #[serde(flatten)]
    totals: Counts<'a>,
    lps: Vec<Counts<'a>>,
    model: &'a str,
    until: String,
    events_file: Option<String>,
    config: toml::Table,
}

#[derive(Serialize)]
struct Modelled {
    run_seconds: f64,
    speed_up: f64,
}

#[derive(Serialize)]
struct Counts<'a> {
    #[serde(flatten)]
    counters: Counters,
    #[serde(flatten)]
    transitions: BTreeMap<&'static str, u64>,
    tallies: &'a BTreeMap<String, u64>,
}

impl<'a> Counts<'a> {
    fn new(counters: Counters, Report { tallies, .. }: &'a Report) -> Counts<'a> {
        let transitions = TRANSITIONS.map(|name| (name, tallies.get(name).copied().unwrap_or(0))).into();
        Counts { counters, transitions, tallies }
    }
}

impl RunReport<'_> {
    pub(crate) fn write_stats(&self, out: &mut impl Write) -> io::Result<()> {
        let RunReport { job, outcome, peak_memory } = *self;
        let (stop_reason, error) = match &outcome.stop {
            Stop::EndTime => ("end-time", None),
            Stop::NoEvents => ("no-events", None),
            Stop::Failed(failure) => ("error", Some(failure.to_string())),
            _ => ("interrupted", None),
        };
        let stats = Stats {
            format_version: FORMAT_VERSION,
            warpline_version: env!("CARGO_PKG_VERSION"),
            digest: hex(outcome.report.digest),
            stop_reason,
            error,
            setup_seconds: outcome.setup_time.as_secs_f64(),
            run_seconds: outcome.run_time.as_secs_f64(),
            peak_memory_bytes: peak_memory,
            modelled: (outcome.modelled).map(|figures| Modelled {
                run_seconds: figures.run_time.as_secs_f64(),
                speed_up: figures.speed_up,
            }),
            totals: Counts::new(outcome.counters, &outcome.report),
            lps: outcome.lps.iter().map(|lp| Counts::new(lp.counters, &lp.report)).collect(),
            model: &job.name,
            until: job.model.simulation.end_time().to_string(),
            events_file: job.events.as_ref().map(|path| path.display().to_string()),
            config: job.resolved_config(),
        };
        serde_json::to_writer_pretty(&mut *out, &stats)?;
        writeln!(out)
    }
}
