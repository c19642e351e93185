//! What an LP sends depends on its neighbours, and not on how many LPs the run has.

use warpline_kernel::{Outcome, Simulation, Stop, Time};

use super::script::{Cx, Script, refusal, run_checked, send};
use crate::running::{run_recorded, shipped};

fn on(lps: usize, simulation: &Simulation, settings: &str) -> Outcome {
    run_checked(simulation, &format!("run.transport=simulated run.lps={lps} {settings}"))
}

#[test]
fn null_messages_on_life_grow_with_the_lps_and_under_broadcast_with_their_square() {
    let life = shipped("life", "model.size=32").until(Time::from_secs(1));
    let growth = |audience: &str| {
        let settings = format!("protocol.type=cmb protocol.null_messages={audience}");
        let [few, many] = [4, 16].map(|lps| on(lps, &life, &settings).counters.null_messages);
        many as f64 / few as f64
    };
    assert!((3.0..=5.0).contains(&growth("links")), "{}", growth("links"));
    assert!(growth("broadcast") > 16.0);
}

#[test]
fn safe_time_serves_many_lps_that_have_few_neighbours() {
    let life = shipped("life", "model.size=32").until(Time::from_secs(1));
    let [few, many] = [8, 32].map(|lps| on(lps, &life, "protocol.type=ltw").counters);
    assert!(2 * many.safe_events > many.events_committed, "{many:?}");
    assert!(many.safe_time_messages <= 5 * few.safe_time_messages, "{few:?} {many:?}");
    assert_eq!(on(32, &life, "protocol.type=ltw protocol.safe_time_lps=31").counters.safe_events, 0);
}

#[test]
fn cmb_starts_a_ring_with_no_message_across_it() {
    let mut ring = Script::ring(40, 2, 2);
    (ring.lookahead, ring.targets) = (Time::from_millis(2), |object| Some(vec![(object + 1) % 40]));
    let nulls = on(40, &ring.simulation(), "protocol.type=cmb").counters.null_messages;
    assert!((40..40 * 39).contains(&nulls), "{nulls}");
}

#[test]
fn on_two_thousand_lps_none_handles_many_messages_in_a_round_of_gvt() {
    let phold = shipped("phold", "model.objects=2000 model.population=2").until(Time::from_secs(2));
    let outcome = on(2000, &phold, "protocol.type=timewarp");
    assert!(outcome.counters.events_rolled_back > 0);
    assert!(
        outcome.lps.iter().all(|lp| (1..=64 * lp.counters.gvt_rounds).contains(&lp.counters.gvt_messages))
    );
}

#[test]
fn a_strategy_in_which_each_lp_signals_every_other_refuses_very_many() {
    for strategy in ["protocol.type=cmb", "protocol.type=btb", "throttle.type=npsi", "throttle.type=grfm"] {
        let settings = ["protocol.type=timewarp", strategy, "run.transport=simulated", "run.lps=1025"];
        assert!(
            refusal(&shipped("phold", "").until(Time::from_secs(1)), &settings).contains("every other"),
            "{strategy}"
        );
    }
}

#[test]
fn a_process_refuses_more_threads_than_it_could_start() {
    assert!(
        refusal(&shipped("phold", "").until(Time::from_secs(1)), &["protocol.type=ltw", "run.lps=65536"])
            .contains("at most 1024")
    );
}

#[test]
fn a_failure_or_a_stop_on_any_of_many_lps_ends_them_all() {
    for (culprit, fails) in [(0, true), (99, true), (37, false)] {
        let tick = move |ticks: &mut u64, _, cx: &mut Cx| {
            *ticks += 1;
            cx.output(*ticks as i64);
            send(cx, (cx.object().0 + 1) % 100, 1, 0);
            match (cx.object().0 == culprit && *ticks == 5, fails) {
                (true, true) => cx.fail("it is broken"),
                (true, false) => cx.stop_in(Time::from_millis(2)),
                (false, _) => {}
            }
        };
        let mut ring = Script::new(100, |cx| send(cx, cx.object().0, 1, 0), tick);
        (ring.lookahead, ring.targets) = (Time::from_millis(1), |object| Some(vec![(object + 1) % 100]));
        let ring = ring.simulation();
        let (expected, expected_records) = run_recorded(&ring, "");
        assert!(matches!(expected.stop, Stop::Failed(_) | Stop::Condition(_)));
        for protocol in ["cmb", "timewarp", "ltw protocol.use_lookahead=false", "btb"] {
            let settings = format!("run.transport=simulated run.lps=100 protocol.type={protocol}");
            let (outcome, records) = run_recorded(&ring, &settings);
            assert!(outcome.stop == expected.stop && records == expected_records, "{protocol}");
        }
    }
}

#[test]
fn lps_with_enough_objects_to_prefetch_roll_back_to_the_sequential_result() {
    let settings = "protocol.type=timewarp protocol.use_lookahead=false state.type=periodic";
    // With no exponential delay, each instant is crowded.
    for delays in ["model.lookahead=0 model.mean=1", "model.lookahead=1 model.mean=0"] {
        let phold = shipped("phold", &format!("model.objects=4096 model.population=1 {delays}"))
            .until(Time::from_secs(8));
        let outcome = on(2, &phold, &format!("{settings} cluster.latency_ns=3000000"));
        assert!(outcome.counters.events_replayed > 0, "{delays}: {:?}", outcome.counters);
    }
}
