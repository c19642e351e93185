//! What the history holds of one executed event.

use crate::lp::ledger::Effects;
use crate::lp::logical_process::Lp;
use crate::lp::saving::Saved;
use crate::vocabulary::{EventHandle, EventKey};

/// One executed event.
#[derive(Debug)]
pub struct Entry {
    /// Its place in the order.
    pub key: EventKey,
    /// The event, unless it was volatile.
    pub event: Option<EventHandle>,
    /// The state before it, if that was saved.
    pub before: Option<Saved>,
    /// Its output and failures.
    pub effects: Option<Effects>,
    /// How many events it stands for.
    pub weight: u64,
    /// How many events there have been since the last save, this one included.
    pub unsaved: u32,
    /// Whether the state after it is to be saved before the next event.
    pub save_follows: bool,
}

impl Entry {
    #[inline]
    pub(super) fn unsaved_after(&self) -> u32 {
        if self.save_follows { 0 } else { self.unsaved }
    }

    #[inline(always)]
    pub(super) fn free(&self, lp: &mut Lp, mut discard: impl FnMut(&mut Lp, Saved)) {
        if let Some(event) = self.event {
            lp.release_executed(event);
        }
        if let Some(saved) = self.before {
            discard(lp, saved);
        }
    }
}

#[cfg(test)]
impl Entry {
    pub(super) fn bare(key: EventKey) -> Entry {
        Entry { key, event: None, before: None, effects: None, weight: 1, unsaved: 1, save_follows: true }
    }
}
