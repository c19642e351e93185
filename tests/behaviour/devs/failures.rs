//! A DEVS model that fails is named, with the same time and cause under every strategy.

use warpline_devs::{Coupled, ExternalEvent};
use warpline_kernel::output::Channel;
use warpline_kernel::{Failure, Simulation, Stop, Time};

use super::relay::Relay;
use super::{on, run_everywhere};

fn ring(relays: [Relay; 2]) -> Coupled {
    let mut top = Coupled::new("top");
    relays.into_iter().zip(["ping", "pong"]).for_each(|(relay, name)| top.add(name, relay).unwrap());
    top.input("in");
    for (from, to) in [("ping.out", "pong.in"), ("pong.out", "ping.in"), ("in", "pong.in")] {
        top.connect(from, to).unwrap();
    }
    top
}

fn failure(simulation: &Simulation, settings: &str) -> (Failure, usize) {
    let (outcome, records, _) = run_everywhere(simulation, settings, 0);
    let Stop::Failed(failure) = outcome.stop else { panic!("it stopped with {:?}", outcome.stop) };
    (failure, on(Channel::Trace, &records).len())
}

fn with_event(value: f64) -> Simulation {
    let event = ExternalEvent::new(Time::from_millis(7), "in", value);
    ring([Relay::new(2, &[1]), Relay::new(2, &[])]).build(&[event]).unwrap().simulation()
}

#[test]
fn a_panic_ends_the_run_with_the_output_before_it() {
    let (failure, emitted) = failure(&with_event(13.0), "");
    assert_eq!((&*failure.object, failure.stamp.time(), emitted), ("pong", Time::from_millis(7), 3));
    assert!(failure.cause.contains("unlucky"), "{failure}");
}

#[test]
fn a_value_of_the_wrong_type_names_the_port() {
    assert_eq!(failure(&with_event(2.5), "").0.cause, "its port `in` takes i64, but got `2.5`");
}

#[test]
fn an_endless_zero_delay_loop_names_a_model_in_it() {
    let simulation = ring([Relay::new(0, &[1]), Relay::new(0, &[])]).simulation().unwrap();
    let (failure, emitted) = failure(&simulation, "run.max_rounds=100");
    assert_eq!((&*failure.object, emitted), ("pong", 101));
    assert!(
        failure.cause.contains("zero-delay loop") && failure.cause.ends_with("In the loop: ping, pong"),
        "{failure}"
    );
}

#[test]
fn time_overflow_names_the_model() {
    let centuries = 400 * 365 * 24 * 3_600_000;
    let simulation = ring([Relay::new(centuries, &[1]), Relay::new(centuries, &[])]).simulation().unwrap();
    let failure = failure(&simulation, "").0;
    assert!(failure.object == "pong" && failure.cause.contains("time overflows"), "{failure}");
}
