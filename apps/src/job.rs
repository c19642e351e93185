//! A model and a config, loaded from what the user named, and ready to run.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use warpline_kernel::input::{Diagnostic, Source};
use warpline_kernel::{Config, Stop, Time};

use crate::configs;
use crate::error::{Error, tell};
use crate::files::{Destination, Files, in_any_case};
use crate::models::{self, Loaded};
use crate::recording::{Console, Sinks};
use crate::report::{Meter, RunReport};

/// What to simulate, in the user's words.
pub(crate) struct Request<'a> {
    pub(crate) model: &'a Path,
    pub(crate) config: Option<&'a Path>,
    pub(crate) settings: &'a [String],
    pub(crate) until: Option<Time>,
    pub(crate) events: Option<&'a Path>,
}

pub(crate) struct Job {
    pub(crate) name: String,
    pub(crate) events: Option<PathBuf>,
    pub(crate) model: Loaded,
    pub(crate) config: Config,
    pub(crate) files: Files,
    load_time: Duration,
}

impl Job {
    pub(crate) fn load(request: &Request<'_>) -> Result<Job, Error> {
        let begun = Instant::now();
        let mut files = Files::default();
        let file = request.config.map(|name| configs::find(name, &mut files)).transpose()?;
        let config = Config::load(&file.unwrap_or_else(|| Source::new("defaults", "")), request.settings)?;
        let mut model = models::load(request.model, &config, request.events, &mut files)?;
        if let Some(until) = request.until {
            model.simulation = model.simulation.until(until);
        }
        let (name, events) = (request.model.display().to_string(), request.events.map(Path::to_owned));
        let mut job = Job { name, events, model, config, files, load_time: begun.elapsed() };
        job.protect_files_in_config();
        Ok(job)
    }

    /// A plug-in or a model names a file that it reads with a key that ends in `path`.
    fn protect_files_in_config(&mut self) {
        let config = self.resolved_config();
        let options = config.values().filter_map(toml::Value::as_table).flatten();
        for path in options.filter(|(key, _)| key.ends_with("path")).filter_map(|(_, value)| value.as_str()) {
            self.files.protect(&in_any_case(path.as_ref()));
        }
    }

    /// Every table, with every default filled in.
    pub(crate) fn resolved_config(&self) -> toml::Table {
        self.config.resolved().into_iter().chain(self.model.tables.clone()).collect()
    }

    /// Runs the model, closes its files and prints the summary. `is_printing` says that a sink
    /// writes to standard output.
    pub(crate) fn run(
        &self,
        mut sinks: Sinks,
        stats: Option<Destination>,
        is_printing: bool,
    ) -> Result<(), Error> {
        self.warn();
        let simulation = &self.model.simulation;
        let is_scrolling = is_printing && io::stdout().is_terminal();
        sinks.add(if is_scrolling {
            Console::without_progress()
        } else {
            Console::new(simulation.end_time())
        });
        let meter = Meter::start();
        let mut outcome = simulation.run(&self.config, &mut sinks)?;
        outcome.setup_time += self.load_time;
        sinks.finish(&outcome)?;

        let report = RunReport::new(self, &outcome, meter);
        if let Some(mut stats) = stats {
            report.write_stats(&mut stats)?;
            stats.finish()?;
        }
        let mut out = Destination::stdout();
        let printed = report.write_summary(&mut out).and_then(|()| out.flush());
        match &outcome.stop {
            Stop::Failed(failure) => Err(Error::Run(failure.to_string())),
            _ => Ok(printed?),
        }
    }

    fn warn(&self) {
        self.model.warnings.iter().for_each(tell);
        if self.config.run.lps != self.config.lps() {
            let message =
                format!("run.lps = {} is ignored: this protocol runs on one LP", self.config.run.lps);
            tell(Diagnostic::warning(message).help("choose a parallel one, as with --set protocol.type=ltw"));
        }
    }
}
