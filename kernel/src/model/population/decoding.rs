//! Checks that a [`Model`] acts the same on states and payloads that were stored and read back.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::{Duration, Instant};

use super::inverse_check;
use super::member::Member;
use crate::model::Model;
use crate::model::declarations::Declarations;
use crate::model::layer::scratch::Turn;
use crate::model::layer::{Execution, Originals, acts_otherwise, scratch};
use crate::results::Report;
use crate::vocabulary::encoding::{EncodingFault, read_back};
use crate::vocabulary::{Digest, Event, ObjectId, SendCount};

/// Where payloads matter as bytes, or an inverse is used: how many events are checked from the start, and the gap between later ones.
const FIRST_SAMPLES: u64 = 256;
const SAMPLE_GAP: u64 = 16_381;
/// The most events that are tried before a checkpoint.
const REHEARSED_EVENTS: usize = 8192;

type Object<M> = Member<<M as Model>::State>;

#[inline]
fn is_sample(ordinal: u64) -> bool {
    ordinal <= FIRST_SAMPLES || ordinal.is_multiple_of(SAMPLE_GAP)
}

/// Runs events on copies of objects.
pub(super) struct Trial<'a, M> {
    pub(super) model: &'a M,
    pub(super) declarations: &'a Declarations,
}

impl<M: Model> Trial<'_, M> {
    fn tallies(&self, id: ObjectId, object: &Object<M>) -> Report {
        let mut report = Report::default();
        self.model.finish_object(id, &object.state, &mut report);
        report
    }

    /// All that shows of an event: the next state, the sends and failures, and what `finish` would say.
    fn act(
        &self,
        object: &mut Object<M>,
        payload: &M::Payload,
        turn: Turn,
        sent: &mut Vec<(Event, M::Payload)>,
    ) -> (Option<Digest>, Report) {
        let mut tallies = Report::default();
        let deeds = scratch::run(turn, self.model.objects(), |execution| {
            if object.admits(execution) {
                object.handle(self.model, self.declarations, payload, execution, None);
            }
            tallies = self.tallies(turn.0.target, object);
        });
        let digest = Digest::default().serialised(&(&*object, &deeds.sent, &deeds.records));
        *sent = deeds.sent;
        (digest, tallies)
    }

    /// Runs an event on both, and gives what the original sent, or the fault of a copy that differs.
    fn compare(
        &self,
        (original, payload): (&mut Object<M>, &M::Payload),
        (copy, payload_copy): (&mut Object<M>, &M::Payload),
        turn: Turn,
    ) -> Result<Vec<(Event, M::Payload)>, String> {
        let (mut before, mut sent) = (original.clone(), Vec::new());
        let act = |object: &mut Object<M>, is_copy| match is_copy {
            true => self.act(object, payload_copy, turn, &mut Vec::new()),
            false => self.act(object, payload, turn, &mut sent),
        };
        if !acts_otherwise(original, copy, act) {
            return Ok(sent);
        }
        let with_payload = |object: &mut Object<M>, is_copy| {
            self.act(object, if is_copy { payload_copy } else { payload }, turn, &mut Vec::new())
        };
        Err(match acts_otherwise(&mut before.clone(), &mut before, with_payload) {
            true => EncodingFault::Lossy.explain::<M::Payload>("payload"),
            false => EncodingFault::Lossy.explain::<M::State>("state"),
        })
    }

    /// Reads back every state and pending payload, then runs the coming events on the copies and on
    /// clones of the originals. `objects` gives this LP's, and `None` for any other.
    pub(super) fn rehearse<'o>(
        &self,
        local: impl Iterator<Item = ObjectId>,
        objects: impl Fn(ObjectId) -> Option<&'o Object<M>>,
        pending: &mut dyn Iterator<Item = (&Event, &M::Payload)>,
        longest: Duration,
    ) -> Result<(), String> {
        let copy_of =
            |object: &Object<M>| read_back(object).map_err(|fault| fault.explain::<M::State>("state"));
        for (id, object) in local.filter_map(|id| Some((id, objects(id)?))) {
            let tallies = self.tallies(id, object);
            if self.tallies(id, &copy_of(object)?) != tallies && self.tallies(id, object) == tallies {
                return Err(EncodingFault::Lossy.explain::<M::State>("state"));
            }
        }
        // Only the events in the checkpoint are read back. What they send stays as it is.
        let mut queue = BTreeMap::new();
        for (event, payload) in pending {
            let copy = read_back(payload).map_err(|fault| fault.explain::<M::Payload>("payload"))?;
            if queue.len() < REHEARSED_EVENTS
                || queue.last_key_value().is_some_and(|(last, _)| event.key < *last)
            {
                queue.insert(event.key, (*event, payload.clone(), copy));
            }
            if queue.len() > REHEARSED_EVENTS {
                queue.pop_last();
            }
        }
        let (begun, mut pairs) = (Instant::now(), BTreeMap::new());
        for _ in (0..REHEARSED_EVENTS).take_while(|&done| done == 0 || begun.elapsed() < longest) {
            let Some((_, (event, payload, payload_copy))) = queue.pop_first() else { break };
            let (original, copy) = match (pairs.entry(event.target), objects(event.target)) {
                (Entry::Occupied(pair), _) => pair.into_mut(),
                (Entry::Vacant(place), Some(object)) => place.insert((object.clone(), copy_of(object)?)),
                (Entry::Vacant(_), None) => continue,
            };
            let sent =
                self.compare((original, &payload), (copy, &payload_copy), Turn(event, SendCount::default()))?;
            queue.extend(sent.into_iter().map(|(event, sent)| (event.key, (event, sent.clone(), sent))));
        }
        Ok(())
    }
}

