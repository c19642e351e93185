//! The strategy of a run: which plug-ins, with which options, on how many LPs.

mod cluster;
mod document;
mod limits;
mod lp_count;
mod run_options;
mod unused;

pub(crate) use cluster::Cluster;
use document::Document;
use limits::Limits;
pub use run_options::{RunOptions, Transport};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::balance::BalancePlugin;
use super::gvt::GvtPlugin;
use super::partition::Partitioner;
use super::protocol::Protocol;
use super::registry::ExtraTable;
use super::scheduler::SchedulerPlugin;
use super::state::StateManager;
use super::tagging::plugin_trait;
use super::throttle::ThrottlePlugin;
use crate::input::{Diagnostic, Source};
use crate::lp::Lp;
use crate::machine::Launcher;
use crate::results::{Counters, Outcome};
use crate::strategies::registry;

/// Beyond this many, the default GVT is `tree`.
const MOST_POLLED_LPS: usize = 64;

// The two traits that are given the whole config, which in turn holds one of each.

plugin_trait! {
    table = protocol;

    /// A protocol's options, as read from its table.
    pub trait ProtocolPlugin: Send + Sync {
        /// The protocol for one LP. The objects have started: their first events wait in [`Lp::next_sent`].
        ///
        /// # Errors
        /// If the protocol cannot be right for this model or config.
        fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic>;

        /// Whether it runs on more than one LP. If not, `run.lps` is ignored.
        fn is_parallel(&self) -> bool {
            true
        }

        /// Whether every LP signals every other. The config is then refused for over 1,024 LPs.
        fn broadcasts(&self) -> bool {
            false
        }

        /// Whether it leaves synchronisation to the model, so that a layer should do its own.
        fn is_unsynchronised(&self) -> bool {
            false
        }

        /// Whether it may save an object and restore it. A model that cannot be copied is then refused.
        fn rolls_back(&self) -> bool {
            true
        }

        /// Whether it keeps no history of the messages within a lightweight domain, so that they may
        /// be direct calls. That is so for every protocol that never rolls back.
        fn allows_direct_calls(&self) -> bool {
            false
        }

        /// Why a key such as `throttle.type` or `protocol.batch` had no effect on a run that ended with
        /// these counters, for the user to read. The kernel sees for itself that a run used no history,
        /// no GVT or one LP.
        fn ignores(&self, _key: &str, _counters: &Counters) -> Option<&'static str> {
            None
        }
    }
}

plugin_trait! {
    table = state;

    /// A state manager's options, as read from its table.
    pub trait StatePlugin: Send + Sync {
        /// The state manager for one LP.
        ///
        /// # Errors
        /// If the options do not suit the model.
        fn build(&self, config: &Config, lp: &Lp) -> Result<Box<dyn StateManager>, Diagnostic>;
    }
}

/// A checked config. Every table and key is optional.
pub struct Config {
    /// The `[run]` table.
    pub run: RunOptions,
    /// The `[protocol]` table.
    pub protocol: Box<dyn ProtocolPlugin>,
    /// The `[state]` table.
    pub state: Box<dyn StatePlugin>,
    /// The `[throttle]` table.
    pub throttle: Box<dyn ThrottlePlugin>,
    /// The `[gvt]` table.
    pub gvt: Box<dyn GvtPlugin>,
    /// The `[scheduler]` table.
    pub scheduler: Box<dyn SchedulerPlugin>,
    /// The `[partition]` table.
    pub partition: Box<dyn Partitioner>,
    /// The `[balance]` table.
    pub balance: Box<dyn BalancePlugin>,
    pub(crate) cluster: Cluster,
    pub(crate) limits: Limits,
    document: Document,
}

impl Config {
    /// The tables that select a plug-in, each with the type that it has by default.
    pub const PLUGIN_TABLES: &[(&str, &str)] = &[
        ("protocol", "sequential"),
        ("state", "copy"),
        ("throttle", "none"),
        ("gvt", "mattern"),
        ("scheduler", "ladder"),
        ("partition", "auto"),
        ("balance", "none"),
    ];

    /// Reads a TOML file, then applies settings of the form `run.lps=4`.
    ///
    /// # Errors
    /// For bad syntax, or an unknown key or value: with its line and the nearest valid name. Also if
    /// the config does not suit the ranks that `mpirun` or `srun` started.
    pub fn load(file: &Source, settings: &[impl AsRef<str>]) -> Result<Config, Diagnostic> {
        if registry::plugins("protocol").is_empty() {
            return Err(Diagnostic::error("no protocol is linked into this program")
                .help("depend on warpline, or on warpline-protocols with `use warpline_protocols as _;`"));
        }
        let mut document = Document::parse(file)?;
        document.set_all(settings, default_type)?;
        check_table_names(&document)?;
        fn plugin<T: DeserializeOwned>(document: &Document, table: &str) -> Result<T, Diagnostic> {
            document.read(table, default_type(table))
        }
        let mut config = Config {
            run: document.read("run", None)?,
            protocol: plugin(&document, "protocol")?,
            state: plugin(&document, "state")?,
            throttle: plugin(&document, "throttle")?,
            gvt: plugin(&document, "gvt")?,
            scheduler: plugin(&document, "scheduler")?,
            partition: plugin(&document, "partition")?,
            balance: plugin(&document, "balance")?,
            cluster: Cluster::read(&document)?,
            limits: Limits::default(),
            document,
        };
        if config.run.max_rounds == u32::MAX {
            return Err(config.error("run.max_rounds", format!("run.max_rounds must be below {}", u32::MAX)));
        }
        config.limits = Limits::of(&config.run, |path, message| config.error(path, message))?;
        let broadcasters =
            [("protocol", config.protocol.broadcasts()), ("throttle", config.throttle.broadcasts())];
        let broadcaster =
            broadcasters.into_iter().find_map(|(table, broadcasts)| broadcasts.then_some(table));
        let error = |path: &str, message: String| config.error(path, message);
        config.run.lps = lp_count::fit(&config.run, config.protocol.is_parallel(), broadcaster, &error)?;
        if config.run.lps > MOST_POLLED_LPS && !config.written().any(|(key, _)| key == "gvt.type") {
            config.gvt = config.document.read("gvt", Some("tree"))?;
        }
        Ok(config)
    }

