//! Random strategies, from the plug-ins that are linked into the program.

use warpline_kernel::{Config, Random, registry};

use super::chance::{one_in, pick};

/// Keys that select no plug-in, each with the values that it may get. One that does not suit the
/// protocol is left out.
const OPTIONS: &[(&str, &[&str])] = &[
    ("protocol.cancellation", &["lazy"]),
    ("protocol.direct_calls", &["false"]),
    ("protocol.amortise_saves", &["false"]),
    ("protocol.caution", &["false"]),
    ("protocol.use_lookahead", &["false"]),
    ("protocol.derived_lookahead", &["true"]),
    ("protocol.safe_time_lps", &["2"]),
    ("protocol.null_messages", &["broadcast"]),
    ("protocol.batch", &["1", "2", "7", "5000"]),
    ("protocol.history_budget", &["1", "4", "30"]),
    ("devs.architecture", &["hierarchical"]),
    ("devs.outputs", &["node"]),
];

const SCHEDULES: &[&[&str]] = &[
    &[],
    &["cluster.skew=8"],
    &["cluster.jitter_ns=100000", "cluster.burst_chance=0.05", "cluster.burst_ns=300000"],
    &["cluster.skew=3", "cluster.latency_ns=0", "cluster.jitter_ns=30000"],
];

/// For each table, the settings that select those of its plug-ins that need no option.
pub(super) struct Strategies(Vec<Vec<String>>);

impl Strategies {
    pub(super) fn registered() -> Strategies {
        let choices = |&(table, _): &(&str, &str)| {
            let all =
                registry::plugins(table).into_iter().map(|plugin| format!("{table}.type={}", plugin.name));
            all.filter(|setting| Config::from_settings(&[setting]).is_ok()).collect()
        };
        Strategies(Config::PLUGIN_TABLES.iter().map(choices).collect())
    }

    /// Settings, which a model or a protocol may refuse.
    pub(super) fn draw(&self, random: &mut Random) -> Vec<String> {
        let mut settings: Vec<String> = self.0.iter().map(|choices| pick(random, choices).clone()).collect();
        for (key, values) in OPTIONS {
            let option = format!("{key}={}", pick(random, values));
            if one_in(random, 3) && Config::from_settings(&[&settings[0], &option]).is_ok() {
                settings.push(option);
            }
        }
        if settings.iter().any(|setting| setting == "balance.type=random") {
            settings.push(format!("balance.seed={}", random.below(1_000_000)));
            settings.push(format!("balance.period_us={}", pick(random, &[30, 300, 2000])));
            settings.push(format!("balance.growth={}", pick(random, &[2, 4])));
        }
        if one_in(random, 16) {
            settings.push(format!("run.lps={}", 1 + random.below(3)));
        } else {
            settings.push(format!("run.lps={}", pick(random, &[1, 2, 2, 2, 3, 3, 4, 7])));
            settings.push("run.transport=simulated".to_owned());
            settings.push(format!("cluster.seed={}", random.below(1_000_000)));
            settings.extend(pick(random, SCHEDULES).iter().map(|&setting| setting.to_owned()));
        }
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_of_the_optimistic_protocols_is_drawn_away_from_its_default() {
        let (strategies, mut random) = (Strategies::registered(), Random::new(1, 0));
        let options =
            |settings: &[String]| Config::from_settings(settings).unwrap().resolved()["protocol"].clone();
        let drawn: Vec<_> = (0..300).map(|_| options(&strategies.draw(&mut random))).collect();
        for protocol in ["timewarp", "ltw"] {
            let defaults = options(&[format!("protocol.type={protocol}")]);
            for (key, default) in defaults.as_table().unwrap().iter().filter(|(key, _)| *key != "type") {
                let mut its_own = drawn.iter().filter(|options| options["type"] == defaults["type"]);
                assert!(its_own.any(|options| options[key] != *default), "{protocol}: {key}");
            }
        }
    }
}
