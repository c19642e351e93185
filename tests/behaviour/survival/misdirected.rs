//! An event that can never arrive fails its sender, in the same way under every protocol.

use warpline_kernel::{Context, Model, ObjectId, Simulation, Stop, Time};

use crate::running::run;

/// Object 1 sends one event, at 3 ms, to this target with this delay.
struct Stray(ObjectId, Time);

impl Model for Stray {
    type State = ();
    type Payload = ();

    fn objects(&self) -> u32 {
        2
    }

    fn start(&self, cx: &mut Context<()>) {
        if cx.object() == ObjectId(0) {
            cx.send(ObjectId(1), Time::from_millis(3), ());
        }
    }

    fn handle(&self, _state: &mut (), _event: &(), cx: &mut Context<()>) {
        cx.send(self.0, self.1, ());
    }
}

#[test]
fn an_unknown_destination_and_a_time_overflow_name_the_sender() {
    for (model, cause) in [
        (Stray(ObjectId(9), Time::ZERO), "object 9, which does not exist"),
        (Stray(ObjectId(0), Time::LAST), "time overflows"),
    ] {
        let simulation = Simulation::new(model);
        for protocol in ["sequential", "cmb", "timewarp", "ltw"] {
            let stop = run(&simulation, &format!("protocol.type={protocol} run.lps=2")).stop;
            let Stop::Failed(failure) = stop else { panic!("{protocol} stopped with {stop:?}") };
            assert_eq!((&*failure.object, failure.stamp.time()), ("object 1", Time::from_millis(3)));
            assert!(failure.cause.contains(cause), "{protocol}: {failure}");
        }
    }
}