/// Which events are also run on decoded copies, besides those of states that are decoded.
#[derive(Clone, Copy)]
pub(crate) struct Checking {
    pub(crate) on_every_event: bool,
    /// Whether payloads travel as bytes, so that a sample of them is checked.
    pub(crate) on_payloads: bool,
}

/// The checks that are made while the model runs.
pub(super) struct Checks<M: Model> {
    /// Whether any event has needed one.
    pub(super) is_on: bool,
    pub(super) originals: Originals<Object<M>>,
    on_every_event: bool,
    on_payloads: bool,
    payloads: u64,
    reversible_events: u64,
    is_inverse_due: bool,
    /// Whether any state has been decoded.
    pub(super) on_originals: bool,
    /// Once found, it fails every event, since the one that showed it may be rolled back.
    fault: Option<String>,
}

impl<M: Model> Checks<M> {
    pub(super) fn new(Checking { on_every_event, on_payloads }: Checking) -> Checks<M> {
        let on_payloads = on_payloads && size_of::<M::Payload>() > 0;
        let (is_on, originals) = (on_every_event || on_payloads, Originals::default());
        Checks {
            is_on,
            originals,
            on_every_event,
            on_payloads,
            payloads: 0,
            reversible_events: 0,
            is_inverse_due: false,
            on_originals: false,
            fault: None,
        }
    }

    /// From now on, payloads with the same bytes are taken to be the same.
    pub(super) fn sample_payloads(&mut self) {
        (self.is_on, self.on_payloads) = (true, true);
    }

    /// Checks the inverse on a sample of the events that it may have to undo.
    #[inline]
    pub(super) fn sample_inverse(&mut self) {
        self.reversible_events += 1;
        if is_sample(self.reversible_events) {
            (self.is_on, self.is_inverse_due) = (true, true);
        }
    }

    /// Fails every event from now on.
    #[cold]
    pub(super) fn fail(&mut self, fault: String) {
        (self.is_on, self.fault) = (true, Some(fault));
    }

    /// Makes the checks that are due before `object` runs an event.
    #[inline(never)]
    pub(super) fn before_event(
        &mut self,
        trial: &Trial<'_, M>,
        object: &Object<M>,
        payload: &M::Payload,
        execution: &mut Execution<'_, M::Payload>,
    ) {
        if self.fault.is_none() {
            self.fault = self.check(trial, object, payload, Turn::of(execution)).err();
        }
        if let Some(fault) = &self.fault {
            execution.fail(execution.object(), fault.clone());
        }
        self.is_on = self.on_every_event || self.on_payloads || self.on_originals || self.fault.is_some();
    }

    /// A value that cannot be read back at all is left to whatever needs it as bytes.
    fn check(
        &mut self,
        trial: &Trial<'_, M>,
        object: &Object<M>,
        payload: &M::Payload,
        turn: Turn,
    ) -> Result<(), String> {
        if std::mem::take(&mut self.is_inverse_due) || self.on_every_event && trial.model.inverse().is_some()
        {
            inverse_check::check((trial.model, trial.declarations), object, payload, turn)?;
        }
        let followed = self.originals.follow(turn.0.target.0, |original| {
            let mut copy = read_back(object).unwrap_or_else(|_| object.clone());
            trial.compare((original, payload), (&mut copy, payload), turn)
        });
        followed.transpose()?;
        self.payloads += u64::from(self.on_payloads);
        let is_sampled = self.on_payloads && is_sample(self.payloads);
        if !self.on_every_event && !is_sampled {
            return Ok(());
        }
        let copy = self.on_every_event.then(|| read_back(object).ok()).flatten();
        let payload_copy = read_back(payload).unwrap_or_else(|_| payload.clone());
        let mut copy = copy.unwrap_or_else(|| object.clone());
        trial.compare((&mut object.clone(), payload), (&mut copy, &payload_copy), turn).map(drop)
    }
}
