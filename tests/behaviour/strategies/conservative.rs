//! CMB on kernel models: what null messages alone could not do.

use warpline_kernel::{Counters, Simulation, Stop, Time};

use super::script::{Cx, Script, failure, run_checked, send};

fn cmb(simulation: &Simulation, lps: usize) -> Counters {
    run_checked(simulation, &format!("protocol.type=cmb run.lps={lps}"));
    run_checked(simulation, &format!("protocol.type=cmb run.lps={lps} run.transport=simulated")).counters
}

#[test]
fn null_messages_alone_carry_a_busy_model_with_lookahead() {
    let mut script = Script::new(
        8,
        |cx| send(cx, cx.object().0, 1, 0),
        |_, _, cx| {
            let target = cx.random().below(8) as u32;
            send(cx, target, 1, 0);
        },
    );
    script.lookahead = Time::from_millis(1);
    let counters = cmb(&script.simulation().until(Time::from_millis(500)), 2);
    assert_eq!((counters.events_committed, counters.events_rolled_back), (4000, 0));
    // One on each of two links for each millisecond, give or take.
    assert!((500..2500).contains(&counters.null_messages), "{counters:?}");
}

#[test]
fn a_cycle_with_zero_lookahead_finishes() {
    for delay in [0, 1000] {
        let counters = cmb(&Script::ring(3, 200, delay).simulation(), 3);
        assert!(counters.null_messages < 40 * 200, "{counters:?}");
    }
}

#[test]
fn an_endless_zero_delay_cycle_fails_as_it_does_sequentially() {
    let simulation = Script::ring(3, u64::MAX, 0).simulation();
    let expected = failure(&simulation, "run.max_rounds=50");
    assert!(expected.cause.contains("zero-delay loop"), "{expected}");
    assert_eq!(failure(&simulation, "run.max_rounds=50 protocol.type=cmb run.lps=3"), expected);
}

#[test]
fn a_long_idle_gap_is_skipped_and_not_crawled() {
    // Each hop is 3,600,000 lookaheads long.
    let mut ring = Script::ring(4, 10, 3_600_000);
    ring.lookahead = Time::from_millis(1);
    let counters = cmb(&ring.simulation(), 4);
    assert!(counters.null_messages < 2000, "{counters:?}");
}

#[test]
fn lps_with_no_objects_or_no_events_hang_no_protocol() {
    for script in
        [|| Script::ring(2, 20, 1), || Script::new(5, |_| {}, |_, _, _| {}), || Script::ring(0, 0, 0)]
    {
        for protocol in ["cmb", "timewarp", "ltw"] {
            let outcome = run_checked(&script().simulation(), &format!("protocol.type={protocol} run.lps=7"));
            assert_eq!(outcome.stop, Stop::NoEvents);
        }
    }
}

/// Each object ticks, and object 0 tells object 1.
fn pipeline(targets: fn(u32) -> Option<Vec<u32>>) -> Simulation {
    let tick = |_: &mut u64, payload, cx: &mut Cx| {
        if payload == 0 {
            send(cx, cx.object().0, 1, 0);
        }
        if cx.object().0 == 0 {
            send(cx, 1, 1, 1);
        }
    };
    let mut script = Script::new(4, |cx| send(cx, cx.object().0, 1, 0), tick);
    (script.lookahead, script.targets) = (Time::from_millis(1), targets);
    script.simulation().until(Time::from_secs(2))
}

const ONE_LINK: fn(u32) -> Option<Vec<u32>> = |object| Some(if object == 0 { vec![1] } else { vec![] });

#[test]
fn null_messages_travel_only_on_declared_links() {
    let (declared, complete) = (cmb(&pipeline(ONE_LINK), 4), cmb(&pipeline(|_| None), 4));
    assert!(declared.null_messages < 50 && complete.null_messages > 10_000, "{declared:?} {complete:?}");
}

#[test]
fn a_source_that_waits_on_nobody_stays_within_its_lead() {
    let rounds = |lead: u32| {
        let settings = format!("protocol.type=cmb protocol.batch=10 protocol.lead={lead} run.lps=4");
        let lps = run_checked(&pipeline(ONE_LINK), &format!("{settings} run.transport=simulated")).lps;
        lps[0].counters.gvt_rounds
    };
    // It checks on the others once for each hundred of its 2,000 events.
    assert!(rounds(100) >= 18 && rounds(100) > rounds(1_000_000), "{} {}", rounds(100), rounds(1_000_000));
}
