//! With `use_lookahead`, an optimistic protocol keeps history only where it may need it.

use warpline_kernel::{Counters, Time};

use crate::running::{config, run};

fn counters(model: &str, until: Time, settings: &str) -> Counters {
    let settings = format!("{settings} run.transport=simulated");
    let simulation = apps::models::simulation(model, &config(&settings)).unwrap().until(until);
    let outcome = run(&simulation, &settings);
    assert_eq!(outcome.report, run(&simulation, "").report, "{settings}");
    outcome.counters
}

#[test]
fn one_lp_saves_no_state() {
    for protocol in ["timewarp", "ltw"] {
        let [without, with] = [false, true].map(|is_used| {
            let settings = format!("model.size=12 protocol.type={protocol} protocol.use_lookahead={is_used}");
            counters("fire", Time::INFINITY, &settings)
        });
        assert!(without.states_saved > 0 && without.safe_events == 0, "{without:?}");
        assert_eq!((with.states_saved, with.safe_events), (0, with.events_executed));
    }
}

#[test]
fn two_lps_roll_back_at_first_and_then_run_mostly_on_promises() {
    let settings = "model.size=60 protocol.type=ltw run.lps=2";
    let with = counters("fire", Time::INFINITY, settings);
    let without = counters("fire", Time::INFINITY, &format!("{settings} protocol.use_lookahead=false"));
    assert!(with.rollbacks_primary > 0 && with.safe_time_messages > 0, "{with:?}");
    assert!(
        2 * with.safe_events > with.events_committed && 2 * with.states_saved < without.states_saved,
        "{with:?}"
    );
    assert_eq!(without.safe_time_messages, 0);
}

#[test]
fn long_rounds_are_not_run_on_speculation() {
    let found = counters("life", Time::from_millis(300), "model.size=200 protocol.type=ltw run.lps=2");
    assert_eq!((found.events_rolled_back, found.states_saved), (0, 0));
}
