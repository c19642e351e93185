//! The way to write a model on the kernel alone.

use super::context::Context;
use super::logged::Visit;
use super::undo::Undo;
use crate::model::layer::Data;
use crate::results::Report;
use crate::vocabulary::{ObjectId, Time};

/// The inverse of [`Model::handle`]: it turns the state after an event into the state before it.
pub type Inverse<M> = fn(&M, &mut <M as Model>::State, &<M as Model>::Payload, &mut Undo<'_>);

/// The [`Logged::visit`](crate::logged::Logged::visit) of a model's state.
pub type Visitor<M> = fn(&mut <M as Model>::State, &mut Visit);

/// A set of objects that exchange events.
///
/// The model itself holds parameters, shared by all threads. Everything that changes belongs in
/// [`Model::State`], where the kernel can save it and roll it back.
pub trait Model: Send + Sync + 'static {
    /// One object's state. A clone must share nothing that changes, and its serialised form must
    /// leave out nothing that matters. One that implements `Clone::clone_from` can be saved with no allocation.
    type State: Data;
    /// What an event carries.
    type Payload: Data;

    /// How many objects there are.
    fn objects(&self) -> u32;

    /// Makes an object's first state, and sends its first events.
    fn start(&self, cx: &mut Context<'_, '_, Self::Payload>) -> Self::State;

    /// Runs an event.
    fn handle(
        &self,
        state: &mut Self::State,
        payload: &Self::Payload,
        cx: &mut Context<'_, '_, Self::Payload>,
    );

    /// The inverse of the handler, for reverse computation: `state.type = "reverse"`. What it cannot work
    /// out, the handler keeps for it with [`Context::remember`]. `warpline verify` checks it on every event.
    fn inverse(&self) -> Option<Inverse<Self>>
    where
        Self: Sized,
    {
        None
    }

    /// `Some(Logged::visit)` if the state is made of [logged containers](mod@crate::logged). A save under
    /// `state.type = "incremental"` then costs only what the event changed.
    fn logged(&self) -> Option<Visitor<Self>>
    where
        Self: Sized,
    {
        None
    }

    /// An object's name in output and errors.
    fn name(&self, object: ObjectId) -> String {
        format!("object {}", object.0)
    }

    /// Adds an object's last state to the run's result: counts with [`Report::tally`], and real
    /// numbers with [`Report::observe`]. It may be called more than once, on a report that is thrown away.
    fn finish(&self, _state: &Self::State, _report: &mut Report) {}

    /// The same, for a model that needs to know which object it has. By default it calls [`Model::finish`].
    fn finish_object(&self, _object: ObjectId, state: &Self::State, report: &mut Report) {
        self.finish(state, report);
    }

    /// The least delay of an event from one object to another, which lets a conservative protocol
    /// run that far ahead. An object's events to itself are exempt. Under every protocol, a send
    /// with less fails its sender.
    fn lookahead(&self) -> Time {
        Time::ZERO
    }

    /// The other objects that `object` may send to, or `None` for any. Partitioners keep them
    /// together, and a conservative protocol waits only on these links. Under every protocol, a
    /// send to another fails its sender.
    fn targets(&self, _object: ObjectId) -> Option<Vec<ObjectId>> {
        None
    }

    /// The least delay from `sender` to one of its [`Model::targets`], where that is more than
    /// [`Model::lookahead`]. An LP then waits only as the links that reach it demand, and the graph
    /// partitioner cuts the slowest links. A send with less fails its sender.
    fn link_lookahead(&self, _sender: ObjectId, _target: ObjectId) -> Time {
        Time::ZERO
    }

    /// Declares that the model's own messages keep every object's events in order, however late
    /// they arrive, as when one token passes round. Only then does `notime` run it on several LPs.
    fn synchronises_itself(&self) -> bool {
        false
    }

    /// Declares `object` lightweight, behind the interface object returned. Lightweight Time Warp
    /// then keeps no history of the zero-delay events between them, and saves and rolls them back
    /// together. This is a hint: it changes no result, and lapses if they are on different LPs.
    fn interface(&self, _object: ObjectId) -> Option<ObjectId> {
        None
    }

    /// Whether this type of event can be an object's last in an instant. Message-type-based state
    /// saving saves only after those that can. This too is a hint.
    fn is_save_point(&self, _payload: &Self::Payload) -> bool {
        true
    }
}
