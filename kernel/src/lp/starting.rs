//! Events that no event sent: the first ones, a checkpoint's, and input from outside.

use super::logical_process::Lp;
use crate::input::Diagnostic;
use crate::model::layer::Desk;
use crate::results::output::Channels;
use crate::results::{Checkpoint, EventPlace, Observations};
use crate::vocabulary::{ObjectId, Time, Value};

impl Lp {
    /// Takes over the levels that this LP's objects had at a checkpoint.
    pub(super) fn reopen_levels(&mut self, earlier: &Observations) {
        for (name, levels) in &earlier.open_levels {
            let name = self.notes.statistics.number(name);
            for &(object, level) in
                levels.iter().filter(|(object, _)| self.placement.lp_of(*object) == self.id)
            {
                self.ledger.gatherer.open(name, object, level);
            }
        }
    }

    /// Leaves the first events in [`Lp::next_sent`].
    pub(super) fn start(
        &mut self,
        checkpoint: Option<&Checkpoint>,
        pending: &[EventPlace],
    ) -> Result<(), Diagnostic> {
        for object in self.store.starters() {
            let desk =
                Desk { sends: self.sends.entry(object), events: &mut self.events, notes: &mut self.notes };
            self.store.start(object, desk);
        }
        if let Some(effects) = self.hold_effects() {
            self.commit(effects);
        }
        for (event, payload) in pending.iter().filter_map(|&place| checkpoint?.event(place)) {
            let handle = self.events.insert(*event);
            if !self.store.decode_payload(handle, payload) {
                return Err(Checkpoint::mismatch(format!(
                    "an event for object {} cannot be read",
                    event.target.0
                )));
            }
            self.notes.sent.push(handle);
        }
        Ok(())
    }

    /// Leaves the event that carries the value in [`Lp::next_sent`].
    pub(crate) fn inject(&mut self, time: Time, port: &str, value: Value) -> Result<(), Diagnostic> {
        self.notes.begin_event();
        self.taken = 0;
        // An id of no object, so that these events have a count and an order of their own.
        let outside = ObjectId(self.placement.objects());
        let desk =
            Desk { sends: self.sends.entry(outside), events: &mut self.events, notes: &mut self.notes };
        self.store.inject(outside, time, port, value, desk)
    }

    pub(crate) fn record_only(&mut self, channels: Channels) {
        self.notes.channels = channels;
    }
}
