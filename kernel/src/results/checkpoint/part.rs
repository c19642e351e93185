//! What one LP puts in a checkpoint.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files::{self, Extent, Generation};
use super::share::Share;
use crate::results::report::Report;
use crate::vocabulary::{Event, LpId, ObjectId};

/// What one LP puts in a [`crate::Checkpoint`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CheckpointPart {
    pub(super) share: Share,
    /// Where the share is instead, once the LP has written it.
    pub(super) extents: Option<Vec<Extent>>,
    pub(super) carried: Report,
    /// Why there can be no checkpoint.
    pub(super) fault: Option<String>,
}

impl CheckpointPart {
    /// Adds the state of one of the model's objects, which `write` appends, or says that it cannot.
    pub fn state(&mut self, object: ObjectId, write: impl FnOnce(&mut Vec<u8>) -> bool) {
        self.share.objects.push(object);
        if !self.share.states.push(write) {
            self.refuse(format!("the state of object {} cannot be serialised", object.0));
        }
    }

    /// The part of the result so far that is in no object's state. Later runs add it to theirs.
    pub fn carried(&mut self) -> &mut Report {
        &mut self.carried
    }

    /// Says why there can be no checkpoint.
    pub fn refuse(&mut self, reason: impl Into<String>) {
        self.fault.get_or_insert_with(|| reason.into());
    }

    pub(crate) fn event(&mut self, event: Event, write: impl FnOnce(&mut Vec<u8>) -> bool) {
        self.share.events.push(event);
        if !self.share.payloads.push(write) {
            self.refuse(format!("an event for object {} cannot be serialised", event.target.0));
        }
    }

    /// Moves the states and events into the LP's own file. They stay here if this machine does not see the
    /// generation's folder.
    pub(crate) fn store(&mut self, folder: &Path, generation: Generation, lp: LpId) -> Result<(), String> {
        let folder = folder.join(generation.to_string());
        if self.fault.is_none() && folder.is_dir() {
            self.extents = Some(files::write(&std::mem::take(&mut self.share), &folder, lp)?);
        }
        Ok(())
    }
}

impl fmt::Debug for CheckpointPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CheckpointPart").finish_non_exhaustive()
    }
}
