//! A model's committed state between two instants. It holds nothing of the strategy, so a run can go
//! on from it under any other.

mod files;
mod part;
mod share;
mod strings;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub(crate) use files::Generation;
use files::{Extent, Reader};
pub use part::CheckpointPart;
use serde::{Deserialize, Serialize};
use share::Share;
use strings::Strings;

use super::observations::Observations;
use super::report::Report;
use crate::input::Diagnostic;
use crate::vocabulary::encoding::{decode, encode};
use crate::vocabulary::{Event, ObjectId, Time};

/// Where an event is in a checkpoint: its block, if that is in parts, and its index.
pub(crate) type EventPlace = (u32, u32);

/// The state of every object, and the events that are yet to run. Serialise it to store it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    time: Time,
    /// By object.
    states: Strings,
    /// In the order in which they will run.
    events: Vec<Event>,
    /// One for each event. So that all checkpoints have one format, the model's observations follow as one
    /// more if it has made any. In parts, it has no states or events: observations, then the parts' index.
    payloads: Strings,
    carried: Carried,
    #[serde(skip)]
    reader: Option<Arc<Reader>>,
}

/// The part of the result so far that is in no object's state.
#[derive(Clone, Serialize, Deserialize)]
struct Carried {
    digest: u64,
    last_activity: Time,
    tallies: BTreeMap<String, u64>,
}

impl Checkpoint {
    /// `stored` is where LPs were told to write their parts. If any could not, the checkpoint is whole.
    pub(crate) fn join(
        time: Time,
        parts: Vec<CheckpointPart>,
        stored: Option<(&Path, Generation)>,
        earlier: Option<&Checkpoint>,
        mut observations: Observations,
    ) -> Result<Checkpoint, String> {
        if let Some(fault) = parts.iter().find_map(|part| part.fault.clone()) {
            return Err(fault);
        }
        let mut carried = earlier.map_or_else(Report::default, Checkpoint::carried);
        parts.iter().for_each(|part| carried.merge(&part.carried));
        let Report { digest, last_activity, tallies, statistics } = carried;
        observations.statistics.extend(statistics);
        let in_parts = stored.filter(|_| parts.iter().all(|part| part.extents.is_some()));
        let extents = Vec::from_iter(parts.iter().filter_map(|part| part.extents.clone()).flatten());
        let mut shares = Vec::from_iter(parts.into_iter().map(|part| part.share));
        if let (Some((folder, generation)), None) = (stored, in_parts) {
            for extent in &extents {
                shares.push(files::read(&folder.join(generation.to_string()), extent)?);
            }
        }
        let Share { states, events, mut payloads, .. } = Share::join(&shares);
        if !observations.is_empty() || in_parts.is_some() {
            payloads.push(|bytes| encode(&observations, bytes).is_ok());
        }
        if let Some((_, generation)) = in_parts {
            payloads.push(|bytes| encode(&(generation, extents), bytes).is_ok());
        }
        let carried = Carried { digest, last_activity, tallies };
        Ok(Checkpoint { time, states, events, payloads, carried, reader: None })
    }

    fn index(&self) -> Option<(Generation, Vec<Extent>)> {
        decode(self.payloads.get(self.events.len() + 1)?).ok()
    }

    /// The name of the folder that holds its states and events, if it is in parts. See
    /// [`crate::Simulation::checkpoint_in_parts`].
    pub fn parts(&self) -> Option<String> {
        self.index().map(|(generation, _)| generation.to_string())
    }

    /// The same checkpoint, which reads its parts from `folder` as they are asked for.
    pub(crate) fn open(self: &Arc<Self>, folder: Option<&Path>) -> Result<Arc<Checkpoint>, Diagnostic> {
        let Some((generation, extents)) = self.index() else { return Ok(Arc::clone(self)) };
        let folder = folder.ok_or_else(|| {
            Diagnostic::error("the checkpoint is in parts").help("give their place to `checkpoint_in_parts`")
        })?;
        let reader = Some(Arc::new(Reader::new(folder.join(generation.to_string()), extents)));
        Ok(Arc::new(Checkpoint { reader, ..Checkpoint::clone(self) }))
    }

    /// Fails if a part that was asked for could not be read.
    pub(crate) fn check_parts(&self) -> Result<(), Diagnostic> {
        let help =
            "every rank must see the run's whole folder. Restore it from a copy, or start the run again";
        let fault = self.reader.as_ref().and_then(|reader| reader.fault.get());
        fault.map_or(Ok(()), |fault| Err(Diagnostic::error(fault).help(help)))
    }

    /// Everything up to and including this time has run, and nothing later.
    pub fn time(&self) -> Time {
        self.time
    }

    /// What an object's layer wrote for it. Empty if the model has no such object.
    pub fn state(&self, object: ObjectId) -> &[u8] {
        match &self.reader {
            Some(reader) => reader.state(object).unwrap_or_default(),
            None => self.states.get(object.index()).unwrap_or_default(),
        }
    }

    /// Visits the events for these objects, and perhaps others.
    pub(crate) fn each_event(
        &self,
        objects: impl Iterator<Item = Range<u32>>,
        mut visit: impl FnMut(&Event, EventPlace),
    ) {
        let mut visit_all = |events: &[Event], block: usize| {
            events.iter().zip(0..).for_each(|(event, index)| visit(event, (block as u32, index)));
        };
        let Some(reader) = &self.reader else { return visit_all(&self.events, 0) };
        for number in BTreeSet::from_iter(objects.flat_map(|run| reader.overlapping(run))) {
            reader.block(number).into_iter().for_each(|block| visit_all(&block.events, number));
        }
    }

    pub(crate) fn event(&self, (block, index): EventPlace) -> Option<(&Event, &[u8])> {
        let (events, payloads) = match &self.reader {
            Some(reader) => reader.block(block as usize).map(|block| (&block.events, &block.payloads))?,
            None => (&self.events, &self.payloads),
        };
        Some((events.get(index as usize)?, payloads.get(index as usize).unwrap_or_default()))
    }

    pub(crate) fn carried(&self) -> Report {
        let Carried { digest, last_activity, tallies } = self.carried.clone();
        Report { digest, last_activity, tallies, statistics: BTreeMap::new() }
    }

    pub(crate) fn observations(&self) -> Result<Observations, Diagnostic> {
        let stored = self.payloads.get(self.events.len()).map(decode).transpose();
        stored
            .map(Option::unwrap_or_default)
            .map_err(|_| Checkpoint::mismatch("its statistics cannot be read"))
    }

    pub(crate) fn check(&self, objects: u32, until: Time) -> Result<(), Diagnostic> {
        let extents = self.index().into_iter().flat_map(|(_, extents)| extents);
        let in_parts: usize = extents.map(|extent| extent.objects as usize).sum();
        let (held, time) = (self.states.ends.len() + in_parts, self.time);
        if held != objects as usize || self.events.iter().any(|event| event.target.0 >= objects) {
            return Err(Checkpoint::mismatch(format!(
                "it holds {held} objects, and the model has {objects}"
            )));
        }
        if until < time {
            return Err(Diagnostic::error(format!(
                "the checkpoint is at {time}, after the end time {until}"
            )));
        }
        Ok(())
    }

    /// The error for a checkpoint that does not fit the model.
    pub fn mismatch(reason: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("the checkpoint is from another model: {reason}"))
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("time", &self.time).finish_non_exhaustive()
    }
}
