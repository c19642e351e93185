//! A logical process: the objects, queues and links that a protocol drives.

mod effects;
mod mail;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub use effects::Effects;
use effects::Ledger;
use mail::Outbox;
pub use mail::{Arrival, Mail, Signal, Topic};
pub(crate) use mail::{Letter, Packet};

use crate::collector::Shipment;
use crate::event::{Event, EventHandle, Events, SendCount, Status};
use crate::layer::store::{Desk, Store};
use crate::layer::{Domain, Notes, SaveFlag, Site};
use crate::output::Channels;
use crate::partition::Placement;
use crate::queue::InputQueue;
use crate::transport::Clock;
use crate::{Counters, LpId, LpOutcome, ObjectId, ObjectMap, Stamp, Time};

/// A saved copy of one object's state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Snapshot {
    saved: u32,
    sends: SendCount,
}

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

/// A group of objects with one scheduler, as its protocol sees it.
pub struct Lp {
    id: LpId,
    placement: Arc<Placement>,
    store: Box<dyn Store>,
    payloads_need_drop: bool,
    events: Events,
    queue: InputQueue,
    sends: ObjectMap<SendCount>,
    notes: Notes,
    /// How many of the last event's sends the protocol has taken.
    taken: usize,
    ledger: Ledger,
    inbox: VecDeque<Packet>,
    outbox: Outbox,
    /// The first stamp after the end time.
    until: Stamp,
    /// Where the run ends for certain: `until`, or the first committed failure of any LP.
    halt: Stamp,
    end: Stamp,
    horizon: Stamp,
    counters: Counters,
    pub(crate) clock: Clock,
    pub(crate) alarm: Option<Duration>,
}

impl Lp {
    pub(crate) fn new(site: &Site<'_>, store: Box<dyn Store>, channels: Channels, clock: Clock) -> Lp {
        let until = Stamp::at(site.until.saturating_add(Time::from_nanos(1)));
        let mut lp = Lp {
            id: site.lp,
            placement: Arc::clone(site.placement),
            payloads_need_drop: store.payloads_need_drop(),
            store,
            events: Events::default(),
            queue: InputQueue::new(site.config.scheduler.build()),
            sends: ObjectMap::default(),
            notes: Notes::new(channels, site.placement.objects(), site.config.run.max_rounds),
            taken: 0,
            ledger: Ledger::default(),
            inbox: VecDeque::new(),
            outbox: Outbox::new(site.lp, site.placement.lps()),
            until,
            halt: until,
            end: until,
            horizon: Stamp::ZERO,
            counters: Counters::default(),
            clock,
            alarm: None,
        };
        for object in lp.store.starters() {
            let desk = Desk { sends: lp.sends.entry(object), events: &mut lp.events, notes: &mut lp.notes };
            lp.store.start(object, desk);
        }
        if let Some(effects) = lp.hold_effects() {
            lp.commit(effects);
        }
        lp
    }

    /// Where every object lives.
    pub fn placement(&self) -> &Placement {
        &self.placement
    }

    /// The first stamp that this LP will not run: past the end time, or past a failure.
    #[inline]
    pub fn end(&self) -> Stamp {
        self.end
    }

    /// Time since the run began. Plug-ins read no other clock, so that simulated runs repeat.
    pub fn clock(&self) -> Duration {
        self.clock.read(&self.counters)
    }

    /// Ends the coming wait when the clock shows `time`, even if nothing has arrived.
    pub fn wake_at(&mut self, time: Duration) {
        self.alarm = Some(self.alarm.map_or(time, |earlier| earlier.min(time)));
    }

    /// The counters. The protocol keeps those of rollbacks, anti-messages and null messages.
    #[inline]
    pub fn counters(&mut self) -> &mut Counters {
        &mut self.counters
    }

    /// The headers of all live events.
    #[inline]
    pub fn events(&self) -> &Events {
        &self.events
    }

    /// An event's header.
    #[inline]
    pub fn event(&self, handle: EventHandle) -> &Event {
        &self.events[handle]
    }

    /// Whether two events have the same key, target and payload.
    pub fn are_alike(&self, a: EventHandle, b: EventHandle) -> bool {
        let (first, second) = (&self.events[a], &self.events[b]);
        (first.key, first.target) == (second.key, second.target) && self.store.have_equal_payloads(a, b)
    }

