//! What `measured` gains, on the simulated cluster, where a run repeats exactly.

use warpline_cell_devs::CellSpace;
use warpline_kernel::input::Source;
use warpline_kernel::{Outcome, Simulation, Time};

use crate::running::{run, shipped};

fn phold(settings: &str, seconds: u64) -> Simulation {
    let settings = format!("model.objects=200 model.population=20 model.remote=0.9 {settings}");
    shipped("phold", &settings).until(Time::from_secs(seconds))
}

fn on_cluster(simulation: &Simulation, strategy: &str, balance: &str) -> Outcome {
    let cluster = "run.transport=simulated cluster.event_ns=30000 partition.type=strips";
    run(simulation, &format!("{cluster} protocol.type={strategy} balance.type={balance}"))
}

/// The balanced run, and how many times faster it is than the other.
fn compare(simulation: &Simulation, strategy: &str) -> (Outcome, f64) {
    let [fixed, balanced] = ["none", "measured"].map(|balance| on_cluster(simulation, strategy, balance));
    assert_eq!((&balanced.stop, &balanced.report), (&fixed.stop, &fixed.report), "{strategy}");
    let gain = fixed.modelled.unwrap().run_time.div_duration_f64(balanced.modelled.unwrap().run_time);
    (balanced, gain)
}

#[test]
fn a_hot_spot_is_shared_out_by_moving_few_objects() {
    for protocol in ["cmb", "timewarp", "timewarp protocol.use_lookahead=false", "ltw"] {
        // Nine tenths of the work are on one LP, so 1.8 is the most that can be gained.
        let (balanced, gain) = compare(&phold("model.hot=0.8", 10), &format!("{protocol} run.lps=2"));
        let moved = balanced.counters.migrations;
        assert!(gain > 1.35 && (8..=40).contains(&moved), "{protocol}: {gain} by moving {moved}");
        assert_eq!(balanced.lps.iter().map(|lp| lp.counters.migrations).sum::<u64>(), moved);
    }
}

#[test]
fn a_hot_spot_that_drifts_is_followed_and_the_run_repeats_exactly() {
    let simulation = phold("model.hot=0.8 model.hot_drift=4", 12);
    let (balanced, gain) = compare(&simulation, "timewarp run.lps=4");
    assert!(gain > 1.4, "{gain}");
    for stay in 0..3 {
        assert!(balanced.moves.iter().any(|made| made.after.as_nanos() / 4_000_000_000 == stay), "{stay}");
    }
    let again = on_cluster(&simulation, "timewarp run.lps=4", "measured");
    assert_eq!(
        (again.moves, again.counters, again.modelled),
        (balanced.moves, balanced.counters, balanced.modelled)
    );
}

#[test]
fn an_even_load_is_left_alone() {
    let life = shipped("life", "model.size=32").until(Time::from_secs(1));
    for (simulation, strategy) in
        [(&phold("", 10), "cmb run.lps=2"), (&phold("", 10), "timewarp run.lps=5"), (&life, "ltw run.lps=2")]
    {
        let (balanced, gain) = compare(simulation, strategy);
        assert_eq!((balanced.counters.migrations, gain), (0, 1.0), "{strategy}");
    }
}

#[test]
fn a_move_that_would_not_be_repaid_is_not_made() {
    let simulation = phold("model.hot=0.8", 4);
    let moved = |strategy| on_cluster(&simulation, strategy, "measured").counters.migrations;
    assert!(moved("cmb run.lps=2") > 0);
    // Null messages save no state, so this makes nothing dearer but a move: 2 s, in a run of 0.5 s.
    assert_eq!(moved("cmb run.lps=2 cluster.save_ns=10000000"), 0);
}

#[test]
fn a_front_is_shared_out_among_strips_that_it_would_reach_one_by_one() {
    let rules = Source::new("rules", "rule : 1 100 { trueCount > 0 }\nrule : 0 100 { t }");
    let wave = CellSpace::new(&[96, 96]).moore(1).initial_at(&[0, 48], 1.0).cdpp_rules(&rules).unwrap();
    let wave = wave.simulation("wave").unwrap();
    for strategy in ["cmb run.lps=4", "ltw run.lps=4"] {
        let (balanced, gain) = compare(&wave, strategy);
        assert!(gain > 1.3, "{strategy}: {gain} by {} moves", balanced.moves.len());
    }
}
