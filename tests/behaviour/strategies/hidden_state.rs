//! The `replay` protocol catches state that the kernel cannot save.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use warpline_kernel::{Context, Model, Simulation, Time, Value};

use super::script::{Cx, Script, failure, run_checked, send};

fn assert_caught(simulation: &Simulation, words: &str) {
    let failure = failure(simulation, "protocol.type=replay");
    assert_eq!((failure.object.as_str(), failure.stamp.time()), ("object 1", Time::from_millis(7)));
    assert!(failure.cause.contains(words) && failure.cause.contains("kernel cannot save"), "{failure}");
}

/// At 7 ms, object 1 uses a counter that lives in the model.
fn with_counter(using: fn(&mut u64, u64, &mut Cx)) -> Simulation {
    let counter = AtomicU64::new(0);
    let handle = move |state: &mut u64, payload, cx: &mut Cx| {
        if (cx.object().0, payload) == (1, 0) {
            using(state, counter.fetch_add(1, Ordering::Relaxed), cx);
        }
    };
    Script::new(2, |cx| send(cx, cx.object().0, 7, 0), handle).simulation()
}

#[test]
fn an_atomic_counter_is_caught_wherever_it_shows() {
    assert_caught(&with_counter(|_, count, cx| send(cx, 0, 1, count)), "sent different events");
    assert_caught(&with_counter(|state, count, _| *state = count), "reached a different state");
    assert_caught(&with_counter(|_, count, cx| cx.output(count as i64)), "");
    assert_caught(&with_counter(|_, count, _| assert!(count > 0)), "wrote different output");
}

#[test]
fn a_mutex_that_clones_of_the_state_share_is_caught() {
    struct Shared;
    impl Model for Shared {
        type State = Arc<Mutex<u32>>;
        type Payload = ();

        fn objects(&self) -> u32 {
            2
        }

        fn start(&self, cx: &mut Context<()>) -> Self::State {
            cx.send(cx.object(), Time::from_millis(8 - u64::from(cx.object().0)), ());
            Arc::default()
        }

        fn handle(&self, state: &mut Self::State, _: &(), _: &mut Context<()>) {
            // Running this twice gives what running it once does, so only the rollback shows it.
            *state.lock().unwrap() = 1;
        }
    }
    assert_caught(&Simulation::new(Shared), "a rollback did not restore its state");
}

#[test]
fn an_honest_model_has_every_event_rolled_back_once() {
    let counters =
        run_checked(&Script::ring(3, 99, 1).simulation(), "protocol.type=replay run.lps=4").counters;
    assert_eq!((counters.events_committed, counters.events_rolled_back), (100, 100));
}

#[test]
fn the_undefined_value_is_not_taken_for_a_difference() {
    let simulation = with_counter(|_, _, cx| cx.output(Value::UNDEFINED));
    let (outcome, records) = crate::running::run_recorded(&simulation, "protocol.type=replay");
    assert_eq!((outcome.stop, records.len()), (warpline_kernel::Stop::NoEvents, 1));
}
