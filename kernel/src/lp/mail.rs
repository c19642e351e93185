//! What LPs send each other, in batches. Each link between two LPs keeps its order.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::model::layer::Parcel;
use crate::vocabulary::{Event, EventHandle, LpId, LpMap, Stamp};

/// The plug-in that a signal is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Topic {
    /// The protocol: anti-messages and null messages.
    Protocol,
    /// The GVT algorithm.
    Gvt,
    /// The throttle.
    Throttle,
}

/// A control message between the same plug-in on two LPs, which gives the fields their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signal {
    /// Whose it is.
    pub topic: Topic,
    /// Which of its messages.
    pub kind: u8,
    /// A virtual time.
    pub stamp: Stamp,
    /// A number.
    pub word: u64,
}

/// Something from another LP.
#[derive(Clone, Copy, Debug)]
pub enum Arrival {
    /// An event, which is not yet in the input queue.
    Event {
        /// The sender's LP.
        from: LpId,
        /// The event.
        handle: EventHandle,
        /// What the sender's protocol attached.
        tag: u64,
    },
    /// A control message.
    Signal {
        /// The sender.
        from: LpId,
        /// The message.
        signal: Signal,
    },
}

/// The way to other LPs, for plug-ins that need nothing else of theirs.
pub trait Mail {
    /// This LP.
    fn id(&self) -> LpId;

    /// How many LPs there are.
    fn lps(&self) -> usize;

    /// How many of them each process has. A process's LPs have consecutive numbers.
    fn lps_per_process(&self) -> usize {
        self.lps()
    }

    /// Sends a signal, behind everything sent to that LP so far.
    fn signal(&mut self, to: LpId, signal: Signal);

    /// Sends a signal to every other LP.
    fn broadcast(&mut self, signal: Signal) {
        let this = self.id();
        LpId::all(self.lps()).filter(|&lp| lp != this).for_each(|lp| self.signal(lp, signal));
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Letter {
    Event(Event, u64),
    Signal(Signal),
    /// A failure or a stop is committed: the run ends at this stamp.
    Halt(Stamp),
}

/// All that one LP had for another after one step.
pub(crate) struct Packet {
    pub(crate) from: LpId,
    pub(crate) letters: VecDeque<Letter>,
    pub(crate) payloads: Option<Parcel>,
}

/// The most that an LP keeps, since one that only receives would otherwise keep them all.
const SPARE_PACKETS: usize = 16;

pub(super) struct Outbox {
    from: LpId,
    packets: LpMap<Option<Packet>>,
    addressed: VecDeque<LpId>,
    /// Packets that came in and were emptied, whose room the next to go out can use.
    spare: Vec<Packet>,
}

impl Outbox {
    pub(super) fn new(from: LpId) -> Outbox {
        Outbox { from, packets: LpMap::default(), addressed: VecDeque::new(), spare: Vec::new() }
    }

    #[inline]
    pub(super) fn packet_for(&mut self, to: LpId) -> &mut Packet {
        self.packets.entry(to).get_or_insert_with(|| {
            self.addressed.push_back(to);
            let fresh = || Packet { from: self.from, letters: VecDeque::with_capacity(15), payloads: None };
            self.spare.pop().unwrap_or_else(fresh)
        })
    }

    pub(super) fn recycle(&mut self, emptied: Packet) {
        if self.spare.len() < SPARE_PACKETS {
            self.spare.push(Packet { from: self.from, ..emptied });
        }
    }

    /// The packets leave in the order in which they were begun.
    pub(super) fn pop(&mut self) -> Option<(LpId, Packet)> {
        let to = self.addressed.pop_front()?;
        Some((to, self.packets.take(to)?))
    }
}
