//! CD++'s Transducer: it measures the jobs that pass through a system.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Inputs, Outputs, Port, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Time, Value};

use super::{Class, FromParameters, Parameters};

const ARRIVED: Port<Value> = Port::new("arrived");
const SOLVED: Port<Value> = Port::new("solved");
const THROUGHPUT: Port<Value> = Port::new("throughput");
const CPU_USAGE: Port<Value> = Port::new("cpuusage");

#[derive(Clone, Default, Serialize, Deserialize)]
struct Transducer {
    period: Time,
    unit: Time,
    /// The time of its latest transition.
    now: Time,
    wait: Time,
    solved: u64,
    unsolved: u64,
    /// The integral of `unsolved` over milliseconds, up to `now`.
    load: f64,
}

inventory::submit!(Class::built_in::<Transducer>("Transducer"));

impl FromParameters for Transducer {
    fn from_parameters(parameters: &mut Parameters<'_>) -> Result<Transducer, Diagnostic> {
        let mut duration = |key| match parameters.time(key)? {
            Some(Time::ZERO) => Err(parameters.error(key, format!("`{key}` must be above 0"))),
            time => Ok(time.unwrap_or(Time::from_secs(60))),
        };
        let (period, unit) = (duration("frecuence")?, duration("timeUnit")?);
        Ok(Transducer { period, unit, wait: period, ..Transducer::default() })
    }
}

impl Transducer {
    fn load_at(&self, time: Time) -> f64 {
        self.load + self.unsolved as f64 * time.since(self.now).as_millis_f64()
    }
}

impl Atomic for Transducer {
    fn ports() -> Ports {
        Ports::new().input(ARRIVED).input(SOLVED).output(THROUGHPUT).output(CPU_USAGE)
    }

    fn time_advance(&self) -> Time {
        self.wait
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        let due = self.now.saturating_add(self.wait);
        let units = due.as_millis_f64() / self.unit.as_millis_f64();
        outputs.send(THROUGHPUT, (self.solved as f64 / units).into());
        outputs.send(CPU_USAGE, (self.load_at(due) / due.as_millis_f64()).into());
    }

    fn internal(&mut self, cx: &mut Context<'_>) {
        (self.load, self.now, self.wait) = (self.load_at(cx.now()), cx.now(), self.period);
    }

    fn external(&mut self, elapsed: Time, inputs: &Inputs<'_>, cx: &mut Context<'_>) {
        (self.load, self.now, self.wait) = (self.load_at(cx.now()), cx.now(), self.wait.since(elapsed));
        let (arrived, solved) = (inputs.get(ARRIVED).count() as u64, inputs.get(SOLVED).count() as u64);
        self.solved += solved;
        self.unsolved = (self.unsolved + arrived).saturating_sub(solved);
    }
}
