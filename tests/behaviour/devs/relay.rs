//! Small atomic models that several tests share.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Inputs, Outputs, Port, Ports};
use warpline_kernel::Time;

pub(super) const IN: Port<i64> = Port::new("in");
pub(super) const OUT: Port<i64> = Port::new("out");

/// Emits each value that it holds or gets, after a delay that new input restarts.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Relay {
    delay: Time,
    held: Vec<i64>,
}

impl Relay {
    pub(super) fn new(millis: u64, held: &[i64]) -> Relay {
        Relay { delay: Time::from_millis(millis), held: held.to_vec() }
    }
}

impl Atomic for Relay {
    fn ports() -> Ports {
        Ports::new().input(IN).output(OUT)
    }

    fn time_advance(&self) -> Time {
        if self.held.is_empty() { Time::INFINITY } else { self.delay }
    }

    fn output(&self, outputs: &mut Outputs) {
        self.held.iter().for_each(|&value| outputs.send(OUT, value));
    }

    fn internal(&mut self, _cx: &mut Context) {
        self.held.clear();
    }

    fn external(&mut self, _elapsed: Time, inputs: &Inputs, _cx: &mut Context) {
        self.held.extend(inputs.get(IN));
        assert!(!self.held.contains(&13), "unlucky");
    }
}
