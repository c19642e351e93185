//! NoTime.

use warpline_kernel::Time;

use super::script::{Script, refusal, run_checked};

#[test]
fn notime_refuses_several_lps_unless_the_model_synchronises_itself() {
    let error = refusal(&Script::ring(4, 10, 1).simulation(), &["protocol.type=notime", "run.lps=2"]);
    assert!(error.contains("does not synchronise itself") && error.contains("run.lps = 1"), "{error}");
}

#[test]
fn notime_runs_a_single_token_with_no_null_message_or_history() {
    for (lps, transport, until) in [(2, "threads", Time::INFINITY), (7, "simulated", Time::from_millis(150))]
    {
        let mut ring = Script::ring(5, 300, 1);
        ring.synchronises_itself = true;
        let settings = format!("protocol.type=notime run.lps={lps} run.transport={transport}");
        let counters = run_checked(&ring.simulation().until(until), &settings).counters;
        assert!(counters.remote_messages > 100);
        assert_eq!((counters.null_messages, counters.states_saved), (0, 0));
    }
}
