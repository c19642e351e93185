//! The messages between processors, and the phases of a round in which they travel.

use serde::{Deserialize, Serialize};
use warpline_kernel::layer::{Execution, SaveFlag};
use warpline_kernel::output::Channel;
use warpline_kernel::{ObjectId, Stamp, Time};

use crate::bag::{Origin, Received};
use crate::ensemble::Emission;
use crate::plan::{Delivery, Parcel, Terminal};

/// I messages, in the first round of the run.
pub(super) const INITIALISE: u8 = 0;
/// @ messages, and the Y and X messages that they cause within an LP.
pub(super) const COLLECT: u8 = 1;
/// Values that cross between LPs, or leave the model. All of them are sent before any arrives.
pub(super) const EXCHANGE: u8 = 2;
/// \* messages.
pub(super) const TRANSITION: u8 = 3;

/// The port in the record of an X message from a neighbour.
pub(crate) const FROM_NEIGHBOUR: u32 = u32::MAX;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Message {
    /// I
    Initialise,
    /// @
    Collect,
    /// \*
    Transition,
    /// D, with the time at which the sender is next due.
    Done(Time),
    /// Y, from a Simulator or a Flat Coordinator.
    Output(Parcel),
    /// Y, for an output port of the top model.
    Leaving(u16, Parcel),
    /// X, to a Node Coordinator or a Flat Coordinator.
    External(Parcel),
    /// X, to a Simulator.
    Input(Received),
    /// X or Y between hierarchical coordinators, with the port that the value has come to.
    Routed(Terminal, Parcel),
    /// A Node Coordinator's note to itself to begin a round.
    Wake,
}

pub(crate) type Run<'a> = Execution<'a, Message>;

impl Parcel {
    #[inline]
    pub(super) fn emitted(emission: &Emission) -> Parcel {
        Parcel { origin: emission.origin(), value: emission.value.clone() }
    }

    #[inline]
    pub(super) fn emission(&self) -> Emission {
        let Origin { object, port, ordinal } = self.origin;
        Emission { port, value: self.value.clone(), object, ordinal }
    }

    /// The value as its receiver sees it.
    #[inline]
    pub(super) fn input(&self, Delivery { port, neighbour, .. }: Delivery) -> Received {
        Received { neighbour, port, parcel: self.clone() }
    }
}

/// Sends a message that arrives one hop from now.
#[inline]
pub(super) fn tell(run: &mut Run<'_>, target: ObjectId, message: Message) {
    run.send(target, run.now().next_hop(), message);
}

/// Says that the object has more to do in this round, so its state is not worth saving.
#[inline]
pub(super) fn mid_round(run: &mut Run<'_>) {
    run.set_save_point(false);
    run.flag(SaveFlag::Skip);
}

/// When to collect from a model that is due at `due`, once the transitions of `now` are made.
#[inline]
pub(super) fn next_collection(now: Stamp, due: Time) -> Stamp {
    match due {
        Time::INFINITY => Stamp::INFINITY,
        _ if due > now.time() => Stamp::at(due).in_phase(COLLECT),
        _ if now.phase() == INITIALISE => now.in_phase(COLLECT),
        _ => now.next_round().in_phase(COLLECT),
    }
}

/// The types of message that a log can hold: those between an atomic model or cell and its coordinator.
///
/// An observer that wants [`MessageKind::channel`] gets a record of each, whose source is the atomic
/// model or cell. The records are the same under every strategy, partition and architecture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// I, to the model.
    Initialise,
    /// @, to the model.
    Collect,
    /// Y, from the model, with its port and value.
    Output,
    /// X, to the model, with its port and value. From a neighbour, the port is `neighborchange`.
    External,
    /// \*, to the model.
    Transition,
    /// D, from the model after I or \*. The value is the nanoseconds until it is due, or `?` for never.
    Done,
}

impl MessageKind {
    /// Every type, with its letter in the literature.
    pub const ALL: [(MessageKind, char); 6] = [
        (MessageKind::Initialise, 'I'),
        (MessageKind::Collect, '@'),
        (MessageKind::Output, 'Y'),
        (MessageKind::External, 'X'),
        (MessageKind::Transition, '*'),
        (MessageKind::Done, 'D'),
    ];

    /// The channel of its records.
    #[inline]
    pub const fn channel(self) -> Channel {
        Channel::Message(self as u8)
    }

    /// The type whose records are on `channel`.
    pub fn of(channel: Channel) -> Option<MessageKind> {
        MessageKind::ALL.into_iter().map(|(kind, _)| kind).find(|kind| kind.channel() == channel)
    }
}
