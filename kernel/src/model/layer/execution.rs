//! What an object can do while it runs an event.

use std::iter::once_with;

use super::notes::{Notes, SaveFlag};
use crate::machine::panics;
use crate::results::output::{Channel, ENDLESS_LOOP, Record};
use crate::vocabulary::{
    Event, EventHandle, EventKey, Events, ObjectId, SendCount, Stamp, Status, Time, Value,
};

#[inline]
pub(super) fn put<P>(payloads: &mut Vec<Option<P>>, handle: EventHandle, payload: P) {
    if handle.index() >= payloads.len() {
        payloads.resize_with(handle.index() + 1, || None);
    }
    payloads[handle.index()] = Some(payload);
}

/// One object's turn. Everything that it asks for takes effect only if the event is committed.
pub struct Execution<'a, P> {
    pub(super) now: Stamp,
    pub(super) object: ObjectId,
    pub(super) sender: ObjectId,
    /// Of no meaning while an object starts.
    pub(super) event: EventHandle,
    pub(super) sends: &'a mut SendCount,
    pub(super) events: &'a mut Events,
    pub(super) payloads: &'a mut Vec<Option<P>>,
    pub(super) notes: &'a mut Notes,
}

impl<P> Execution<'_, P> {
    /// The virtual time.
    #[inline]
    pub fn now(&self) -> Stamp {
        self.now
    }

    /// The object that is running.
    #[inline]
    pub fn object(&self) -> ObjectId {
        self.object
    }

    /// The object that sent the event.
    #[inline]
    pub fn sender(&self) -> ObjectId {
        self.sender
    }

    /// The most rounds that one instant may have.
    #[inline]
    pub fn max_rounds(&self) -> u32 {
        self.notes.max_rounds
    }

    /// Sends an event that arrives at `receive`. The sender fails if that is not in the future, or
    /// if there is no such target.
    #[inline(always)]
    pub fn send(&mut self, target: ObjectId, receive: Stamp, payload: P) {
        let is_timely = receive > self.now && receive.time() != Time::INFINITY;
        if !is_timely || target.0 >= self.notes.objects || receive.round() > self.notes.max_rounds {
            return self.refuse(target, receive);
        }
        let key = EventKey { receive, send: self.now, sender: self.object, count: self.sends.next(self.now) };
        let handle = self.events.insert(Event { key, target, status: Status::Pending });
        put(self.payloads, handle, payload);
        self.notes.sent.push(handle);
    }

    /// The key of the event that is running.
    #[inline]
    pub(crate) fn key(&self) -> EventKey {
        self.events[self.event].key
    }

    /// Sends an event to this object, marked as a timer's. Returns its key, unless it was refused.
    pub(crate) fn send_timer(&mut self, receive: Stamp, payload: P) -> Option<EventKey> {
        let earlier = self.notes.sent.len();
        self.send(self.object, receive, payload);
        let key = &mut self.events[*self.notes.sent.get(earlier)?].key;
        key.count |= EventKey::TIMER;
        Some(*key)
    }

    #[cold]
    fn refuse(&mut self, target: ObjectId, receive: Stamp) {
        if target.0 >= self.notes.objects {
            let cause = format!("it sent an event to object {}, which does not exist", target.0);
            self.fail(self.object, cause);
        } else if receive <= self.now {
            self.fail(self.object, format!("it sent an event into the past, for {receive}"));
        } else if receive.time() == Time::INFINITY {
            self.fail_by_overflow(self.object);
        } else {
            self.fail_by_endless_instant(self.object);
        }
    }

    /// Fails `source` for scheduling something beyond the range of [`Time`].
    #[cold]
    pub fn fail_by_overflow(&mut self, source: ObjectId) {
        self.fail(source, "time overflows: it scheduled an event more than 584 years into the run");
    }

    /// Whether this is among the last rounds that the instant may have, in which suspects are noted.
    #[inline]
    pub fn is_near_max_rounds(&self) -> bool {
        self.now.round() >= self.notes.first_watched_round
    }

    /// Says that `source` is keeping this instant going, so that it is named if that never ends.
    #[inline]
    pub fn suspect(&mut self, source: ObjectId) {
        if self.is_near_max_rounds() {
            self.record(Channel::Looping, source, 0, &Value::UNDEFINED);
        }
    }

    /// Fails `source` for starting one round too many.
    #[cold]
    pub fn fail_by_endless_instant(&mut self, source: ObjectId) {
        let cause = format!(
            "it is in a zero-delay loop: time has not advanced for {} rounds. Give the loop a delay, or \
             raise run.max_rounds if it does end",
            self.notes.max_rounds
        );
        self.record(Channel::Failure, source, ENDLESS_LOOP, &cause.into());
    }

    /// Whether anyone reads this channel.
    #[inline]
    pub fn is_recording(&self, channel: Channel) -> bool {
        self.notes.channels.contains(channel)
    }

    /// Writes output about `source`.
    #[inline]
    pub fn record(&mut self, channel: Channel, source: ObjectId, port: u32, value: &Value) {
        if self.is_recording(channel) {
            self.notes.record(self.now, channel, source, port, value);
        }
    }

    /// Adds a value to the statistic called `name`. `source` fails if it is not finite.
    #[inline]
    pub fn observe(&mut self, source: ObjectId, name: &str, value: f64) {
        self.measure(Channel::Observation, source, name, value);
    }

    /// Says that `source` has this level of `name` from now on, for a statistic that is weighted by time.
    #[inline]
    pub fn set_level(&mut self, source: ObjectId, name: &str, value: f64) {
        self.measure(Channel::Level, source, name, value);
    }

    fn measure(&mut self, channel: Channel, source: ObjectId, name: &str, value: f64) {
        if !value.is_finite() {
            return self.fail(
                source,
                format!("it gave the statistic `{name}` the value {value}, which is not finite"),
            );
        }
        let (stamp, port) = (self.now.phase_start(), self.notes.statistics.number(name));
        // `push` would build it on the stack, and reading that back stalls.
        self.notes.records.extend(once_with(|| Record {
            stamp,
            source,
            channel,
            port,
            value: Value::Real(value),
        }));
    }

    /// Ends the run as a success after the instant that is `delay` from now, if the event is committed.
    #[cold]
    pub fn stop_in(&mut self, source: ObjectId, delay: Time) {
        let last = self.now.time().saturating_add(delay);
        if last < Time::INFINITY {
            self.record(Channel::Stop, source, 0, &Value::Integer(last.as_nanos() as i64));
        }
    }

    /// Ends the run with this phase, if the event is committed.
    #[cold]
    pub fn fail(&mut self, source: ObjectId, cause: impl Into<String>) {
        self.record(Channel::Failure, source, 0, &cause.into().into());
    }

    /// Runs a modeller's code, and gives its panic as an error like any other.
    ///
    /// # Errors
    /// What `work` returns, or the text of its panic.
    #[inline]
    pub fn guard<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        panics::catch(work)?
    }

    /// Sets a flag for user-controlled state saving.
    #[inline]
    pub fn flag(&mut self, flag: SaveFlag) {
        self.notes.flag = self.notes.flag.max(flag);
    }

    /// Says whether this type of message can be the object's last in a time slice. It can, unless
    /// this says otherwise. Message-type-based state saving saves only after those that can.
    #[inline]
    pub fn set_save_point(&mut self, is_save_point: bool) {
        self.notes.is_save_point = is_save_point;
    }

    /// Says that the object's domain has finished with this instant, as far as it knows.
    #[inline]
    pub fn end_slice(&mut self) {
        self.notes.ends_slice = true;
    }

    /// Says which member of the object's domain is being called, in case the call never returns.
    #[inline]
    pub fn attend(&self, member: ObjectId) {
        self.notes.beacon.show_object(member);
    }

    /// Says that the event's work is that of these members of its domain, and whether each has emitted.
    #[inline]
    pub fn work_for(&mut self, members: &[u32], have_emitted: bool) {
        if self.notes.is_timed {
            self.notes.name_workers(self.now, members, have_emitted);
        }
    }

    /// Counts messages within the object's domain that were made as direct calls.
    #[inline]
    pub fn count_calls(&mut self, calls: u64) {
        self.notes.calls += calls;
    }

    /// Counts states that the layer has saved by itself, as part of its interface's latest save.
    #[inline]
    pub fn count_saves(&mut self, saves: u64) {
        self.notes.saves += saves;
    }

    /// Counts runs of the model's own transition function, which the simulated cluster prices apart.
    #[inline]
    pub fn count_transitions(&mut self, transitions: u64) {
        self.notes.transitions += transitions;
    }

    /// Whether the protocol needs to hear of each member that a direct call changes.
    #[inline]
    pub fn tracks_changes(&self) -> bool {
        self.notes.tracks_changes
    }

    /// Says that a direct call changed the state of this member of the object's domain.
    #[inline]
    pub fn touch(&mut self, member: ObjectId) {
        if self.notes.tracks_changes {
            self.notes.touched.push(member);
        }
    }
}
