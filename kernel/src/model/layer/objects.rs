//! One LP's part of a model, and the hooks by which it meets the protocols without naming any.

use std::ops::Range;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::execution::Execution;
use crate::input::Diagnostic;
use crate::results::{CheckpointPart, Report};
use crate::vocabulary::{Event, LpId, ObjectId, Stamp, Time, Value};

/// What an event can carry and an object can keep: anything that can be copied and stored.
pub trait Data: Clone + Send + Serialize + DeserializeOwned + 'static {}

impl<T: Clone + Send + Serialize + DeserializeOwned + 'static> Data for T {}

/// Lightweight objects and the interface object that they stand behind.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The object through which the members meet the rest of the model.
    pub interface: ObjectId,
    /// Runs of members: objects on the interface's LP, or others of which this LP keeps a copy. It may
    /// leave out those that get no event, and whose states are part of each save of the interface.
    pub members: Vec<Range<u32>>,
}

/// A way to roll an object back with no copy of its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undoing {
    /// By the inverse of its handler.
    Inverse,
    /// By the logs that its containers keep of their writes.
    Logs,
}

/// One LP's objects.
pub trait Objects: 'static {
    /// What their events carry.
    type Payload: Data;

    /// The objects that act before the first event.
    fn starters(&self) -> Vec<ObjectId>;

    /// Lets one of the starters send its first events. This is never rolled back. A starter whose home
    /// is another LP may send only to this one, and only events whose order among its others is of no matter.
    fn start(&mut self, execution: &mut Execution<'_, Self::Payload>);

    /// Runs an event. It may change no state but its object's, direct calls apart.
    fn handle(&mut self, payload: &Self::Payload, execution: &mut Execution<'_, Self::Payload>);

    /// Saves the object's state, and returns a number for the copy.
    fn save(&mut self, object: ObjectId) -> u32;

    /// Returns the object to a saved state, which stays saved. Later saves are already discarded.
    fn restore(&mut self, object: ObjectId, saved: u32);

    /// Frees the object's oldest or newest saved state.
    fn discard(&mut self, object: ObjectId, saved: u32);

    /// The committed result.
    fn report(&self) -> Report;

    /// Hears that the object is about to run, so that it can ask for its memory.
    #[inline]
    fn prefetch(&self, _object: ObjectId) {}

    /// Whether the objects can be rolled back in this way.
    fn can_undo(&self, _how: Undoing) -> bool {
        false
    }

    /// If so: a save that holds no state, made before each event of the object. It is restored and
    /// discarded like any other.
    fn mark(&mut self, object: ObjectId, _how: Undoing) -> u32 {
        self.save(object)
    }

    /// Why the last restore has not put its object back, if it has not. That ends the run.
    fn undoing_fault(&self) -> Option<String> {
        None
    }

    /// The lightweight domains on this LP.
    fn domains(&self) -> Vec<Domain> {
        Vec::new()
    }

    /// Appends the object's state as bytes, for plug-ins that compare or compress states. Returns
    /// false, having written nothing, if only [`Objects::save`] can keep this object's state.
    fn encode(&self, _object: ObjectId, _bytes: &mut Vec<u8>) -> bool {
        false
    }

    /// Returns the object to a state that [`Objects::encode`] wrote, or says false, having changed
    /// nothing, if it cannot.
    fn decode(&mut self, _object: ObjectId, _bytes: &[u8]) -> bool {
        false
    }

    /// The size of the object's state, for the costs of the simulated cluster.
    fn state_bytes(&self, object: ObjectId) -> usize {
        let mut bytes = Vec::new();
        self.encode(object, &mut bytes);
        bytes.len()
    }

    /// Hears that the protocol takes two payloads with the same bytes to be the same.
    fn compares_payloads_by_bytes(&mut self) {}

    /// The earliest possible output: a floor under the receive stamp of every event that these
    /// objects will send to another LP if nothing more arrives. `next` is the stamp of their first
    /// pending event. Only protocols that never roll back ask. The floor may fall again later.
    ///
    /// `None`, always, from a layer that does not work out its own bounds. Its
    /// [`Objects::earliest_reaction`] must then hold for every event, wherever it was sent from.
    fn earliest_output(&mut self, _next: Stamp) -> Option<Stamp> {
        None
    }

    /// The same floor for the consequences of an event that another LP has sent for `arrival`. It
    /// is after `arrival`, never falls as `arrival` rises, and is the same function on every LP.
    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        arrival.next_hop()
    }

    /// The same for what these objects send to that other LP, where their links to it have more
    /// lookahead than the whole model. It too never falls as `arrival` rises.
    fn earliest_reaction_on(&self, _other: LpId, arrival: Stamp) -> Stamp {
        self.earliest_reaction(arrival)
    }

    /// Whether these objects may ever send to one on that other LP.
    fn may_send_to(&self, _other: LpId) -> bool {
        true
    }

    /// All the LPs for which that is so, if the layer can list them. Protocols then exchange null messages
    /// and promises along these links alone, so the starters' sends must keep to them too.
    fn receivers(&self) -> Option<Vec<LpId>> {
        None
    }

    /// Whether the result is the same when each LP runs what it has without waiting for others.
    fn synchronises_itself(&self) -> bool {
        false
    }

    /// Adds the state of each of the model's objects here, between two instants.
    fn checkpoint(&self, part: &mut CheckpointPart) {
        part.refuse("the model's layer keeps no checkpoints");
    }

    /// Checks that a run would go on as this one does from a checkpoint of these objects and of the
    /// `pending` events. It may rehearse events for `longest`. No event runs afterwards.
    ///
    /// # Errors
    /// Why it would not, and the cure.
    fn check_checkpoint(
        &self,
        _pending: &mut dyn Iterator<Item = (&Event, &Self::Payload)>,
        _longest: Duration,
    ) -> Result<(), String> {
        Ok(())
    }

    /// Whether the starters work out every pending event from a checkpoint's states. If not, the
    /// checkpoint holds those events too.
    fn restarts_its_events(&self) -> bool {
        false
    }

    /// Sends the event by which a value from outside reaches an input port of the model at `time`.
    ///
    /// # Errors
    /// If there is no such port.
    fn inject(
        &mut self,
        _time: Time,
        port: &str,
        _value: Value,
        _execution: &mut Execution<'_, Self::Payload>,
    ) -> Result<(), Diagnostic> {
        Err(Diagnostic::error(format!("the model has no input port `{port}`")))
    }

    /// Whether an event that has not run is one that its receiver would ignore.
    fn is_void(&self, _payload: &Self::Payload, _receive: Stamp) -> bool {
        false
    }

    /// The same, for a layer that needs the event's whole header to tell.
    fn ignores(&self, event: &Event, payload: &Self::Payload) -> bool {
        self.is_void(payload, event.key.receive)
    }
}
