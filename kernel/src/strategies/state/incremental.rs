//! Incremental state saving (H. Bauer and C. Sporrer, "Reducing rollback overhead in Time-Warp
//! based distributed simulation with optimized incremental state saving", 1993).
//!
//! After every event it keeps only the old contents of what has changed. A rollback undoes those
//! changes, the latest first, and never coasts forward.
//!
//! As in the paper, a model may log its writes, by keeping its state in [logged](mod@crate::logged) containers.
//! Of any other we ask nothing, and compare its state's bytes with those of the last save: that saves
//! memory, and costs a pass over the state. An object whose layer gives no bytes, or cannot read them
//! back, is saved whole.

use serde::{Deserialize, Serialize};

use super::patch::Patch;
use super::{StateManager, StatePlugin};
use crate::input::Diagnostic;
use crate::lp::{Executed, Lp, Saved};
use crate::model::layer::Undoing;
use crate::results::metrics::Counter;
use crate::strategies::Config;
use crate::strategies::registry::Plugin;
use crate::vocabulary::{ObjectId, ObjectMap, Pool};

inventory::submit!(Plugin::new("state", "incremental", "saves only the bytes that each event changed"));

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {}

#[typetag::serde(name = "incremental")]
impl StatePlugin for Options {
    fn build(&self, _config: &Config, lp: &Lp) -> Result<Box<dyn StateManager>, Diagnostic> {
        Ok(match lp.can_undo(Undoing::Logs) {
            true => Box::new(ByLogs { saves: Counter::new("incremental", "logged_saves") }),
            false => Box::new(Incremental::default()),
        })
    }
}

struct ByLogs {
    saves: Counter,
}

impl StateManager for ByLogs {
    fn is_due(&mut self, _lp: &Lp, _object: ObjectId, _event: &Executed, _unsaved: u32) -> bool {
        true
    }

    fn save(&mut self, lp: &mut Lp, object: ObjectId) -> Saved {
        self.saves.add(1);
        lp.counters().states_saved += 1;
        Saved::Whole(lp.mark(object, Undoing::Logs))
    }
}

/// One object's state queue.
#[derive(Default)]
struct Trail {
    /// The bytes of its newest save, or of its last if all are discarded.
    image: Vec<u8>,
    newest: Option<u32>,
    saves: u32,
    is_saved_whole: bool,
}

#[derive(Default)]
struct Increment {
    /// Turns this save's image into that of the save before.
    undo: Patch,
    earlier: Option<u32>,
}

#[derive(Default)]
struct Incremental {
    trails: ObjectMap<Trail>,
    increments: Pool<Increment>,
    bytes: Vec<u8>,
}

impl Incremental {
    fn save_difference(&mut self, lp: &mut Lp, object: ObjectId) -> Option<u64> {
        let trail = self.trails.entry(object);
        // Whether bytes can be read back depends on the value, and at a rollback it is too late to learn.
        trail.is_saved_whole = !lp.encode(object, &mut self.bytes) || !lp.decode(object, &self.bytes);
        if trail.is_saved_whole {
            return None;
        }
        let index = self.increments.take(Increment::default);
        let increment = &mut self.increments[index];
        increment.undo.compute(&self.bytes, &trail.image);
        increment.earlier = trail.newest.replace(index);
        let counters = lp.counters();
        counters.states_saved += 1;
        counters.state_bytes_encoded += self.bytes.len() as u64;
        let kept = if trail.image.is_empty() { self.bytes.len() } else { increment.undo.size() };
        counters.state_bytes_saved += kept as u64;
        trail.image.clone_from(&self.bytes);
        trail.saves += 1;
        Some(index.into())
    }
}

impl StateManager for Incremental {
    fn is_due(&mut self, _lp: &Lp, _object: ObjectId, _event: &Executed, _unsaved: u32) -> bool {
        true
    }

    fn save(&mut self, lp: &mut Lp, object: ObjectId) -> Saved {
        let is_whole = self.trails.entry(object).is_saved_whole;
        let increment = if is_whole { None } else { lp.time_save(|lp| self.save_difference(lp, object)) };
        increment.map_or_else(|| Saved::Whole(lp.save(object)), Saved::Own)
    }

    fn restore(&mut self, lp: &mut Lp, object: ObjectId, saved: Saved) {
        match saved {
            Saved::Whole(snapshot) => lp.restore(object, snapshot),
            Saved::Own(_) => {
                let is_read = lp.decode(object, &self.trails.entry(object).image);
                assert!(is_read, "these bytes were read back when they were saved");
            }
        }
    }

    fn discard(&mut self, lp: &mut Lp, object: ObjectId, saved: Saved) {
        let index = match saved {
            Saved::Whole(snapshot) => return lp.discard(object, snapshot),
            Saved::Own(index) => index as u32,
        };
        let trail = self.trails.entry(object);
        trail.saves -= 1;
        if trail.saves == 0 {
            trail.newest = None;
        } else if trail.newest == Some(index) {
            self.increments[index].undo.apply(&mut trail.image);
            trail.newest = self.increments[index].earlier;
        }
        self.increments.free(index);
    }
}
