//! Event headers and their total order. Payloads stay typed, in the LP's store.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::ids::ObjectId;
use super::pool::Pool;
use super::stamp::Stamp;

/// An event's place in the one total order that every strategy commits.
///
/// A key is not an identity: after a rollback, a different event may take the same key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EventKey {
    /// When it is received: always after it is sent, so an event sorts after its cause.
    pub receive: Stamp,
    /// When it was sent.
    pub send: Stamp,
    /// Who sent it.
    pub sender: ObjectId,
    /// How many events the sender had already sent at that stamp. A timer has the highest bit set too.
    pub count: u32,
}

impl EventKey {
    pub(crate) const TIMER: u32 = 1 << 31;

    /// A key below that of every event received at `stamp`, and above all earlier ones.
    pub const fn floor(stamp: Stamp) -> EventKey {
        EventKey { receive: stamp, send: Stamp::ZERO, sender: ObjectId(0), count: 0 }
    }
}

/// An event's header.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Event {
    /// Its place in the order.
    pub key: EventKey,
    /// Who receives it.
    pub target: ObjectId,
    #[serde(skip)]
    pub(crate) status: Status,
}

impl Event {
    const VACANT: Event =
        Event { key: EventKey::floor(Stamp::ZERO), target: ObjectId(0), status: Status::Released };

    /// Whether it has run, and has not been put back in the input queue since.
    #[inline]
    pub fn is_executed(&self) -> bool {
        self.status == Status::Executed
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    #[default]
    Pending,
    Executed,
    /// Still in the input queue, which drops it when it reaches the front.
    Cancelled,
    /// Its place is free for another.
    Released,
}

/// Names an event within one LP until it is released.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventHandle(pub(crate) u32);

impl EventHandle {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The headers of an LP's live events.
#[derive(Default)]
pub struct Events {
    headers: Pool<Event>,
}

impl Events {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.headers.count()
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, event: Event) -> EventHandle {
        let number = self.headers.take(|| Event::VACANT);
        self.headers[number] = event;
        EventHandle(number)
    }

    /// Asks for the place that an event will soon take.
    #[inline(always)]
    pub(crate) fn prefetch_vacancy(&self) {
        self.headers.prefetch();
    }

    #[inline]
    pub(crate) fn remove(&mut self, handle: EventHandle) {
        let status = std::mem::replace(&mut self[handle].status, Status::Released);
        assert!(status != Status::Released, "an event is released twice");
        self.headers.free(handle.0);
    }

    /// An event that has run is never taken for a pending one, so its header needs no visit.
    #[inline]
    pub(crate) fn remove_executed(&mut self, handle: EventHandle) {
        self.headers.free(handle.0);
    }

    pub(crate) fn pending(&self) -> impl Iterator<Item = (EventHandle, &Event)> {
        (0..).map(EventHandle).zip(self.headers.items()).filter(|(_, event)| event.status == Status::Pending)
    }
}

impl Index<EventHandle> for Events {
    type Output = Event;

    #[inline]
    fn index(&self, handle: EventHandle) -> &Event {
        &self.headers[handle.0]
    }
}

impl IndexMut<EventHandle> for Events {
    #[inline]
    fn index_mut(&mut self, handle: EventHandle) -> &mut Event {
        &mut self.headers[handle.0]
    }
}

/// An object's count of sends at its latest stamp. It rolls back with the object's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SendCount {
    /// A fingerprint of that stamp. A collision only lets the count run on, which keeps the order.
    stamp: u32,
    count: u32,
}

impl SendCount {
    #[inline]
    pub(crate) fn next(&mut self, now: Stamp) -> u32 {
        let stamp = now.fingerprint();
        let count = if stamp == self.stamp { self.count } else { 0 };
        *self = SendCount { stamp, count: count.wrapping_add(1) };
        count
    }

    pub(crate) fn to_bytes(self) -> [u8; 8] {
        (u64::from(self.stamp) << 32 | u64::from(self.count)).to_le_bytes()
    }

    pub(crate) fn from_bytes(bytes: [u8; 8]) -> SendCount {
        let word = u64::from_le_bytes(bytes);
        SendCount { stamp: (word >> 32) as u32, count: word as u32 }
    }
}
