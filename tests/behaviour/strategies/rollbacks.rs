//! Ties, stragglers and speculation, one scenario at a time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use warpline_kernel::output::{Channel, Names, Observer, Record};
use warpline_kernel::{Stop, Time, Value};

use super::script::{Cx, PAIR, PROTOCOLS, Script, failure, run_checked, send};
use crate::running::{config, run_recorded};

/// A network so slow that an LP runs all that it has before anything arrives.
const SLOW: &str = "cluster.latency_ns=50000000";

#[test]
fn eight_senders_reach_one_object_in_one_order_on_every_partition() {
    // The even senders send at 1 ms and the odd ones at 2 ms, two events each, all for 5 ms.
    let start = |cx: &mut Cx| {
        if cx.object().0 < 8 {
            send(cx, cx.object().0, 1 + u64::from(cx.object().0 % 2), 0);
        }
    };
    let script = Script::new(9, start, |_, payload, cx| match cx.object().0 {
        8 => cx.output(payload as i64),
        sender => (0..2).for_each(|n| send(cx, 8, 4 - u64::from(sender % 2), u64::from(sender) * 10 + n)),
    });
    let simulation = script.simulation();
    let expected = [0, 1, 20, 21, 40, 41, 60, 61, 10, 11, 30, 31, 50, 51, 70, 71].map(Value::Integer);
    for (protocol, lps) in PROTOCOLS.iter().flat_map(|protocol| (1..=10).map(move |lps| (protocol, lps))) {
        for transport in ["threads", "simulated cluster.jitter_ns=1000000"] {
            let settings = format!("protocol.type={protocol} run.lps={lps} run.transport={transport}");
            let values: Vec<_> =
                run_recorded(&simulation, &settings).1.into_iter().map(|r| r.value).collect();
            assert_eq!(values, expected, "{settings}");
        }
    }
}

/// Object 1 calls `fault` at 5 ms, unless object 0 has disarmed it by then.
fn disarmed_after(millis: u64, fault: impl Fn(&mut Cx) + Send + Sync + 'static) -> Script {
    let start = |cx: &mut Cx| send(cx, cx.object().0, 5 * u64::from(cx.object().0), 0);
    Script::new(2, start, move |is_disarmed, payload, cx| match (cx.object().0, payload) {
        (0, _) => send(cx, 1, millis, 1),
        (_, 1) => *is_disarmed = 1,
        _ if *is_disarmed == 0 => fault(cx),
        _ => cx.output(1.0),
    })
}

const FAULTS: [fn(&mut Cx); 2] = [|cx| cx.fail("it went off"), |_| panic!("it went off")];

#[test]
fn a_failure_or_panic_that_is_rolled_back_is_invisible() {
    for (fault, protocol) in FAULTS.into_iter().flat_map(|fault| [(fault, "timewarp"), (fault, "ltw")]) {
        let reached = Arc::new(AtomicU32::new(0));
        let count = Arc::clone(&reached);
        let script = disarmed_after(2, move |cx| {
            count.fetch_add(1, Ordering::Relaxed);
            fault(cx);
        });
        let outcome = run_checked(&script.simulation(), &format!("protocol.type={protocol} {PAIR} {SLOW}"));
        assert_eq!((outcome.stop, reached.load(Ordering::Relaxed)), (Stop::NoEvents, 1));
    }
}

#[test]
fn a_committed_failure_or_panic_is_the_same_under_each_protocol() {
    for fault in FAULTS {
        let simulation = disarmed_after(9, fault).simulation();
        let expected = failure(&simulation, "");
        assert_eq!((expected.object.as_str(), expected.stamp.time()), ("object 1", Time::from_millis(5)));
        assert!(expected.cause.contains("it went off"), "{expected}");
        for protocol in PROTOCOLS {
            assert_eq!(failure(&simulation, &format!("protocol.type={protocol} run.lps=2")), expected);
        }
    }
}

#[test]
fn an_anti_message_catches_a_wrong_event_that_would_circle_for_ever() {
    const DISARM: u64 = 1;
    const BALL: u64 = 2;
    // Object 1 serves before it hears that it must not, and the two then return the ball without end.
    let start = |cx: &mut Cx| send(cx, cx.object().0, 5 * u64::from(cx.object().0), 0);
    let script = Script::new(2, start, |is_disarmed, payload, cx| match (cx.object().0, payload) {
        (0, 0) => send(cx, 1, 2, DISARM),
        (_, DISARM) => *is_disarmed = 1,
        (_, 0) if *is_disarmed == 1 => {}
        (player, _) => send(cx, player ^ 1, 1, BALL),
    });
    let simulation = script.simulation().until(Time::from_secs(100));
    for variant in ["timewarp", "ltw", "timewarp protocol.cancellation=lazy"] {
        let counters = run_checked(&simulation, &format!("protocol.type={variant} {PAIR} {SLOW}")).counters;
        assert!((5..500).contains(&counters.rollbacks_secondary), "{variant}: {counters:?}");
    }
}