    /// The defaults, with settings of the form `protocol.type=ltw`.
    ///
    /// # Errors
    /// As [`Config::load`].
    pub fn from_settings(settings: &[impl AsRef<str>]) -> Result<Config, Diagnostic> {
        Config::load(&Source::new("defaults", ""), settings)
    }

    /// Whether this process gets the run's output. Under MPI, only rank 0 does.
    pub fn is_leader(&self) -> bool {
        self.rank().0 == 0
    }

    /// This process's number, and how many the run has. Only under MPI are there several.
    pub fn rank(&self) -> (usize, usize) {
        let launcher = (self.run.transport == Transport::Mpi).then(Launcher::of_this_process);
        launcher.map_or((0, 1), |launcher| (launcher.rank, launcher.ranks))
    }

    /// How many LPs the run has: `run.lps`, or 1 under a protocol that is not parallel.
    pub fn lps(&self) -> usize {
        if self.protocol.is_parallel() { self.run.lps } else { 1 }
    }

    /// Reads a table that the kernel leaves to others: `model`, or an [`ExtraTable`].
    /// `T` should deny unknown fields and have a default for each.
    ///
    /// # Errors
    /// As [`Config::load`].
    pub fn table<T: DeserializeOwned>(&self, name: &str) -> Result<T, Diagnostic> {
        self.document.read(name, None)
    }

    /// An error that points at the value of `path`, such as `model.size`, if the user wrote one.
    pub fn error(&self, path: &str, message: impl Into<String>) -> Diagnostic {
        let (table, key) = path.split_once('.').unwrap_or((path, ""));
        self.document.at_value(table, key, Diagnostic::error(message))
    }

    /// A warning that points at the key `path`, if the user wrote it.
    pub fn warning(&self, path: &str, message: impl Into<String>) -> Diagnostic {
        let (table, key) = path.split_once('.').unwrap_or((path, ""));
        self.document.at_key(table, key, Diagnostic::warning(message))
    }

    /// Each key that is in force and no default, as in `state.type`, with the file or setting that has it.
    pub fn written(&self) -> impl Iterator<Item = (String, &Source)> {
        self.document.written()
    }

    /// Why a key such as `state.type` had no effect on a run under this config. `None` if it may have had.
    pub fn why_unused(&self, key: &str, outcome: &Outcome) -> Option<&'static str> {
        let run = unused::Run { options: &self.run, is_parallel: self.protocol.is_parallel(), outcome };
        run.why_unused(key).or_else(|| self.protocol.ignores(key, &outcome.counters))
    }

    /// The kernel's tables with every default filled in.
    pub fn resolved(&self) -> toml::Table {
        fn value(options: &impl Serialize) -> Option<toml::Value> {
            toml::Value::try_from(options).ok()
        }
        let run = RunOptions { lps: self.lps(), ..self.run.clone() };
        let tables = [
            ("run", value(&run)),
            ("protocol", value(&self.protocol)),
            ("state", value(&self.state)),
            ("throttle", value(&self.throttle)),
            ("gvt", value(&self.gvt)),
            ("scheduler", value(&self.scheduler)),
            ("partition", value(&self.partition)),
            ("balance", value(&self.balance)),
            ("cluster", value(&self.cluster).filter(|_| run.transport == Transport::Simulated)),
        ];
        tables.into_iter().filter_map(|(name, table)| Some((name.to_owned(), table?))).collect()
    }
}

fn default_type(table: &str) -> Option<&str> {
    Config::PLUGIN_TABLES.iter().find(|(name, _)| *name == table).map(|(_, default)| *default)
}

fn check_table_names(document: &Document) -> Result<(), Diagnostic> {
    let mut known = vec!["run"];
    known.extend(Config::PLUGIN_TABLES.iter().map(|(name, _)| name));
    known.extend(inventory::iter::<ExtraTable>().map(|table| table.0));
    known.extend(["cluster", "model"]);
    for (name, value) in &document.tables {
        let error = match (known.contains(&name.as_str()), value.is_table()) {
            (true, true) => continue,
            (false, true) => Diagnostic::error(format!("unknown table [{name}]")).suggest(name, known),
            (true, false) => Diagnostic::error(format!("`{name}` is a table, not a key"))
                .help(format!("write `[{name}]`, and its keys on the lines below")),
            (false, false) => Diagnostic::error(format!("the key `{name}` is in no table"))
                .help(format!("put it below its table's heading: one of [{}]", known.join("], ["))),
        };
        return Err(document.at_key(name, "", error));
    }
    Ok(())
}