    /// The first event in the input queue, if it is before the end.
    #[inline]
    pub fn next_event(&mut self) -> Option<EventHandle> {
        loop {
            let first = self.queue.peek(&self.events)?;
            let event = &self.events[first];
            if event.status != Status::Cancelled {
                return (event.key.receive < self.end).then_some(first);
            }
            self.queue.remove_first(first);
            self.release(first);
        }
    }

    /// The stamp of [`Lp::next_event`], or the end.
    #[inline]
    pub fn next_stamp(&mut self) -> Stamp {
        self.next_event().map_or(self.end, |next| self.events[next].key.receive)
    }

    /// Takes the event that [`Lp::next_event`] has just returned out of the input queue.
    #[inline]
    pub fn dequeue(&mut self, next: EventHandle) {
        self.queue.remove_first(next);
    }

    /// Puts an event in the input queue: a new one, or one that was rolled back.
    #[inline]
    pub fn enqueue(&mut self, handle: EventHandle) {
        let event = &mut self.events[handle];
        if event.status == Status::Executed {
            event.status = Status::Pending;
        }
        self.queue.push(handle, &self.events);
    }

    /// Annihilates an event that is in the input queue.
    #[inline]
    pub fn cancel(&mut self, handle: EventHandle) {
        self.events[handle].status = Status::Cancelled;
    }

    /// Frees an event that is in no queue.
    #[inline]
    pub fn release(&mut self, handle: EventHandle) {
        self.events.remove(handle);
        if self.payloads_need_drop {
            self.store.drop_payload(handle);
        }
    }

    /// Runs an event that is in no queue. Take all that it sent from [`Lp::next_sent`].
    #[inline]
    pub fn execute(&mut self, handle: EventHandle) -> Executed {
        self.run(handle);
        self.counters.events_executed += 1 + self.notes.calls;
        let effects = self.hold_effects();
        let Notes { calls, flag, is_save_point, ends_slice, .. } = self.notes;
        Executed { effects, calls, flag, is_save_point, ends_slice }
    }

    /// Runs an executed event again, without its effects, and returns how many events that was.
    /// It sends the same events as before: take them from [`Lp::next_sent`], and release them.
    pub fn replay(&mut self, handle: EventHandle) -> u64 {
        self.run(handle);
        self.notes.records.clear();
        self.counters.events_replayed += 1 + self.notes.calls;
        1 + self.notes.calls
    }

    #[inline]
    fn run(&mut self, handle: EventHandle) {
        self.notes.begin_event();
        self.taken = 0;
        let event = &mut self.events[handle];
        event.status = Status::Executed;
        let desk =
            Desk { sends: self.sends.entry(event.target), events: &mut self.events, notes: &mut self.notes };
        self.store.execute(handle, desk);
    }

    #[inline]
    fn hold_effects(&mut self) -> Option<Effects> {
        if self.notes.records.is_empty() {
            return None;
        }
        let effects = self.ledger.hold(&mut self.notes.records);
        self.update_end();
        Some(effects)
    }

