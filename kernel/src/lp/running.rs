//! Running an event, and taking what it left behind.

use super::ledger::Effects;
use super::logical_process::Lp;
use super::saving::Snapshot;
use crate::model::layer::{Desk, Notes, SaveFlag, Store};
use crate::vocabulary::{EventHandle, Status};

/// What running an event left behind, apart from the events that it sent.
#[derive(Debug)]
#[non_exhaustive]
pub struct Executed {
    /// Its output and failures, if it had any.
    pub effects: Option<Effects>,
    /// How many messages it made as direct calls.
    pub calls: u64,
    /// The object's wish about state saving.
    pub flag: SaveFlag,
    /// Whether its type of message can be the object's last in a time slice.
    pub is_save_point: bool,
    /// Whether the object's domain has finished with this instant.
    pub ends_slice: bool,
}

impl Lp {
    /// Runs an event that is in no queue. Take all that it sent from [`Lp::next_sent`].
    #[inline(always)]
    pub fn execute(&mut self, handle: EventHandle) -> Executed {
        self.run_or_watch(handle);
        let executed = self.count();
        self.counters.speculative_events += 1 + executed.calls;
        executed
    }

    /// [`Lp::save`] of the event's receiver, then [`Lp::execute`], with one call to the model's store.
    #[inline(always)]
    pub fn save_and_execute(&mut self, handle: EventHandle) -> (Snapshot, Executed) {
        let snapshot = if self.until_watched > 1 && self.saves_until_timing > 1 {
            self.until_watched -= 1;
            self.saves_until_timing -= 1;
            self.counters.states_saved += 1;
            let (store, desk) = self.begin(handle);
            Snapshot { sends: *desk.sends, saved: store.execute(handle, desk, true) }
        } else {
            self.save_and_run(handle)
        };
        let executed = self.count();
        self.counters.speculative_events += 1 + executed.calls;
        (snapshot, executed)
    }

    #[cold]
    fn save_and_run(&mut self, handle: EventHandle) -> Snapshot {
        let snapshot = self.save(self.events[handle].target);
        self.run_or_watch(handle);
        snapshot
    }

    #[inline(always)]
    fn run_or_watch(&mut self, handle: EventHandle) {
        self.until_watched -= 1;
        if self.until_watched > 0 { self.run(handle) } else { self.run_watched(handle) }
    }

    /// A modelled clock is charged for every event, and the load meter times a few.
    #[cold]
    fn run_watched(&mut self, handle: EventHandle) {
        let is_modelled = self.modelled_clock().is_some();
        self.meter.countdown = if is_modelled { self.meter.countdown - 1 } else { 0 };
        if self.meter.countdown == 0 {
            self.meter.begin(self.clock(), &mut self.notes);
        }
        self.run(handle);
        self.charge_event(self.events[handle].target);
        if self.notes.is_timed {
            // The event is not yet counted, and a modelled clock follows the counters.
            let events = 1 + self.notes.calls;
            self.counters.events_executed += events;
            self.meter.end(self.clock(), &mut self.notes, (&self.events, handle), self.resumed_at);
            self.counters.events_executed -= events;
        }
        self.until_watched = if is_modelled { 1 } else { self.meter.countdown };
    }

    #[inline(always)]
    fn count(&mut self) -> Executed {
        self.counters.events_executed += 1 + self.notes.calls;
        self.counters.direct_calls += self.notes.calls;
        let effects = self.hold_effects();
        let Notes { calls, flag, is_save_point, ends_slice, .. } = self.notes;
        Executed { effects, calls, flag, is_save_point, ends_slice }
    }

    /// Runs an event that is in no queue and can never be undone: commits its effects, and frees it.
    /// Returns how many messages it made as direct calls.
    #[inline(always)]
    pub fn execute_finally(&mut self, handle: EventHandle) -> u64 {
        self.run_or_watch(handle);
        if let Some(effects) = self.count().effects {
            self.commit(effects);
        }
        self.latest_final = self.latest_final.max(self.events[handle].key.receive.time());
        self.release(handle);
        self.notes.calls
    }

    /// Runs an executed event again, without its effects, and returns how many events that was.
    /// It sends the same events as before: take them from [`Lp::next_sent`], and release them.
    pub fn replay(&mut self, handle: EventHandle) -> u64 {
        self.run(handle);
        self.charge_event(self.events[handle].target);
        self.notes.records.clear();
        self.counters.events_replayed += 1 + self.notes.calls;
        1 + self.notes.calls
    }

    #[inline(always)]
    fn run(&mut self, handle: EventHandle) {
        let (store, desk) = self.begin(handle);
        store.execute(handle, desk, false);
    }

    #[inline(always)]
    fn begin(&mut self, handle: EventHandle) -> (&mut dyn Store, Desk<'_>) {
        self.notes.begin_event();
        self.taken = 0;
        let event = &mut self.events[handle];
        event.status = Status::Executed;
        self.latest_run = self.latest_run.max(event.key.receive.time());
        self.notes.beacon.show_time(event.key.receive.time());
        self.notes.beacon.show_object(event.target);
        let sends = self.sends.entry(event.target);
        (&mut *self.store, Desk { sends, events: &mut self.events, notes: &mut self.notes })
    }

    #[inline(always)]
    pub(super) fn hold_effects(&mut self) -> Option<Effects> {
        if self.notes.records.is_empty() {
            return None;
        }
        Some(self.hold_records())
    }

    fn hold_records(&mut self) -> Effects {
        let effects = self.ledger.hold(&mut self.notes.records);
        if self.ledger.has_barrier() {
            self.update_end();
        }
        effects
    }

    /// The next of the events that the last execution sent, in order.
    #[inline]
    pub fn next_sent(&mut self) -> Option<EventHandle> {
        let handle = *self.notes.sent.get(self.taken)?;
        self.taken += 1;
        Some(handle)
    }

    /// Leaves in [`Lp::next_sent`] only what `keep` accepts, and says whether that is anything.
    #[inline]
    pub fn retain_sent(&mut self, mut keep: impl FnMut(&Lp, EventHandle) -> bool) -> bool {
        let mut kept = self.taken;
        for index in self.taken..self.notes.sent.len() {
            let event = self.notes.sent[index];
            self.notes.sent[kept] = event;
            kept += usize::from(keep(self, event));
        }
        self.notes.sent.truncate(kept);
        kept > self.taken
    }

    /// Lets `work` replay events, and then puts back what [`Lp::next_sent`] had left.
    pub fn keeping_sent(&mut self, work: impl FnOnce(&mut Lp)) {
        let sent = std::mem::replace(&mut self.notes.sent, std::mem::take(&mut self.spare_sent));
        let taken = std::mem::replace(&mut self.taken, self.notes.sent.len());
        work(self);
        (self.spare_sent, self.taken) = (std::mem::replace(&mut self.notes.sent, sent), taken);
    }
}
