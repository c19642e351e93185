//! Each throttle cuts the work that is rolled back, and none stops a run.

use warpline_kernel::{Counters, Simulation, Time};

use super::script::{Cx, PAIR, Script, refusal, run_checked, send};
use crate::running::shipped;

/// Object 0 has ten events for each one of object 1, which so races ahead. Every millisecond,
/// object 0 sends it a straggler.
fn thrashing() -> Simulation {
    const STRAGGLER: u64 = u64::MAX;
    let tick = |_: &mut u64, tick: u64, cx: &mut Cx| match cx.object().0 {
        0 => {
            cx.send(cx.object(), Time::from_nanos(100_000), tick + 1);
            if tick.is_multiple_of(10) {
                send(cx, 1, 1, STRAGGLER);
            }
        }
        _ if tick != STRAGGLER => send(cx, 1, 1, tick + 1),
        _ => {}
    };
    Script::new(2, |cx| send(cx, cx.object().0, 1, 0), tick).simulation().until(Time::from_secs(3))
}

fn thrash(protocol: &str, throttle: &str) -> (Counters, f64) {
    let settings = format!("protocol.type={protocol} protocol.batch=16 {PAIR} throttle.type={throttle}");
    let outcome = run_checked(&thrashing(), &settings);
    (outcome.counters, outcome.lps[0].elapsed.as_secs_f64())
}

#[test]
fn each_throttle_cuts_rolled_back_events_at_little_cost_in_modelled_time() {
    for protocol in ["timewarp", "ltw"] {
        let (free, free_time) = thrash(protocol, "none");
        assert!(free.events_rolled_back > 10_000 && free.throttle_holds == 0, "{free:?}");
        for throttle in ["adaptive", "npsi", "lrfm", "grfm", "window", "window throttle.width=3ms"] {
            let (held, time) = thrash(protocol, throttle);
            assert!(held.throttle_holds > 0, "{throttle}");
            assert!(held.events_rolled_back * 2 < free.events_rolled_back, "{throttle}: {held:?} {free:?}");
            assert!(time < free_time * 1.5, "{throttle}: {time} against {free_time}");
        }
    }
}

#[test]
fn no_throttle_starves_the_event_at_gvt() {
    // A suspension would last over an hour, so a run that waited for one would show it on its clock.
    for throttle in [
        "npsi throttle.gain_percent=4000000000",
        "lrfm throttle.max_rollbacks=1 throttle.period_us=4000000000",
        "grfm throttle.min_rollbacks=1 throttle.period_us=4000000000",
        "window throttle.width=0ms",
    ] {
        let (held, time) = thrash("timewarp", throttle);
        assert!(held.throttle_holds > 1000 && time < 60.0, "{throttle}: {time} {held:?}");
    }
}

#[test]
fn a_window_of_no_width_never_rolls_back_across_instants() {
    assert_eq!(thrash("timewarp", "window throttle.width=0ms").0.events_rolled_back, 0);
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    for (kind, option, words) in [
        ("window", "width=soon", "is not a time"),
        ("window", "width=5", "500ms"),
        ("lrfm", "period_us=0", "bad value for throttle.period_us"),
        ("grfm", "max_rollbacks=2", "min_rollbacks"),
    ] {
        let error = refusal(&thrashing(), &[&format!("throttle.type={kind}"), &format!("throttle.{option}")]);
        assert!(error.contains(words) && error.contains(option), "{error}");
    }
}

#[test]
fn the_adaptive_window_narrows_under_rollbacks_and_widens_without_them() {
    let settings = format!("protocol.type=timewarp {PAIR} throttle.type=adaptive");
    let calm = Script::new(2, |cx| send(cx, cx.object().0, 1, 0), |_, _, cx| send(cx, cx.object().0, 1, 0));
    let [thrashed, calm] = [thrashing(), calm.simulation().until(Time::from_secs(10))]
        .map(|simulation| run_checked(&simulation, &settings).plugins());
    assert!(thrashed.counters["adaptive.narrowings"] > 0, "{thrashed:?}");
    assert!(calm.counters["adaptive.narrowings"] == 0 && calm.counters["adaptive.widenings"] > 0, "{calm:?}");
    let [narrow, wide] = [thrashed, calm].map(|metrics| metrics.series["adaptive.window_events"].min);
    assert!(4.0 * narrow < wide, "{narrow} {wide}");
}

#[test]
fn the_adaptive_window_is_not_narrowed_for_events_that_ltw_undoes_in_bulk() {
    let fire = shipped("fire", "model.size=40").until(Time::from_secs(40_000));
    let [ltw, time_warp] = ["ltw", "timewarp"].map(|protocol| {
        let settings =
            format!("protocol.type={protocol} protocol.use_lookahead=false throttle.type=adaptive");
        run_checked(&fire, &format!("{settings} run.transport=simulated run.lps=2"))
    });
    assert!(
        ltw.counters.events_rolled_back > 10 * ltw.counters.persistent_events_rolled_back,
        "{:?}",
        ltw.counters
    );
    let [wide, narrow] =
        [ltw, time_warp].map(|outcome| outcome.plugins().series["adaptive.window_events"].min);
    assert!(wide > 4.0 * narrow, "{wide} {narrow}");
}

#[test]
fn safe_events_cost_the_adaptive_throttle_next_to_no_messages() {
    let phold = shipped("phold", "").until(Time::from_secs(10));
    let [safe, speculative] = [true, false].map(|is_used| {
        let settings =
            format!("protocol.type=timewarp protocol.use_lookahead={is_used} throttle.type=adaptive");
        run_checked(&phold, &format!("{settings} run.transport=simulated run.lps=2")).counters
    });
    assert!(2 * safe.safe_events > safe.events_committed, "{safe:?}");
    assert!(4 * safe.throttle_messages < speculative.throttle_messages, "{safe:?} {speculative:?}");
}
