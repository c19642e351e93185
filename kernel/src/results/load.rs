//! The measured work of objects, and the moves between LPs that follow from it.

use serde::{Deserialize, Serialize};

use crate::vocabulary::{LpId, ObjectId, Time};

/// One object's part in an event that was timed. It stands for the events around it that were not.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The time of the event.
    pub time: Time,
    /// One of the model's objects.
    pub object: ObjectId,
    /// The work that it stands for, in nanoseconds on its LP's clock.
    pub nanos: f32,
    /// The events that it stands for, direct calls included.
    pub events: f32,
    /// How many readings share the event. They are not independent of each other.
    pub parts: u8,
    /// The messages that it stands for, to `target`, or else to each of the object's
    /// [audience](crate::partition::Topology::audience).
    pub messages: f32,
    /// One of the model's objects to which the event sent.
    pub target: Option<ObjectId>,
}

/// A new placement of the model's objects, in the course of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Move {
    /// The last instant of the old placement.
    pub after: Time,
    /// All the objects in order, as runs: each is an LP and a count.
    pub homes: Vec<(LpId, u32)>,
}

impl Move {
    pub(crate) fn new(after: Time, homes: &[LpId]) -> Move {
        Move { after, homes: homes.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32)).collect() }
    }

    /// The LP of each object, in order.
    pub fn each_home(&self) -> Vec<LpId> {
        let mut homes = Vec::new();
        self.homes.iter().for_each(|&(lp, count)| homes.resize(homes.len() + count as usize, lp));
        homes
    }
}
