//! The one promise, on random models.

use warpline_kernel::registry::plugins;
use warpline_kernel::{Counters, Random, Stop};

use super::tangle::{Tangle, Trial, seeds};

/// A table's plug-ins, but for the one that needs a model with an inverse.
fn suited(table: &str) -> Vec<&'static str> {
    plugins(table).iter().map(|plugin| plugin.name).filter(|&name| name != "reverse").collect()
}

/// Draws settings, down to the limits that make every step a special case.
struct Dice(Random);

impl Dice {
    fn new(seed: u64) -> Dice {
        Dice(Random::new(seed, 1))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len() as u64) as usize]
    }

    fn plugin(&mut self, table: &str) -> &'static str {
        self.pick(&suited(table))
    }

    fn machine(&mut self, lps: usize) -> String {
        let cluster = format!("run.transport=simulated cluster.seed={}", self.0.below(1000));
        let hostile = format!("{cluster} cluster.skew=20 cluster.burst_chance=0.05 cluster.jitter_ns=100000");
        let transport = self.pick::<&str>(&[&cluster, &cluster, &hostile, &hostile, "run.transport=threads"]);
        let (gvt, period) = (self.plugin("gvt"), self.pick(&[1, 30, 2048]));
        format!("run.lps={lps} {transport} gvt.type={gvt} gvt.period={period}")
    }

    fn optimistic(&mut self, protocol: &str, lps: usize) -> String {
        let (batch, budget) = (self.pick(&[1, 7, 128]), self.pick(&[20, 32_768, 32_768]));
        let machine = self.machine(lps);
        format!("protocol.type={protocol} protocol.batch={batch} protocol.history_budget={budget} {machine}")
    }

    fn with_any_lookahead(&mut self, protocol: &str, lps: usize) -> String {
        let lookahead = self.pick(&["", "protocol.use_lookahead=false", "protocol.use_lookahead=true"]);
        format!("{} {lookahead}", self.optimistic(protocol, lps))
    }

    fn conservative(&mut self, lps: usize) -> String {
        let (batch, patience, lead) =
            (self.pick(&[1, 256]), self.pick(&[1, 3, 9]), self.pick(&[1, 20, 9999]));
        let options = format!("protocol.batch={batch} protocol.patience={patience} protocol.lead={lead}");
        format!("protocol.type=cmb {options} {}", self.machine(lps))
    }
}

const LPS: [usize; 4] = [1, 2, 3, 8];

const OPTIMISTIC: [&str; 4] =
    ["timewarp", "timewarp protocol.cancellation=lazy", "ltw", "ltw protocol.cancellation=lazy"];

#[test]
fn optimistic_protocols_commit_the_sequential_result() {
    let mut totals = [Counters::default(); OPTIMISTIC.len()];
    for seed in seeds(60) {
        let (trial, mut dice) = (Trial::new(seed), Dice::new(seed));
        for (protocol, total) in OPTIMISTIC.iter().zip(&mut totals) {
            LPS.iter()
                .for_each(|&lps| *total += trial.assert_same_result(&dice.with_any_lookahead(protocol, lps)));
        }
    }
    for (protocol, total) in OPTIMISTIC.iter().zip(totals) {
        assert!(total.rollbacks_primary > 500 && total.rollbacks_secondary > 500, "{protocol}: {total:?}");
        let is_lightweight = total.volatile_events > 0 && total.events_replayed > 0;
        assert_eq!(is_lightweight, protocol.starts_with("ltw"), "{protocol}: {total:?}");
    }
}

#[test]
fn no_state_manager_or_throttle_changes_the_result() {
    let mut total = Counters::default();
    for seed in seeds(60) {
        let (trial, mut dice) = (Trial::new(seed), Dice::new(seed));
        for state in suited("state") {
            let (protocol, lps, throttle) =
                (dice.pick(&OPTIMISTIC), dice.pick(&LPS[1..]), dice.plugin("throttle"));
            let plugins = format!("state.type={state} throttle.type={throttle}");
            total +=
                trial.assert_same_result(&format!("{} {plugins}", dice.with_any_lookahead(protocol, lps)));
        }
    }
    assert!(
        total.events_replayed > 0 && total.state_bytes_saved > 0 && total.throttle_holds > 0,
        "{total:?}"
    );
}

#[test]
fn protocols_that_keep_no_history_commit_the_sequential_result() {
    for seed in seeds(100) {
        let (trial, mut dice) = (Trial::new(seed), Dice::new(seed));
        trial.assert_same_result("protocol.type=replay");
        trial.assert_same_result("protocol.type=notime");
        for lps in LPS {
            let counters = trial.assert_same_result(&dice.conservative(lps));
            assert_eq!((counters.events_rolled_back, counters.states_saved), (0, 0));
            // LPs that are not linked need none.
            assert!(counters.null_messages > 0 || counters.remote_messages == 0);
            assert!(counters.null_messages == 0 || lps > 1);
        }
    }
}

#[test]
fn every_protocol_stops_at_the_sequential_failure() {
    let mut failures = 0;
    for seed in seeds(60) {
        let (trial, mut dice) = (Trial::of(Tangle::new(seed).failing(), seed), Dice::new(seed));
        failures += u32::from(matches!(trial.expected.stop, Stop::Failed(_)));
        trial.assert_same_result("protocol.type=replay");
        for lps in LPS {
            // An LP that cannot roll back may have run past another's failure, so its states differ.
            trial.assert_same_output(&dice.conservative(lps));
            for protocol in OPTIMISTIC {
                let plugins =
                    format!("state.type={} throttle.type={}", dice.plugin("state"), dice.plugin("throttle"));
                let settings = format!("{} {plugins}", dice.optimistic(protocol, lps));
                trial.assert_same_output(&format!("{settings} protocol.use_lookahead=true"));
                trial.assert_same_result(&format!("{settings} protocol.use_lookahead=false"));
            }
        }
    }
    assert!(failures >= 20, "only {failures} models failed");
}
