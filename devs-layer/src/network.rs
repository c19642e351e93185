//! A finished DEVS model, and the events that reach it from outside.

use std::sync::Arc;

use warpline_kernel::input::Diagnostic;
use warpline_kernel::{ObjectId, Simulation, Time, Value};

use crate::Coupled;
use crate::blueprint::Model;
use crate::plan::Plan;

/// A value that reaches an input port of the top model from outside.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExternalEvent {
    /// When. It arrives in the first round of that instant.
    pub time: Time,
    /// The port's name.
    pub port: String,
    /// The value.
    pub value: Value,
}

impl ExternalEvent {
    /// `value` on `port` at `time`.
    pub fn new(time: Time, port: impl Into<String>, value: impl Into<Value>) -> ExternalEvent {
        ExternalEvent { time, port: port.into(), value: value.into() }
    }
}

/// A top model, checked and flattened. Cheap to clone.
///
/// Its atomic models and cells are the kernel's objects, numbered in the order of their adding,
/// depth first. Each goes by its own name, or by its dotted path if another has the same name.
#[derive(Clone)]
pub struct Network(Arc<Plan>);

impl Network {
    pub(crate) fn new(top: Coupled, events: &[ExternalEvent]) -> Result<Network, Diagnostic> {
        Ok(Network(Arc::new(Plan::new(top, events)?)))
    }

    /// A simulation of it, which runs until no event is left.
    pub fn simulation(&self) -> Simulation {
        Simulation::from_blueprint(Model(Arc::clone(&self.0)))
    }

    /// The number and name of the coupled model that holds an atomic model or cell. The top is 0.
    pub fn parent(&self, object: ObjectId) -> Option<(u32, &str)> {
        let level = self.0.leaf(object.0)?.level;
        Some((level, &self.0.levels[level as usize].name))
    }
}
