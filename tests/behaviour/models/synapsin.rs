//! Synapsin's particles move and bind, and none is made or lost.

use warpline_kernel::Time;

use super::shipped::{board, shipped, trace};
use crate::running::run;

#[test]
fn every_step_keeps_the_vesicles_and_the_synapsins() {
    // An odd side leaves cells without a partner.
    for n in [12, 13] {
        let settings = format!("model.size={n} model.frequency=50");
        let (outcome, trace) = trace(&shipped("synapsin", &settings).until(Time::from_millis(80)), &settings);
        let boards: Vec<_> = (0..=80).map(|step| board(&trace, n * n, Time::from_millis(step))).collect();
        let count = |step: usize, kind: f64| boards[step].iter().filter(|&&value| value == kind).count();
        for step in 0..=80 {
            assert_eq!(count(step, 1.0) + count(step, 3.0), count(0, 1.0), "vesicles at step {step}");
            assert_eq!(count(step, 2.0) + count(step, 3.0), count(0, 2.0), "synapsins at step {step}");
        }
        assert!((1..=80).any(|step| count(step, 3.0) > count(step - 1, 3.0)), "none binds");
        assert!((1..=80).any(|step| count(step, 3.0) < count(step - 1, 3.0)), "none parts");
        assert_eq!(outcome.report.tallies["bound_pairs"], count(80, 3.0) as u64);
    }
}

#[test]
fn frequent_action_potentials_free_the_vesicles() {
    let tallies =
        |settings| run(&shipped("synapsin", settings).until(Time::from_millis(200)), settings).report.tallies;
    let (resting, firing) = (tallies("model.frequency=0"), tallies("model.frequency=200"));
    assert!(resting["bound_pairs"] > 4 * resting["free_vesicles"], "{resting:?}");
    assert!(firing["free_vesicles"] > firing["bound_pairs"], "{firing:?}");
}
