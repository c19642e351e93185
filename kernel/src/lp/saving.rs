//! Saving and restoring objects: as whole copies in the model's store, or as bytes.

use std::ops::Range;

use super::clock::Cost;
use super::logical_process::Lp;
use crate::model::layer::{Domain, Undoing};
use crate::results::{SAVES_PER_TIMING, sample_save};
use crate::vocabulary::{ObjectId, SendCount};

/// A saved copy of one object's state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Snapshot {
    pub(super) saved: u32,
    pub(super) sends: SendCount,
}

/// An entry in an object's state queue.
#[derive(Clone, Copy, Debug)]
pub enum Saved {
    /// A whole copy, which the model's store holds.
    Whole(Snapshot),
    /// Something that the state manager holds, under a number of its choosing.
    Own(u64),
}

impl Lp {
    /// Saves an object's state.
    #[inline]
    pub fn save(&mut self, object: ObjectId) -> Snapshot {
        self.counters.states_saved += 1;
        self.charge_copy(object);
        let saved = self.time_save(|lp| lp.store.save(object));
        Snapshot { saved, sends: self.sends.get(object).copied().unwrap_or_default() }
    }

    /// Counts `save` towards the time spent in saving states.
    #[inline(always)]
    pub(crate) fn time_save<T>(&mut self, save: impl FnOnce(&mut Lp) -> T) -> T {
        self.saves_until_timing -= 1;
        if self.saves_until_timing > 0 {
            return save(self);
        }
        self.saves_until_timing = SAVES_PER_TIMING;
        let (saved, time) = sample_save(|| save(self));
        self.timings.state_saving += time;
        saved
    }

    /// Whether the model's objects can be rolled back in this way.
    pub fn can_undo(&self, how: Undoing) -> bool {
        self.store.can_undo(how)
    }

    /// If so: a save that holds no state. An object that has one needs another before each event.
    #[inline]
    pub fn mark(&mut self, object: ObjectId, how: Undoing) -> Snapshot {
        self.charge(if how == Undoing::Inverse { Cost::Inverse } else { Cost::Log }, 1);
        Snapshot {
            saved: self.time_save(|lp| lp.store.mark(object, how)),
            sends: self.sends.get(object).copied().unwrap_or_default(),
        }
    }

    /// Returns an object to a saved state, which stays saved. Discard its later ones first.
    #[inline]
    pub fn restore(&mut self, object: ObjectId, snapshot: Snapshot) {
        self.charge_restore(object);
        if let Err(cause) = self.store.restore(object, snapshot.saved) {
            self.fail(object, self.horizon, cause);
        }
        if self.sends.get(object).is_some() {
            *self.sends.entry(object) = snapshot.sends;
        }
    }

    /// Frees an object's oldest or newest saved state.
    #[inline]
    pub fn discard(&mut self, object: ObjectId, snapshot: Snapshot) {
        if self.is_collecting {
            self.fossil_saves.push((object, snapshot.saved));
        } else {
            self.store.discard(&[(object, snapshot.saved)]);
        }
    }

    /// Lets `collect` discard old saves, and frees them with one call to the model's store.
    #[inline]
    pub(super) fn collecting(&mut self, collect: impl FnOnce(&mut Lp)) {
        self.is_collecting = true;
        collect(self);
        self.is_collecting = false;
        self.store.discard(&self.fossil_saves);
        self.fossil_saves.clear();
    }

    /// Replaces `bytes` with all that [`Lp::save`] would keep of an object. Returns false if its
    /// layer does not offer that.
    pub fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool {
        bytes.clear();
        bytes.extend(self.sends.get(object).copied().unwrap_or_default().to_bytes());
        self.store.encode(object, bytes)
    }

    /// Returns an object to a state that [`Lp::encode`] wrote. Returns false, having changed
    /// nothing, if its layer cannot read that back.
    pub fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        let Some((sends, state)) = bytes.split_first_chunk() else { return false };
        let is_read = self.store.decode(object, state);
        if is_read {
            *self.sends.entry(object) = SendCount::from_bytes(*sends);
        }
        is_read
    }

    /// The lightweight domains here. From now on, [`Lp::touched`] is kept up.
    pub fn open_domains(&mut self) -> Vec<Domain> {
        self.notes.tracks_changes = true;
        let domains = self.store.domains();
        let local = self.placement.objects_on(self.id);
        // `local` ascends, and a member that is not in it is a copy.
        let in_model = |run: &Range<u32>| {
            let end = run.end.min(self.model_objects);
            let from = &local[local.partition_point(|own| own.end <= run.start)..];
            let shared = from.iter().take_while(|own| own.start < end);
            shared.map(|own| own.end.min(end).saturating_sub(own.start.max(run.start))).sum::<u32>()
        };
        let members: u32 = domains.iter().flat_map(|domain| &domain.members).map(in_model).sum();
        self.is_all_lightweight = members >= in_model(&(0..self.model_objects));
        domains
    }

    /// Adds to the counters the states that the layer has saved by itself in the latest executions.
    #[inline]
    pub fn count_layer_saves(&mut self) {
        self.counters.states_saved += std::mem::take(&mut self.notes.saves);
    }

    /// The members of its domain that the last execution changed by direct calls.
    #[inline]
    pub fn touched(&self) -> &[ObjectId] {
        &self.notes.touched
    }
}
