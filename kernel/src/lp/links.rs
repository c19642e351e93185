//! An LP's ends of its links to the others.

use super::logical_process::Lp;
use super::mail::{Arrival, Letter, Mail, Signal, Topic};
use crate::vocabulary::{EventHandle, LpId};

impl Lp {
    /// The other LP that a sent event must go to. One that is past the end time goes nowhere.
    #[inline]
    pub fn remote_home(&self, handle: EventHandle) -> Option<LpId> {
        let event = &self.events[handle];
        let home = self.placement.lp_of(event.target);
        (home != self.id && event.key.receive < self.until).then_some(home)
    }

    /// Sends a copy of an event to another LP, with a `tag` for the protocol there.
    #[inline]
    pub fn post(&mut self, to: LpId, handle: EventHandle, tag: u64) {
        let packet = self.outbox.packet_for(to);
        packet.letters.push_back(Letter::Event(self.events[handle], tag));
        self.store.pack(handle, &mut packet.payloads);
        self.counters.remote_messages += 1;
    }

    /// The next thing that has come from another LP.
    #[inline]
    pub fn receive(&mut self) -> Option<Arrival> {
        loop {
            let packet = self.inbox.front_mut()?;
            let from = packet.from;
            match packet.letters.pop_front() {
                Some(Letter::Event(event, tag)) => {
                    let handle = self.events.insert(event);
                    self.store.unpack(handle, &mut packet.payloads);
                    return Some(Arrival::Event { from, handle, tag });
                }
                Some(Letter::Signal(signal)) => {
                    self.counters.gvt_messages += u64::from(signal.topic == Topic::Gvt);
                    return Some(Arrival::Signal { from, signal });
                }
                Some(Letter::Halt(stamp)) => self.spread_halt(stamp, from),
                None => self.outbox.recycle(self.inbox.pop_front()?),
            }
        }
    }

    /// The size in memory of so many letters, of which `events` have a payload.
    pub(super) fn size_of_mail(&self, letters: u64, events: u64) -> u64 {
        letters * size_of::<Letter>() as u64 + events * self.store.payload_bytes() as u64
    }

    /// Worked out from the counts, so that sending pays nothing for it.
    pub(super) fn bytes_sent(&self) -> u64 {
        let sent = &self.counters;
        let signals = sent.protocol_messages + sent.throttle_messages + sent.gvt_messages_sent;
        let in_memory = self.size_of_mail(sent.remote_messages + signals, sent.remote_messages);
        in_memory.saturating_add_signed(self.serialised_excess.get())
    }
}

impl Mail for Lp {
    fn id(&self) -> LpId {
        self.id
    }

    fn lps(&self) -> usize {
        self.placement.lps()
    }

    fn lps_per_process(&self) -> usize {
        self.lps_per_process
    }

    fn signal(&mut self, to: LpId, signal: Signal) {
        match signal.topic {
            Topic::Protocol => self.counters.protocol_messages += 1,
            Topic::Throttle => self.counters.throttle_messages += 1,
            Topic::Gvt => {
                self.counters.gvt_messages_sent += 1;
                self.counters.gvt_messages += 1;
            }
        }
        self.outbox.packet_for(to).letters.push_back(Letter::Signal(signal));
    }
}
