//! The counters that show each mechanism at work on fire, life and phold.

use warpline_kernel::{Simulation, Time};

use super::script::{PAIR, run_checked};
use crate::running::shipped;

pub(super) const MODELS: [&str; 3] = ["fire", "life", "phold"];

pub(super) fn small(name: &str) -> Simulation {
    match name {
        "fire" => shipped(name, "model.size=12"),
        "life" => shipped(name, "model.size=10").until(Time::from_millis(800)),
        _ => shipped(name, "model.objects=48 model.population=4").until(Time::from_secs(12)),
    }
}

#[test]
fn mtss_saves_at_least_two_fifths_fewer_states_than_copy_on_fire() {
    let fire = shipped("fire", "model.size=30");
    for lps in [1, 2] {
        let [copy, mtss] = ["copy", "mtss"].map(|state| {
            let settings =
                format!("protocol.type=timewarp run.transport=simulated run.lps={lps} state.type={state}");
            run_checked(&fire, &settings).counters.states_saved
        });
        assert!(mtss * 10 <= copy * 6, "{mtss} against {copy} on {lps} LPs");
    }
}

#[test]
fn cmb_sends_null_messages_and_never_rolls_back() {
    for (model, lps) in MODELS.into_iter().flat_map(|model| [(model, 2), (model, 5)]) {
        let counters = run_checked(&small(model), &format!("protocol.type=cmb run.lps={lps}")).counters;
        assert!(counters.null_messages > 0 && counters.remote_messages > 0, "{model}: {counters:?}");
        let history = [counters.events_rolled_back, counters.anti_messages, counters.states_saved];
        assert_eq!(history, [0; 3], "{model}");
    }
}

#[test]
fn no_throttle_s_defaults_make_a_model_crawl() {
    let protocols = ["timewarp", "timewarp protocol.use_lookahead=false", "ltw"];
    for (model, protocol) in MODELS.into_iter().flat_map(|model| protocols.map(|protocol| (model, protocol)))
    {
        // The modelled time, which is the same on every machine.
        let time = |throttle: &str| {
            let settings = format!("protocol.type={protocol} {PAIR} throttle.type={throttle}");
            run_checked(&small(model), &settings).lps[0].elapsed
        };
        let free = time("none");
        for throttle in ["npsi", "lrfm", "grfm", "window"] {
            let held = time(throttle);
            assert!(held < free * 2, "{model} under {protocol} and {throttle}: {held:?} against {free:?}");
        }
    }
}

#[test]
fn ltw_sends_its_mail_before_it_runs_far_ahead_on_direct_calls() {
    let counters =
        run_checked(&shipped("fire", "model.size=30"), &format!("protocol.type=ltw {PAIR}")).counters;
    assert!((1..counters.events_committed).contains(&counters.events_rolled_back), "{counters:?}");
}
