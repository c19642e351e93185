//! Finds the fastest strategy for a model, by a race on the model itself.
//!
//! A sequential run shows where the time goes, and three short stretches are taken from it. The protocols
//! race on those. The best parallel one then meets each other plug-in, a table at a time, and takes those
//! that are clearly faster. Last, the best few run the whole model, which is where a balancer can pay.

mod advice;
mod race;
mod stopwatch;
mod stretches;

use std::thread::available_parallelism;
use std::time::Duration;

use advice::Advice;
use race::{Entrant, Race};
use stopwatch::Stopwatch;
use stretches::Course;
use warpline_kernel::{Config, registry};
use warpline_runs::error::Error;
use warpline_runs::job::Job;

/// They test a model, and only ever add to its work.
const CHECKS: [&str; 2] = ["protocol.type=replay", "balance.type=random"];
/// The shares of the budget by which the stretches are over, and the final. A run is slow to stop.
const HEATS_END: f64 = 0.65;
const FINAL_END: f64 = 0.93;
/// A parallel protocol that is this many times slower than the sequential run is past helping.
const HOPELESS: f64 = 2.5;

struct Choices<'a> {
    /// The user's settings.
    given: &'a [String],
}

fn key_of(setting: &str) -> &str {
    setting.split('=').next().unwrap_or_default().trim()
}

impl Choices<'_> {
    fn fixes(&self, name: &str) -> bool {
        self.given
            .iter()
            .map(|setting| key_of(setting))
            .any(|key| key == name || key.split('.').next() == Some(name))
    }

    /// The settings that select a table's plug-ins, users' included. None if the user has set that table.
    fn plugins(&self, table: &str) -> Vec<String> {
        let all = registry::plugins(table).into_iter().map(|plugin| format!("{table}.type={}", plugin.name));
        let is_open = |setting: &String| {
            !self.fixes(table) && !CHECKS.contains(&&**setting) && Config::from_settings(&[setting]).is_ok()
        };
        all.filter(is_open).collect()
    }

    fn entrant(&self, own: Vec<String>) -> Option<Entrant> {
        Config::from_settings(&[self.given, &own].concat()).ok().map(|config| Entrant::new(own, config))
    }

    /// Each protocol: if it is parallel, on all the cores, on half of them, and so on down to 2.
    fn protocols(&self) -> Vec<Entrant> {
        let mut protocols: Vec<_> =
            self.plugins("protocol").into_iter().map(|setting| vec![setting]).collect();
        if protocols.is_empty() {
            protocols.push(Vec::new());
        }
        let cores = available_parallelism().map_or(1, usize::from).max(2);
        let counts = std::iter::successors(Some(cores), |&lps| Some(lps / 2).filter(|&half| half >= 2));
        let mut entrants = Vec::new();
        for (lps, own) in counts.flat_map(|lps| protocols.iter().map(move |own| (lps, own))) {
            let Some(plain) = self.entrant(own.clone()) else { continue };
            if plain.config.protocol.is_parallel() && !self.fixes("run.lps") {
                entrants.extend(self.entrant([own.clone(), vec![format!("run.lps={lps}")]].concat()));
            } else if lps == cores {
                entrants.push(plain);
            }
        }
        // On a large grid, one with no direct calls can spend the budget just to start and stop.
        entrants.sort_by_key(|entrant| !entrant.config.protocol.allows_direct_calls());
        entrants
    }

    /// `base` with each other plug-in of a table.
    fn variants(&self, base: &Entrant, (table, default): (&str, &str)) -> Vec<Entrant> {
        let others =
            self.plugins(table).into_iter().filter(|setting| *setting != format!("{table}.type={default}"));
        others.filter_map(|setting| self.entrant([base.settings.clone(), vec![setting]].concat())).collect()
    }

    /// Tries each table that can matter to `leader`, those that most often do first.
    fn improve(&self, race: &mut Race<'_>, mut leader: Entrant) -> Result<Entrant, Error> {
        for table in ["partition", "scheduler", "state", "throttle", "gvt"] {
            let matters = match table {
                "partition" => leader.config.lps() > 1,
                "state" | "throttle" => leader.counters.states_saved > 0,
                "gvt" => leader.counters.gvt_rounds > 0,
                _ => true,
            };
            if matters {
                let variants = self.variants(&leader, with_default(table));
                leader = race.challenge(leader, variants)?;
            }
        }
        Ok(leader)
    }
}

fn with_default(table: &str) -> (&str, &str) {
    Config::PLUGIN_TABLES.iter().copied().find(|(name, _)| *name == table).unwrap_or((table, ""))
}

pub(crate) fn tune(job: &Job, given: &[String], budget: Option<Duration>) -> Result<Advice, Error> {
    let (choices, mut stopwatch) = (Choices { given }, Stopwatch::start(budget)?);
    let is_common = |setting: &&String| {
        Config::PLUGIN_TABLES.iter().all(|(table, _)| key_of(setting).split('.').next() != Some(table))
    };
    let reference = Config::from_settings(&given.iter().filter(is_common).collect::<Vec<_>>())?;
    let course = Course::scout(&job.model.simulation, &reference, &mut stopwatch)?;
    let mut race = Race::new(&course, &stopwatch, HEATS_END);

    let (parallel, alone): (Vec<_>, Vec<_>) =
        choices.protocols().into_iter().partition(|entrant| entrant.config.lps() > 1);
    let mut alone = race.heat(alone, HOPELESS)?.into_iter();
    // With the protocol fixed there is no sequential run to fall back on.
    let patience = if choices.fixes("protocol") { f64::INFINITY } else { HOPELESS };
    let mut parallel = race.heat(parallel, patience)?.into_iter();
    let mut finalists = Vec::new();
    for leader in [parallel.next(), alone.next()].into_iter().flatten() {
        finalists.push(choices.improve(&mut race, leader)?);
    }
    if let Some(leader) = finalists.first().filter(|leader| leader.config.lps() > 1) {
        let balanced = choices.variants(leader, with_default("balance"));
        finalists.extend(balanced.into_iter().chain(parallel.next()));
    }
    let (winner, results) = race.decide(finalists, FINAL_END)?;
    // If the budget let nothing finish, the user's settings stand as they are.
    let winner = match winner {
        Some(winner) => winner,
        None if choices.fixes("protocol") => return Err(advice::no_winner(&results)),
        None => Entrant::new(vec!["protocol.type=sequential".to_owned()], reference),
    };
    Ok(Advice::new(given, winner, results, &course, stopwatch.elapsed()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn protocols_that_make_direct_calls_race_before_those_that_can_be_slow_to_start() {
        let entrants = Choices { given: &[] }.protocols();
        let place = |name: &str| {
            entrants
                .iter()
                .position(|entrant| entrant.settings[0] == format!("protocol.type={name}"))
                .unwrap()
        };
        assert!(place("cmb").max(place("ltw")) < place("btb").min(place("timewarp")));
    }
}
