//! CD++'s Queue: it offers its oldest job, and keeps it until that is done.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Inputs, Outputs, Port, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Time, Value};

use super::{Class, FromParameters, Parameters};

const IN: Port<Value> = Port::new("in");
const DONE: Port<Value> = Port::new("done");
const STOP: Port<Value> = Port::new("stop");
const OUT: Port<Value> = Port::new("out");

#[derive(Clone, Serialize, Deserialize)]
struct Queue {
    preparation: Time,
    jobs: VecDeque<Value>,
    /// What is left of the first job's preparation, until it is emitted.
    left: Option<Time>,
    is_stopped: bool,
}

inventory::submit!(Class::built_in::<Queue>("Queue"));

impl FromParameters for Queue {
    fn from_parameters(parameters: &mut Parameters<'_>) -> Result<Queue, Diagnostic> {
        let preparation = parameters.time("preparation")?.unwrap_or(Time::from_millis(1));
        Ok(Queue { preparation, jobs: VecDeque::new(), left: None, is_stopped: false })
    }
}

impl Atomic for Queue {
    fn ports() -> Ports {
        Ports::new().input(IN).input(DONE).input(STOP).output(OUT)
    }

    fn time_advance(&self) -> Time {
        self.left.filter(|_| !self.is_stopped).unwrap_or(Time::INFINITY)
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        if let Some(job) = self.jobs.front() {
            outputs.send(OUT, job.clone());
        }
    }

    fn internal(&mut self, _cx: &mut Context<'_>) {
        self.left = None;
    }

    fn external(&mut self, elapsed: Time, inputs: &Inputs<'_>, _cx: &mut Context<'_>) {
        if !self.is_stopped {
            self.left = self.left.map(|left| left.since(elapsed));
        }
        for _ in inputs.get(DONE) {
            self.jobs.pop_front();
            self.left = self.jobs.front().map(|_| self.preparation);
        }
        for job in inputs.get(IN) {
            if self.jobs.is_empty() {
                self.left = Some(self.preparation);
            }
            self.jobs.push_back(job);
        }
        if let Some(signal) = inputs.get(STOP).last() {
            self.is_stopped = signal.as_f64() != Some(0.0);
        }
    }
}
