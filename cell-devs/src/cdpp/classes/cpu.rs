//! CD++'s CPU: it holds one job for a random time.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Inputs, Outputs, Port, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Time, Value};

use super::interval::Interval;
use super::{Class, FromParameters, Parameters};

const IN: Port<Value> = Port::new("in");
const OUT: Port<Value> = Port::new("out");

#[derive(Clone, Serialize, Deserialize)]
struct Cpu {
    interval: Interval,
    job: Value,
    wait: Time,
}

inventory::submit!(Class::built_in::<Cpu>("CPU"));

impl FromParameters for Cpu {
    fn from_parameters(parameters: &mut Parameters<'_>) -> Result<Cpu, Diagnostic> {
        Ok(Cpu { interval: Interval::read(parameters)?, job: Value::UNDEFINED, wait: Time::INFINITY })
    }
}

impl Atomic for Cpu {
    fn ports() -> Ports {
        Ports::new().input(IN).output(OUT)
    }

    fn time_advance(&self) -> Time {
        self.wait
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        outputs.send(OUT, self.job.clone());
    }

    fn internal(&mut self, _cx: &mut Context<'_>) {
        self.wait = Time::INFINITY;
    }

    fn external(&mut self, _elapsed: Time, inputs: &Inputs<'_>, cx: &mut Context<'_>) {
        if let Some(job) = inputs.get(IN).last() {
            (self.job, self.wait) = (job, self.interval.sample(cx));
        }
    }
}
