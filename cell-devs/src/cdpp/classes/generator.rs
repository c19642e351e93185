//! CD++'s Generator: a source of numbered jobs.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Inputs, Outputs, Port, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Time, Value};

use super::interval::Interval;
use super::{Class, FromParameters, Parameters};

const STOP: Port<Value> = Port::new("stop");
const OUT: Port<Value> = Port::new("out");

#[derive(Clone, Serialize, Deserialize)]
struct Generator {
    interval: Interval,
    job: f64,
    increment: f64,
    wait: Time,
}

inventory::submit!(Class::built_in::<Generator>("Generator"));

impl FromParameters for Generator {
    fn from_parameters(parameters: &mut Parameters<'_>) -> Result<Generator, Diagnostic> {
        Ok(Generator {
            interval: Interval::read(parameters)?,
            job: parameters.number("initial")?.unwrap_or(0.0),
            increment: parameters.number("increment")?.unwrap_or(1.0),
            wait: Time::ZERO,
        })
    }
}

impl Atomic for Generator {
    fn ports() -> Ports {
        Ports::new().input(STOP).output(OUT)
    }

    fn time_advance(&self) -> Time {
        self.wait
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        outputs.send(OUT, self.job.into());
    }

    fn internal(&mut self, cx: &mut Context<'_>) {
        self.job += self.increment;
        self.wait = self.interval.sample(cx);
    }

    fn external(&mut self, _elapsed: Time, _inputs: &Inputs<'_>, _cx: &mut Context<'_>) {
        self.wait = Time::INFINITY;
    }
}
