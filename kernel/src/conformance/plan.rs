//! Which strategies a verification runs: for each protocol, every other plug-in at least once,
//! chosen to bring together as many new pairs of plug-ins as it can.

use std::collections::BTreeSet;

use crate::{Config, Transport, registry};

const THREAD_COUNTS: &[usize] = &[1, 2, 5];
const SIMULATED_COUNTS: &[usize] = &[2, 5, 24];

/// Each brings out other orders of arrival.
const HOSTILE_SCHEDULES: &[&[&str]] =
    &[&["cluster.skew=8"], &["cluster.jitter_ns=100000", "cluster.burst_chance=0.05"]];

/// Settings of which a run takes one.
type Factor = Vec<String>;

pub(super) struct Plan {
    given: Vec<String>,
    extra_factors: Vec<Factor>,
}

fn key_of(setting: &str) -> &str {
    setting.split('=').next().unwrap_or_default().trim()
}

fn table_of(setting: &str) -> &str {
    setting.split('.').next().unwrap_or_default().trim()
}

fn with(settings: &[String], more: &str) -> Vec<String> {
    settings.iter().cloned().chain([more.to_owned()]).collect()
}

impl Plan {
    pub(super) fn new(given: Vec<String>) -> Plan {
        Plan { given, extra_factors: Vec::new() }
    }

    pub(super) fn vary(&mut self, key: &str, values: &[&str]) {
        if !self.fixes(key) {
            self.extra_factors.push(values.iter().map(|value| format!("{key}={value}")).collect());
        }
    }

    /// Whether the given settings name this key, or any key of this table.
    fn fixes(&self, name: &str) -> bool {
        self.given.iter().any(|setting| key_of(setting) == name || table_of(setting) == name)
    }

    /// The given settings, without those that choose a strategy.
    pub(super) fn reference(&self) -> Vec<String> {
        let is_strategy = |setting: &str| {
            Config::PLUGIN_TABLES.iter().any(|(table, _)| *table == table_of(setting))
                || ["run.lps", "run.transport"].contains(&key_of(setting))
        };
        self.given.iter().filter(|setting| !is_strategy(setting)).cloned().collect()
    }

    /// A table's plug-ins that need no option.
    fn plugins(&self, table: &str) -> Factor {
        let all = registry::plugins(table).into_iter().map(|plugin| format!("{table}.type={}", plugin.name));
        all.filter(|setting| !self.fixes(table) && Config::from_settings(&[setting]).is_ok()).collect()
    }

    /// The settings of each run.
    pub(super) fn strategies(&self) -> Vec<Vec<String>> {
        let mut protocols: Vec<_> = self.plugins("protocol").iter().map(|p| with(&self.given, p)).collect();
        if protocols.is_empty() {
            protocols.push(self.given.clone());
        }
        let (mut strategies, mut pairs) = (Vec::new(), Pairs::default());
        for base in protocols {
            let Ok(config) = Config::from_settings(&base) else { continue };
            let factors = self.factors(&base, config.protocol.is_parallel());
            let sites = self.sites(&config);
            // A run on one LP never rolls back, so it does not count as a test of its plug-ins.
            let is_alone = |site: &[String]| site.iter().any(|setting| setting == "run.lps=1");
            let (alone, together): (Vec<_>, Vec<_>) = sites.into_iter().partition(|site| is_alone(site));
            for site in alone {
                strategies.push(Pairs::default().complete([base.clone(), site].concat(), &factors, &[]));
            }
            let first = strategies.len();
            let runs = factors.iter().map(Vec::len).fold(together.len(), usize::max);
            for site in together.iter().cycle().take(runs) {
                let settings = pairs.complete([&base[..], site].concat(), &factors, &strategies[first..]);
                strategies.push(settings);
            }
        }
        strategies
    }

    fn factors(&self, base: &[String], is_parallel: bool) -> Vec<Factor> {
        let tables = Config::PLUGIN_TABLES.iter().map(|(table, _)| *table);
        let tables =
            tables.filter(|&table| if is_parallel { table != "protocol" } else { table == "scheduler" });
        let mut factors: Vec<_> = tables.map(|table| self.plugins(table)).collect();
        for factor in &self.extra_factors {
            let is_valid = |setting: &&String| Config::from_settings(&with(base, setting)).is_ok();
            factors.push(factor.iter().filter(is_valid).cloned().collect());
        }
        factors
    }

    /// The LP counts, transports and schedules, each as settings.
    fn sites(&self, config: &Config) -> Vec<Vec<String>> {
        if !config.protocol.is_parallel() {
            return vec![Vec::new()];
        }
        let allows = |transport| !self.fixes("run.transport") || config.run.transport == transport;
        let counts =
            |usual: &[usize]| if self.fixes("run.lps") { vec![config.run.lps] } else { usual.to_vec() };
        let mut sites = Vec::new();
        if allows(Transport::Threads) {
            sites.extend(counts(THREAD_COUNTS).iter().map(|lps| vec![format!("run.lps={lps}")]));
        }
        let schedules = if self.fixes("cluster") { &[&[][..]] } else { HOSTILE_SCHEDULES };
        for schedule in schedules.iter().filter(|_| allows(Transport::Simulated)) {
            for lps in counts(SIMULATED_COUNTS) {
                let mut site = vec![format!("run.lps={lps}"), "run.transport=simulated".to_owned()];
                site.extend(schedule.iter().map(|&setting| setting.to_owned()));
                // Another run.seed then tries other schedules as well.
                site.push(format!("cluster.seed={}", config.run.seed % 1_000_000 * 100 + sites.len() as u64));
                sites.push(site);
            }
        }
        for site in &mut sites {
            site.retain(|setting| !self.fixes(key_of(setting)));
            site.retain(|setting| table_of(setting) != "cluster" || !self.fixes("cluster"));
        }
        sites
    }
}

/// The pairs of settings that some run already has.
#[derive(Default)]
struct Pairs(BTreeSet<(String, String)>);

impl Pairs {
    /// Adds to `settings` one of each factor: the least used in `earlier`, then the most new pairs.
    fn complete(
        &mut self,
        mut settings: Vec<String>,
        factors: &[Factor],
        earlier: &[Vec<String>],
    ) -> Vec<String> {
        for factor in factors {
            let staleness = |choice: &&String| {
                let uses = earlier.iter().filter(|run| run.contains(choice)).count();
                let is_old = |other: &&String| self.0.contains(&((*other).clone(), (*choice).clone()));
                (uses, settings.iter().filter(is_old).count())
            };
            if let Some(choice) = factor.iter().min_by_key(staleness) {
                self.0.extend(settings.iter().map(|other| (other.clone(), choice.clone())));
                settings.push(choice.clone());
            }
        }
        settings
    }
}
