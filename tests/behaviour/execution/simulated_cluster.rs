//! The simulated cluster repeats, charges what `[cluster]` says, and changes no result.

use std::time::Duration;

use warpline_kernel::{Config, Counters, Outcome, RunError};

use super::hopping::hopping;
use crate::running::{config, run, run_recorded};

const TIME_WARP: &str = "run.transport=simulated protocol.type=timewarp";

fn counters(outcome: &Outcome) -> Vec<Counters> {
    outcome.lps.iter().map(|lp| lp.counters).collect()
}

fn modelled_time(outcome: &Outcome) -> Duration {
    outcome.modelled.unwrap().run_time
}

#[test]
fn hostile_schedules_commit_the_sequential_output() {
    let model = hopping(48, 100);
    let (expected, records) = run_recorded(&model, "");
    for lps in [2, 5, 24, 50] {
        let hostile = format!("{TIME_WARP} run.lps={lps} cluster.skew=8 cluster.burst_chance=0.05");
        let (outcome, found) = run_recorded(&model, &hostile);
        assert_eq!(outcome.report, expected.report, "{hostile}");
        assert!(found == records, "{hostile}");
        assert!(outcome.counters.rollbacks_primary > 0, "{hostile}");
    }
}

#[test]
fn the_cluster_s_seed_decides_the_rollbacks_and_not_the_result() {
    let model = hopping(64, 300);
    let [first, again, other] =
        [7, 7, 8].map(|seed| run(&model, &format!("{TIME_WARP} run.lps=6 cluster.seed={seed}")));
    assert_eq!((counters(&first), first.modelled), (counters(&again), again.modelled));
    assert_ne!(counters(&first), counters(&other));
    assert_eq!(first.report, other.report);
}

#[test]
fn a_thousand_and_twenty_four_lps_run_in_one_thread() {
    let model = hopping(2048, 20);
    let outcome = run(&model, &format!("{TIME_WARP} run.lps=1024"));
    assert_eq!(outcome.report, run(&model, "").report);
    assert!(outcome.lps.iter().all(|lp| lp.counters.events_committed > 0));
}

#[test]
fn an_lp_s_clock_is_the_sum_of_its_events_and_saves() {
    // Costs so far apart that the sum shows each count, with steps and messages lost in rounding.
    let costs = "cluster.event_ns=1000000000 cluster.save_ns=1000000 cluster.step_ns=1";
    let outcome = run(&hopping(8, 100), &format!("{TIME_WARP} {costs}"));
    let Counters { events_executed, states_saved, .. } = outcome.counters;
    assert!(states_saved > 100);
    let expected = events_executed * 1000 + states_saved;
    assert_eq!(modelled_time(&outcome).as_millis(), expected.into());
}

#[test]
fn each_cost_of_the_network_and_skew_lengthen_the_run() {
    let model = hopping(64, 100);
    let time = |setting| modelled_time(&run(&model, &format!("{TIME_WARP} run.lps=4 cluster.{setting}")));
    let usual = time("seed=1");
    for setting in
        ["latency_ns=9000000", "jitter_ns=9000000", "message_ns=200000", "burst_chance=1", "skew=100"]
    {
        assert!(time(setting) > usual * 3 / 2, "{setting}");
    }
}

#[test]
fn the_speed_up_is_one_alone_and_below_the_lp_count_together() {
    let model = hopping(2048, 60);
    let speed_up = |settings: &str| run(&model, settings).modelled.unwrap().speed_up;
    assert!((0.99..=1.0).contains(&speed_up("run.transport=simulated")));
    let together = speed_up(&format!("{TIME_WARP} run.lps=4 cluster.event_ns=100000 protocol.batch=8"));
    assert!((2.0..4.0).contains(&together), "{together}");
    assert_eq!(run(&model, "").modelled, None);
}

fn error_of(settings: &str) -> String {
    let config = config(&format!("run.transport=simulated run.lps=3 protocol.type=faulty {settings}"));
    match hopping(6, 10).run(&config, &mut ()) {
        Err(RunError::Aborted(cause)) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn lps_that_all_wait_for_nothing_are_a_deadlock() {
    let error = error_of("protocol.fault=waits");
    assert!(error.starts_with("deadlock: 3 of 3 LPs wait, with no message in flight"), "{error}");
}

#[test]
fn a_protocol_s_panic_is_an_error_that_names_the_lp() {
    let error = error_of("protocol.fault=panics");
    assert!(error.starts_with("LP 0 panicked at") && error.ends_with("by design"), "{error}");
}

#[test]
fn a_waiting_lp_wakes_at_its_alarm() {
    let outcome = run(&hopping(2, 0), "run.transport=simulated protocol.type=faulty protocol.fault=reckless");
    assert_eq!(modelled_time(&outcome).as_millis(), super::faulty::LINGER.as_millis());
}

#[test]
fn the_resolved_config_has_the_cluster_only_when_it_is_in_use() {
    let resolved = config("run.transport=simulated cluster.skew=3").resolved();
    assert_eq!(resolved["cluster"]["skew"].as_float(), Some(3.0));
    assert!(!config("cluster.skew=3").resolved().contains_key("cluster"));
}

#[test]
fn a_cost_out_of_range_is_refused_with_its_range() {
    for (setting, expected) in [
        ("cluster.skew=0.5", "from 1 (equal speeds) to 1000"),
        ("cluster.skew=nan", "from 1 (equal speeds) to 1000"),
        ("cluster.burst_chance=2", "from 0 to 1"),
        ("cluster.step_ns=0", "a whole number from 1"),
        ("cluster.latency=5", "did you mean `latency_ns`?"),
    ] {
        let error = Config::from_settings(&[setting]).err().unwrap().to_string();
        assert!(error.contains(expected) && error.contains(setting), "{error}");
    }
}
