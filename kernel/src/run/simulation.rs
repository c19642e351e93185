//! A model that is ready to run under any config.

use std::path::PathBuf;
use std::sync::Arc;

use super::blueprint::{Blueprint, Erased};
use crate::model::{Model, Plain, Topology};
use crate::results::{Checkpoint, Move};
use crate::vocabulary::Time;

/// A model and an end time. It can be run any number of times, each from the start.
#[derive(Clone)]
pub struct Simulation {
    pub(crate) blueprint: Arc<dyn Erased>,
    pub(crate) resumed: Option<Arc<Checkpoint>>,
    pub(crate) keeps_checkpoint: bool,
    pub(crate) parts_folder: Option<PathBuf>,
    pub(crate) traces_on_each_rank: bool,
    pub(crate) placed: Option<Arc<Move>>,
    pub(crate) measures_load: bool,
    #[cfg_attr(not(feature = "mpi"), expect(dead_code, reason = "only ranks compare it"))]
    pub(crate) fingerprint: u64,
    until: Time,
    logs_its_events: bool,
    pub(crate) has_inverse: bool,
}

impl Simulation {
    /// A simulation of a model written on the kernel, which runs until no event is left.
    pub fn new(model: impl Model) -> Simulation {
        let has_inverse = model.inverse().is_some();
        Simulation { logs_its_events: true, has_inverse, ..Simulation::from_blueprint(Plain(model)) }
    }

    /// The same for a model of a layer above the kernel.
    pub fn from_blueprint(blueprint: impl Blueprint) -> Simulation {
        Simulation {
            blueprint: Arc::new(blueprint),
            resumed: None,
            keeps_checkpoint: false,
            parts_folder: None,
            traces_on_each_rank: false,
            placed: None,
            measures_load: false,
            fingerprint: 0,
            until: Time::INFINITY,
            logs_its_events: false,
            has_inverse: false,
        }
    }

    /// Sets the end time, which is inclusive.
    #[must_use]
    pub fn until(self, until: Time) -> Simulation {
        Simulation { until, ..self }
    }

    /// Goes on from a checkpoint of the same model, and gives the result of an unbroken run. The
    /// counters and the output are those of the rest of the run.
    #[must_use]
    pub fn resume(self, checkpoint: Arc<Checkpoint>) -> Simulation {
        Simulation { resumed: Some(checkpoint), ..self }
    }

    /// Makes each run leave its last state in [`crate::Outcome::checkpoint`], as an interrupted one does.
    #[must_use]
    pub fn keep_checkpoint(self) -> Simulation {
        Simulation { keeps_checkpoint: true, ..self }
    }

    /// Under MPI, has each LP write its part of a checkpoint into a new folder within `folder`, which all
    /// ranks must see. The [`Checkpoint`] then holds only an index, and no rank holds another's states.
    ///
    /// Any simulation that is given the same folder can resume it. Remove the [`Checkpoint::parts`] of
    /// those that are no longer wanted.
    #[must_use]
    pub fn checkpoint_in_parts(self, folder: impl Into<PathBuf>) -> Simulation {
        Simulation { parts_folder: Some(folder.into()), ..self }
    }

    /// Under MPI, gives each rank's observer the trace records of its own LPs, in order. They may go on
    /// past a failure or a stop that another rank has met. Rank 0's observer hears of progress before any gets one.
    #[must_use]
    pub fn trace_on_each_rank(self) -> Simulation {
        Simulation { traces_on_each_rank: true, ..self }
    }

    /// Begins with the placement that one of [`crate::Outcome::moves`] made, if it suits the run's LPs.
    /// The partitioner is then not asked.
    #[must_use]
    pub fn placed_as(self, placed: Move) -> Simulation {
        Simulation { placed: Some(Arc::new(placed)), ..self }
    }

    /// Makes each run leave its objects' work in [`crate::Outcome::load`].
    #[must_use]
    pub fn measure_load(self) -> Simulation {
        Simulation { measures_load: true, ..self }
    }

    /// Gives a hash of all that defines the model, such as its name, parameters and files. The
    /// ranks of an MPI run refuse to start unless theirs are equal.
    #[must_use]
    pub fn identified_by(self, fingerprint: u64) -> Simulation {
        Simulation { fingerprint, ..self }
    }

    /// The end time.
    pub fn end_time(&self) -> Time {
        self.until
    }

    /// The model's objects and their names.
    pub fn model(&self) -> &dyn Topology {
        &*self.blueprint
    }

    /// Whether `Channel::Message(0)` holds the model's own events. A layer's messages are not part
    /// of the result: they change with the partition.
    pub(crate) fn logs_its_events(&self) -> bool {
        self.logs_its_events
    }
}