    /// The next of the events that the last execution sent, in order.
    #[inline]
    pub fn next_sent(&mut self) -> Option<EventHandle> {
        let handle = *self.notes.sent.get(self.taken)?;
        self.taken += 1;
        Some(handle)
    }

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
                Some(Letter::Signal(signal)) => return Some(Arrival::Signal { from, signal }),
                Some(Letter::Halt(stamp)) => self.halt_at(stamp),
                None => drop(self.inbox.pop_front()),
            }
        }
    }

    /// For protocols that never roll back: runs and commits up to `batch` events before `safe`,
    /// and sends on what they send. `posted` sees each event that leaves. Returns how many ran.
    #[inline]
    pub fn run_before(&mut self, safe: Stamp, batch: usize, mut posted: impl FnMut(LpId, &Event)) -> usize {
        self.forward_sent(&mut posted);
        for count in 0..batch {
            let Some(next) = self.next_event().filter(|&next| self.events[next].key.receive < safe) else {
                return count;
            };
            self.dequeue(next);
            if let Some(effects) = self.execute(next).effects {
                self.commit(effects);
            }
            self.release(next);
            self.forward_sent(&mut posted);
        }
        batch
    }

    #[inline]
    fn forward_sent(&mut self, posted: &mut impl FnMut(LpId, &Event)) {
        while let Some(sent) = self.next_sent() {
            if let Some(to) = self.remote_home(sent) {
                posted(to, &self.events[sent]);
                self.post(to, sent, 0);
                self.release(sent);
            } else {
                self.queue.push(sent, &self.events);
            }
        }
    }

    /// Makes an event's effects final.
    pub fn commit(&mut self, effects: Effects) {
        if let Some(barrier) = self.ledger.commit(effects).filter(|&barrier| barrier < self.halt) {
            self.halt_at(barrier);
            for lp in LpId::all(self.lps()).filter(|&lp| lp != self.id) {
                self.outbox.packet_for(lp).letters.push_back(Letter::Halt(barrier));
            }
        }
    }

    /// Drops the effects of an event that is rolled back.
    pub fn retract(&mut self, effects: Effects) {
        if self.ledger.retract(effects).is_some() {
            self.update_end();
        }
    }

    /// Says that the effects of all this LP's events before `horizon` are committed, which lets
    /// the output up to there be written.
    #[inline]
    pub fn commit_before(&mut self, horizon: Stamp) {
        self.horizon = horizon;
    }

    fn halt_at(&mut self, stamp: Stamp) {
        self.halt = self.halt.min(stamp);
        self.update_end();
    }

    fn update_end(&mut self) {
        self.end = self.halt.min(self.ledger.first_failure());
    }

    /// Saves an object's state.
    #[inline]
    pub fn save(&mut self, object: ObjectId) -> Snapshot {
        self.counters.states_saved += 1;
        Snapshot {
            saved: self.store.save(object),
            sends: self.sends.get(object).copied().unwrap_or_default(),
        }
    }

    /// Returns an object to a saved state, which stays saved. Discard its later ones first.
    #[inline]
    pub fn restore(&mut self, object: ObjectId, snapshot: Snapshot) {
        self.store.restore(object, snapshot.saved);
        if self.sends.get(object).is_some() {
            *self.sends.entry(object) = snapshot.sends;
        }
    }

    /// Frees an object's oldest or newest saved state.
    #[inline]
    pub fn discard(&mut self, object: ObjectId, snapshot: Snapshot) {
        self.store.discard(object, snapshot.saved);
    }

    /// The lightweight domains here. From now on, [`Lp::touched`] is kept up.
    pub fn open_domains(&mut self) -> Vec<Domain> {
        self.notes.tracks_changes = true;
        self.store.domains()
    }

    /// The members of its domain that the last execution changed by direct calls.
    #[inline]
    pub fn touched(&self) -> &[ObjectId] {
        &self.notes.touched
    }
}

impl Mail for Lp {
    fn id(&self) -> LpId {
        self.id
    }

    fn lps(&self) -> usize {
        self.placement.lps()
    }

    fn signal(&mut self, to: LpId, signal: Signal) {
        self.outbox.packet_for(to).letters.push_back(Letter::Signal(signal));
    }
}

/// The transport's side.
impl Lp {
    pub(crate) fn deliver(&mut self, packet: Packet) {
        self.inbox.push_back(packet);
    }

    pub(crate) fn outgoing(&mut self) -> impl Iterator<Item = (LpId, Packet)> {
        self.outbox.drain()
    }

    pub(crate) fn horizon(&self) -> Stamp {
        self.horizon
    }

    pub(crate) fn unshipped(&self) -> usize {
        self.ledger.committed.len()
    }

    pub(crate) fn shipment(&mut self) -> Shipment {
        Shipment { from: self.id, horizon: self.horizon, records: std::mem::take(&mut self.ledger.committed) }
    }

    pub(crate) fn outcome(&self) -> LpOutcome {
        let mut counters = self.counters;
        counters.events_committed = counters.events_executed.saturating_sub(counters.events_rolled_back);
        let is_live = |(handle, event): (_, &Event)| !self.store.is_void(handle, event.key.receive);
        let has_events_left = self.events.pending().any(is_live);
        LpOutcome { counters, report: self.store.report(), elapsed: self.clock(), has_events_left }
    }
}