#[test]
fn an_object_rolls_back_to_its_first_state_at_time_zero() {
    let start = |cx: &mut Cx| send(cx, 1, 0, u64::from(cx.object().0) * 10);
    let script = Script::new(2, start, |sum, payload, cx| {
        *sum = *sum * 3 + payload + cx.random().below(100);
        cx.output(*sum as i64);
        if (10..15).contains(&payload) {
            send(cx, 1, payload % 2, payload + 1);
        }
    });
    let simulation = script.simulation();
    for variant in ["timewarp", "ltw", "timewarp state.type=periodic", "timewarp state.type=incremental"] {
        let counters = run_checked(&simulation, &format!("protocol.type={variant} {PAIR} {SLOW}")).counters;
        assert_eq!((counters.rollbacks_primary, counters.events_rolled_back), (1, 6), "{variant}");
    }
}

/// Objects 2 and 3 are a domain, and rally for 10 rounds of one instant. Each stroke is reported
/// to object 1, on the other LP. From there, object 0 reaches object 3 in round 6.
fn rally() -> Script {
    const IGNORED: u64 = 99;
    let start = |cx: &mut Cx| {
        if cx.object().0.is_multiple_of(2) {
            send(cx, cx.object().0, 1, 0);
        }
    };
    let mut script = Script::new(4, start, |seen, round, cx| {
        *seen = *seen * 7 + round;
        cx.output(*seen as i64);
        match cx.object().0 {
            0 if round < 5 => send(cx, 0, 0, round + 1),
            0 => send(cx, 3, 0, IGNORED),
            player @ (2 | 3) if round < 10 => {
                send(cx, player ^ 1, 0, round + 1);
                send(cx, 1, 1, round);
            }
            _ => {}
        }
    });
    script.interface = |object| (object == 3).then_some(2);
    script
}

#[test]
fn a_straggler_inside_a_slice_replays_its_start_and_cancels_only_later_sends() {
    let outcome = run_checked(&rally().simulation(), &format!("protocol.type=ltw {PAIR} {SLOW}"));
    let domain = outcome.lps[1].counters;
    // Rounds 0 to 5 are replayed. Rounds 6 to 10 are undone, and four of them had reported.
    assert_eq!((domain.rollbacks_primary, domain.events_replayed), (1, 6));
    assert_eq!((domain.events_rolled_back, domain.anti_messages), (5, 4));
}

#[test]
fn lazy_cancellation_keeps_the_sends_that_are_repeated() {
    for protocol in ["timewarp", "ltw"] {
        let [aggressive, lazy] = ["aggressive", "lazy"].map(|cancellation| {
            let settings =
                format!("protocol.type={protocol} protocol.cancellation={cancellation} {PAIR} {SLOW}");
            run_checked(&rally().simulation(), &settings).counters
        });
        assert!(aggressive.anti_messages >= 4 && lazy.rollbacks_primary > 0, "{aggressive:?} {lazy:?}");
        assert_eq!(lazy.anti_messages, 0);
    }
}

#[test]
fn a_domain_that_ran_past_another_lp_s_failure_is_rolled_back_to_it() {
    // The domain's later rounds are volatile, and leave nothing in its history.
    let start = |cx: &mut Cx| {
        if cx.object().0.is_multiple_of(2) {
            send(cx, cx.object().0, 1, 0);
        }
    };
    let mut script = Script::new(4, start, |_, round, cx| match cx.object().0 {
        0 if round == 2 => cx.fail("enough"),
        0 => send(cx, 0, 0, round + 1),
        player if round < 10 => send(cx, player ^ 1, 0, round + 1),
        _ => {}
    });
    script.interface = |object| (object == 3).then_some(2);
    let outcome = run_checked(&script.simulation(), &format!("protocol.type=ltw {PAIR} {SLOW}"));
    assert_eq!(outcome.lps[1].counters.events_rolled_back, 8);
}

#[test]
fn the_event_log_has_each_committed_event_once_with_its_sender() {
    struct Log(Vec<Record>);
    impl Observer for Log {
        fn wants(&self, channel: Channel) -> bool {
            channel == Channel::Message(0)
        }

        fn record(&mut self, record: &Record, _names: &dyn Names) -> std::io::Result<()> {
            self.0.push(record.clone());
            Ok(())
        }
    }
    let [sequential, optimistic] = ["sequential", "ltw"].map(|protocol| {
        let (mut log, config) = (Log(Vec::new()), config(&format!("protocol.type={protocol} {PAIR} {SLOW}")));
        let outcome = rally().simulation().run(&config, &mut log).unwrap();
        assert_eq!(log.0.len() as u64, outcome.counters.events_committed);
        log.0
    });
    assert_eq!(sequential, optimistic);
    let is_straggler =
        |record: &&Record| record.source.0 == 3 && record.value.to_string().contains("from object 0");
    assert_eq!(sequential.iter().filter(is_straggler).map(|r| r.stamp.round()).collect::<Vec<_>>(), [6]);
}
