//! The one object-safe seam between the untyped kernel and a model's typed states and payloads.

use std::any::Any;
use std::time::Duration;

use super::execution::{Execution, put};
use super::notes::Notes;
use super::objects::{Domain, Objects, Undoing};
use crate::input::Diagnostic;
use crate::machine::{panics, prefetch_whole};
use crate::results::{CheckpointPart, Report};
use crate::vocabulary::encoding::canonical::{Append, Canonical};
use crate::vocabulary::encoding::{decode, encode, full_size};
use crate::vocabulary::{Event, EventHandle, Events, LpId, ObjectId, SendCount, Stamp, Time, Value};

/// The payloads of a batch of events on their way to another LP: a `VecDeque` of the model's type.
pub(crate) type Parcel = Box<dyn Any + Send>;

type Batch<O> = std::collections::VecDeque<<O as Objects>::Payload>;

/// The kernel's tables that an object changes while it runs.
pub(crate) struct Desk<'a> {
    pub(crate) sends: &'a mut SendCount,
    pub(crate) events: &'a mut Events,
    pub(crate) notes: &'a mut Notes,
}

pub(crate) trait Store {
    fn starters(&self) -> Vec<ObjectId>;
    fn start(&mut self, object: ObjectId, desk: Desk<'_>);
    /// With `saves`, it first saves the receiver, and returns that copy's number.
    fn execute(&mut self, handle: EventHandle, desk: Desk<'_>, saves: bool) -> u32;
    /// Asks for the payloads of these events, and the states of their receivers.
    fn prefetch(&self, coming: &[(EventHandle, ObjectId)]);
    /// Whether a released payload holds anything that should not wait to be overwritten.
    fn payloads_need_drop(&self) -> bool;
    fn payload_bytes(&self) -> usize;
    fn parcel_bytes(&self, parcel: &Parcel) -> usize;
    fn state_bytes(&self, object: ObjectId) -> usize;
    fn drop_payload(&mut self, handle: EventHandle);
    fn have_equal_payloads(&mut self, a: EventHandle, b: EventHandle) -> bool;
    fn pack(&mut self, handle: EventHandle, parcel: &mut Option<Parcel>);
    fn unpack(&mut self, handle: EventHandle, parcel: &mut Option<Parcel>);
    #[cfg(feature = "mpi")]
    fn encode_parcel(&self, parcel: Option<&Parcel>, bytes: &mut Vec<u8>) -> Result<(), String>;
    #[cfg(feature = "mpi")]
    fn decode_parcel(&self, bytes: &[u8]) -> Result<Option<Parcel>, String>;
    fn save(&mut self, object: ObjectId) -> u32;
    fn can_undo(&self, how: Undoing) -> bool;
    fn mark(&mut self, object: ObjectId, how: Undoing) -> u32;
    fn restore(&mut self, object: ObjectId, saved: u32) -> Result<(), String>;
    fn discard(&mut self, saves: &[(ObjectId, u32)]);
    fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool;
    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool;
    fn earliest_output(&mut self, next: Stamp) -> Option<Stamp>;
    fn earliest_reaction(&self, arrival: Stamp) -> Stamp;
    fn earliest_reaction_on(&self, other: LpId, arrival: Stamp) -> Stamp;
    fn may_send_to(&self, other: LpId) -> bool;
    fn receivers(&self) -> Option<Vec<LpId>>;
    fn synchronises_itself(&self) -> bool;
    fn report(&self) -> Report;
    fn checkpoint(&self, pending: &[(EventHandle, &Event)], rehearsal: Duration) -> CheckpointPart;
    fn decode_payload(&mut self, handle: EventHandle, bytes: &[u8]) -> bool;
    fn inject(
        &mut self,
        sender: ObjectId,
        time: Time,
        port: &str,
        value: Value,
        desk: Desk<'_>,
    ) -> Result<(), Diagnostic>;
    fn domains(&self) -> Vec<Domain>;
    fn is_void(&self, handle: EventHandle, event: &Event) -> bool;
}

pub(crate) struct Typed<O: Objects> {
    objects: O,
    /// Indexed by event handle.
    payloads: Vec<Option<O::Payload>>,
    /// Room to compare two payloads in.
    bytes: Vec<u8>,
}

impl<O: Objects> Typed<O> {
    pub(crate) fn new(objects: O) -> Typed<O> {
        Typed { objects, payloads: Vec::new(), bytes: Vec::new() }
    }

    #[inline]
    fn take(&mut self, handle: EventHandle) -> O::Payload {
        self.payloads[handle.index()].take().expect("a live event has a payload")
    }

    #[inline]
    fn run(
        &mut self,
        (now, object, sender): (Stamp, ObjectId, ObjectId),
        event: EventHandle,
        Desk { sends, events, notes }: Desk<'_>,
        work: impl FnOnce(&mut O, &mut Execution<'_, O::Payload>),
    ) {
        let mut execution =
            Execution { now, object, sender, event, sends, events, payloads: &mut self.payloads, notes };
        if let Err(cause) = panics::catch(|| work(&mut self.objects, &mut execution)) {
            execution.fail(object, cause);
        }
    }

    fn batch(parcel: &mut Option<Parcel>) -> &mut Batch<O> {
        let parcel = parcel.get_or_insert_with(|| Box::new(Batch::<O>::with_capacity(32)));
        parcel.downcast_mut().expect("every LP runs the same model")
    }
}

impl<O: Objects> Store for Typed<O> {
    fn starters(&self) -> Vec<ObjectId> {
        self.objects.starters()
    }

    fn start(&mut self, object: ObjectId, desk: Desk<'_>) {
        self.run((Stamp::ZERO, object, object), EventHandle::default(), desk, O::start);
    }

    fn execute(&mut self, handle: EventHandle, desk: Desk<'_>, saves: bool) -> u32 {
        let event = &desk.events[handle];
        let turn = (event.key.receive, event.target, event.key.sender);
        let saved = if saves { self.objects.save(event.target) } else { 0 };
        let payload = self.take(handle);
        self.run(turn, handle, desk, |objects, execution| objects.handle(&payload, execution));
        self.payloads[handle.index()] = Some(payload);
        saved
    }

    fn prefetch(&self, coming: &[(EventHandle, ObjectId)]) {
        for &(handle, object) in coming {
            self.payloads.get(handle.index()).into_iter().for_each(prefetch_whole);
            self.objects.prefetch(object);
        }
    }

    fn payloads_need_drop(&self) -> bool {
        std::mem::needs_drop::<O::Payload>()
    }

    fn payload_bytes(&self) -> usize {
        size_of::<O::Payload>()
    }

    fn parcel_bytes(&self, parcel: &Parcel) -> usize {
        parcel.downcast_ref::<Batch<O>>().into_iter().flatten().map(full_size).sum()
    }

    fn state_bytes(&self, object: ObjectId) -> usize {
        self.objects.state_bytes(object)
    }

    fn drop_payload(&mut self, handle: EventHandle) {
        self.payloads[handle.index()] = None;
    }

    fn have_equal_payloads(&mut self, a: EventHandle, b: EventHandle) -> bool {
        // By their bytes, since `==` takes 0.0 for -0.0, and models need not implement it.
        self.objects.compares_payloads_by_bytes();
        self.bytes.clear();
        let mut append = |handle: EventHandle| {
            Canonical::write(&self.payloads[handle.index()], Append(&mut self.bytes))
                .ok()
                .map(|_| self.bytes.len())
        };
        append(a).zip(append(b)).is_some_and(|(middle, _)| self.bytes[..middle] == self.bytes[middle..])
    }

    fn pack(&mut self, handle: EventHandle, parcel: &mut Option<Parcel>) {
        let payload = self.payloads[handle.index()].clone();
        Self::batch(parcel).extend(payload);
    }

    fn unpack(&mut self, handle: EventHandle, parcel: &mut Option<Parcel>) {
        let payload = Self::batch(parcel).pop_front().expect("a packet has a payload for each event");
        put(&mut self.payloads, handle, payload);
    }

    #[cfg(feature = "mpi")]
    fn encode_parcel(&self, parcel: Option<&Parcel>, bytes: &mut Vec<u8>) -> Result<(), String> {
        let batch = parcel.and_then(|parcel| parcel.downcast_ref::<Batch<O>>());
        encode(&batch.filter(|batch| !batch.is_empty()), bytes)
            .map_err(|fault| fault.explain::<O::Payload>("payload"))
    }

    #[cfg(feature = "mpi")]
    fn decode_parcel(&self, bytes: &[u8]) -> Result<Option<Parcel>, String> {
        let batch =
            decode::<Option<Batch<O>>>(bytes).map_err(|fault| fault.explain::<O::Payload>("payload"))?;
        Ok(batch.map(|batch| Box::new(batch) as Parcel))
    }

    fn save(&mut self, object: ObjectId) -> u32 {
        self.objects.save(object)
    }

    fn can_undo(&self, how: Undoing) -> bool {
        self.objects.can_undo(how)
    }

    fn mark(&mut self, object: ObjectId, how: Undoing) -> u32 {
        self.objects.mark(object, how)
    }

    fn restore(&mut self, object: ObjectId, saved: u32) -> Result<(), String> {
        self.objects.restore(object, saved);
        self.objects.undoing_fault().map_or(Ok(()), Err)
    }

    fn discard(&mut self, saves: &[(ObjectId, u32)]) {
        saves.iter().for_each(|&(object, saved)| self.objects.discard(object, saved));
    }

    fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool {
        self.objects.encode(object, bytes)
    }

    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        self.objects.decode(object, bytes)
    }

    fn earliest_output(&mut self, next: Stamp) -> Option<Stamp> {
        self.objects.earliest_output(next)
    }

    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        self.objects.earliest_reaction(arrival)
    }

    fn earliest_reaction_on(&self, other: LpId, arrival: Stamp) -> Stamp {
        self.objects.earliest_reaction_on(other, arrival)
    }

    fn may_send_to(&self, other: LpId) -> bool {
        self.objects.may_send_to(other)
    }

    fn receivers(&self) -> Option<Vec<LpId>> {
        self.objects.receivers()
    }

    fn synchronises_itself(&self) -> bool {
        self.objects.synchronises_itself()
    }

    fn report(&self) -> Report {
        self.objects.report()
    }

    fn checkpoint(&self, pending: &[(EventHandle, &Event)], rehearsal: Duration) -> CheckpointPart {
        let mut part = CheckpointPart::default();
        let pending = if self.objects.restarts_its_events() { &[] } else { pending };
        let events = || {
            pending
                .iter()
                .filter_map(|&(handle, event)| Some((event, self.payloads[handle.index()].as_ref()?)))
        };
        self.objects.checkpoint(&mut part);
        events().for_each(|(event, payload)| part.event(*event, |bytes| encode(payload, bytes).is_ok()));
        if let Err(fault) = panics::catch_quietly(|| self.objects.check_checkpoint(&mut events(), rehearsal))
            .and_then(|checked| checked)
        {
            // This names the type and the cure, where a refusal above can name only an object.
            part = CheckpointPart::default();
            part.refuse(fault);
        }
        part
    }

    fn decode_payload(&mut self, handle: EventHandle, bytes: &[u8]) -> bool {
        let Ok(payload) = decode(bytes) else { return false };
        put(&mut self.payloads, handle, payload);
        true
    }

    fn inject(
        &mut self,
        sender: ObjectId,
        time: Time,
        port: &str,
        value: Value,
        desk: Desk<'_>,
    ) -> Result<(), Diagnostic> {
        let mut result = Ok(());
        self.run((Stamp::ZERO, sender, sender), EventHandle::default(), desk, |objects, execution| {
            result = objects.inject(time, port, value, execution)
        });
        result
    }

    fn domains(&self) -> Vec<Domain> {
        self.objects.domains()
    }

    fn is_void(&self, handle: EventHandle, event: &Event) -> bool {
        self.payloads[handle.index()].as_ref().is_none_or(|payload| self.objects.ignores(event, payload))
    }
}
