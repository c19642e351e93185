//! An LP's parts, and its input queue as a protocol sees it.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::clock::Clock;
use super::ledger::Ledger;
use super::load_meter::LoadMeter;
use super::mail::{Outbox, Packet};
use super::neighbourhood::Neighbourhood;
use super::queue::{FEW_OBJECTS, InputQueue, Prefetcher, Scheduler};
use crate::input::Diagnostic;
use crate::model::Placement;
use crate::model::layer::{Notes, Store};
use crate::results::metrics::Instruments;
use crate::results::output::Channels;
use crate::results::{Checkpoint, Counters, EventPlace, Observations, SAVES_PER_TIMING, Timeline, Timings};
use crate::vocabulary::{
    Event, EventHandle, Events, LpId, ObjectId, ObjectMap, SendCount, Stamp, Status, Time,
};

/// What an LP is told of its run.
pub(crate) struct Terms<'a> {
    pub(crate) id: LpId,
    pub(crate) placement: &'a Arc<Placement>,
    /// The end time, inclusive.
    pub(crate) until: Time,
    pub(crate) max_rounds: u32,
    pub(crate) channels: Channels,
    pub(crate) warm_up: Time,
    pub(crate) checkpoint: Option<&'a Checkpoint>,
    /// Its events for this LP.
    pub(crate) pending: &'a [EventPlace],
    /// Those of the checkpoint.
    pub(crate) observations: &'a Observations,
    pub(crate) instruments: Instruments,
    /// How many of the objects are the model's. The rest are its layer's.
    pub(crate) model_objects: u32,
}

/// A group of objects with one scheduler, as its plug-ins see it. Few need all of its methods:
///
/// | who | to | calls |
/// |---|---|---|
/// | any plug-in | know where it is | [`Mail::id`](super::Mail::id), [`Mail::lps`](super::Mail::lps), [`placement`](Lp::placement), [`end`](Lp::end), [`clock`](Lp::clock) |
/// | | report | [`counters`](Lp::counters), [`notify`](Lp::notify), [`fail`](Lp::fail) |
/// | | signal and wait | [`Mail::signal`](super::Mail::signal), [`wake_at`](Lp::wake_at) |
/// | any protocol | take in mail | [`receive`](Lp::receive), [`enqueue`](Lp::enqueue) |
/// | | see what is next | [`next_event`](Lp::next_event), [`next_stamp`](Lp::next_stamp), [`event`](Lp::event), [`events`](Lp::events) |
/// | | let output be written | [`commit_before`](Lp::commit_before) |
/// | a conservative protocol | run events | [`run_before`](Lp::run_before), [`run_until_recalled`](Lp::run_until_recalled) |
/// | | learn the lookahead | [`earliest_output`](Lp::earliest_output), [`earliest_reaction`](Lp::earliest_reaction), [`earliest_reaction_on`](Lp::earliest_reaction_on), [`has_dynamic_lookahead`](Lp::has_dynamic_lookahead), [`neighbours`](Lp::neighbours), [`may_send_to`](Lp::may_send_to), [`synchronises_itself`](Lp::synchronises_itself) |
/// | an optimistic protocol with a step of its own | route and cancel sends | [`next_sent`](Lp::next_sent), [`remote_home`](Lp::remote_home), [`post`](Lp::post), [`cancel`](Lp::cancel), [`release`](Lp::release), [`are_alike`](Lp::are_alike) |
/// | | end a batch early | [`is_recalled`](Lp::is_recalled), [`is_short_of_memory`](Lp::is_short_of_memory) |
/// | a local control | run and undo one event | [`dequeue`](Lp::dequeue), [`execute`](Lp::execute), [`save_and_execute`](Lp::save_and_execute), [`execute_finally`](Lp::execute_finally), [`replay`](Lp::replay), [`commit`](Lp::commit), [`retract`](Lp::retract), [`have_same_effects`](Lp::have_same_effects) |
/// | | treat a domain as one | [`open_domains`](Lp::open_domains), [`touched`](Lp::touched) |
/// | a state manager | keep states | [`save`](Lp::save), [`restore`](Lp::restore), [`discard`](Lp::discard), [`encode`](Lp::encode), [`decode`](Lp::decode), [`can_undo`](Lp::can_undo), [`mark`](Lp::mark) |
pub struct Lp {
    pub(super) id: LpId,
    pub(super) placement: Arc<Placement>,
    pub(super) store: Box<dyn Store>,
    pub(super) payloads_need_drop: bool,
    pub(super) events: Events,
    pub(super) queue: InputQueue,
    /// Unless its objects are few: the next events and their receivers, for the history to prefetch its part.
    pub(super) coming: Option<Vec<(EventHandle, ObjectId)>>,
    pub(super) sends: ObjectMap<SendCount>,
    pub(super) notes: Notes,
    /// How many of the last event's sends the protocol has taken.
    pub(super) taken: usize,
    pub(super) spare_sent: Vec<EventHandle>,
    /// During fossil collection: the saves that it has discarded, which the store frees together.
    pub(super) fossil_saves: Vec<(ObjectId, u32)>,
    pub(super) is_collecting: bool,
    pub(super) ledger: Ledger,
    pub(super) inbox: VecDeque<Packet>,
    pub(super) outbox: Outbox,
    /// The other LPs that it may send to, in order, if its layer has said.
    pub(super) receivers: Option<Vec<LpId>>,
    pub(crate) neighbourhood: Option<Neighbourhood>,
    /// The first stamp after the end time.
    pub(super) until: Stamp,
    /// Where the run ends for certain: `until`, or the first committed failure or stop of any LP.
    pub(super) halt: Stamp,
    pub(super) end: Stamp,
    pub(super) horizon: Stamp,
    /// The latest instants in which it has run an event, and one that cannot be undone.
    pub(super) latest_run: Time,
    pub(super) latest_final: Time,
    pub(super) resumed_at: Time,
    pub(super) stopped_after: Option<Time>,
    pub(super) counters: Counters,
    pub(super) meter: LoadMeter,
    /// Events until the next that the meter or a modelled clock must see.
    pub(super) until_watched: u64,
    pub(super) timeline: Timeline,
    pub(crate) instruments: Instruments,
    /// The size of the packets that were serialised, less their size in memory.
    pub(super) serialised_excess: Cell<i64>,
    pub(super) model_objects: u32,
    pub(super) is_all_lightweight: bool,
    pub(super) saves_until_timing: u32,
    pub(crate) timings: Timings,
    pub(crate) keeps_checkpoint: bool,
    pub(crate) is_moving: bool,
    pub(crate) is_short_of_memory: bool,
    pub(crate) clock: Clock,
    pub(crate) alarm: Option<Duration>,
    pub(crate) notices: Vec<String>,
    pub(crate) lps_per_process: usize,
    pub(crate) shares_a_core: bool,
}

impl Lp {
    pub(crate) fn new(
        terms: Terms<'_>,
        store: Box<dyn Store>,
        scheduler: Box<dyn Scheduler>,
        clock: Clock,
    ) -> Result<Lp, Diagnostic> {
        let until = Stamp::at(terms.until.saturating_add(Time::from_nanos(1)));
        let mut lp = Lp {
            id: terms.id,
            placement: Arc::clone(terms.placement),
            payloads_need_drop: store.payloads_need_drop(),
            store,
            events: Events::default(),
            queue: InputQueue::new(scheduler),
            coming: (terms.placement.count_on(terms.id) > FEW_OBJECTS).then(Vec::new),
            sends: ObjectMap::default(),
            notes: Notes::new(terms.channels, terms.placement.objects(), terms.max_rounds),
            taken: 0,
            spare_sent: Vec::new(),
            fossil_saves: Vec::new(),
            is_collecting: false,
            ledger: Ledger::default(),
            inbox: VecDeque::new(),
            outbox: Outbox::new(terms.id),
            receivers: None,
            neighbourhood: None,
            until,
            halt: until,
            end: until,
            horizon: Stamp::ZERO,
            latest_run: Time::ZERO,
            latest_final: Time::ZERO,
            resumed_at: terms.checkpoint.map_or(Time::ZERO, Checkpoint::time),
            stopped_after: None,
            counters: Counters::default(),
            meter: LoadMeter::off(),
            until_watched: if matches!(clock, Clock::Wall(_)) { u64::MAX } else { 1 },
            timeline: Timeline::for_one_of(terms.placement.lps()),
            instruments: terms.instruments,
            serialised_excess: Cell::new(0),
            model_objects: terms.model_objects,
            is_all_lightweight: false,
            saves_until_timing: SAVES_PER_TIMING,
            timings: Timings::default(),
            keeps_checkpoint: false,
            is_moving: false,
            is_short_of_memory: false,
            clock,
            alarm: None,
            notices: Vec::new(),
            lps_per_process: terms.placement.lps(),
            shares_a_core: false,
        };
        lp.ledger.gatherer.warm_up = terms.warm_up;
        lp.reopen_levels(terms.observations);
        lp.start(terms.checkpoint, terms.pending)?;
        Ok(lp)
    }

    /// Where every object lives.
    pub fn placement(&self) -> &Placement {
        &self.placement
    }

    /// The first stamp that this LP will not run: past the end time, a failure or a stop.
    #[inline]
    pub fn end(&self) -> Stamp {
        self.end
    }

    /// Ends the coming wait when the clock shows `time`, even if nothing has arrived.
    pub fn wake_at(&mut self, time: Duration) {
        self.alarm = Some(self.alarm.map_or(time, |earlier| earlier.min(time)));
    }

    /// For a plug-in that is being built: warns the user before the run begins, once however many LPs do.
    pub fn notify(&mut self, notice: impl Into<String>) {
        self.notices.push(notice.into());
    }

    /// Whether the run is near `run.memory_limit`. The LP should then run only what the others wait for.
    #[inline]
    pub fn is_short_of_memory(&self) -> bool {
        self.is_short_of_memory
    }

    /// Whether its process has more LPs than cores, so that it yields its core after each step.
    pub fn shares_a_core(&self) -> bool {
        self.shares_a_core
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
    pub fn are_alike(&mut self, a: EventHandle, b: EventHandle) -> bool {
        let (first, second) = (&self.events[a], &self.events[b]);
        (first.key, first.target) == (second.key, second.target) && self.store.have_equal_payloads(a, b)
    }

    /// The first event in the input queue, if it is before the end.
    #[inline(always)]
    pub fn next_event(&mut self) -> Option<EventHandle> {
        loop {
            let first = self.queue.peek(&self.events).or_else(|| self.advance_queue())?;
            let event = &self.events[first];
            if event.status != Status::Cancelled {
                return (event.key.receive < self.end).then_some(first);
            }
            self.queue.remove_first(first);
            self.release(first);
        }
    }

    #[inline(never)]
    fn advance_queue(&mut self) -> Option<EventHandle> {
        let prefetcher = Prefetcher { store: &*self.store, sends: &self.sends, coming: self.coming.as_mut() };
        self.queue.advance(&self.events, prefetcher)
    }

    /// The stamp of [`Lp::next_event`], or the end.
    #[inline]
    pub fn next_stamp(&mut self) -> Stamp {
        self.next_event().map_or(self.end, |next| self.events[next].key.receive)
    }

    /// Takes the event that [`Lp::next_event`] has just returned out of the input queue.
    #[inline(always)]
    pub fn dequeue(&mut self, next: EventHandle) {
        self.queue.remove_first(next);
    }

    /// Puts an event in the input queue: a new one, or one that was rolled back.
    #[inline(always)]
    pub fn enqueue(&mut self, handle: EventHandle) {
        let event = &mut self.events[handle];
        let time = event.key.receive.time();
        if event.status == Status::Executed {
            event.status = Status::Pending;
        }
        self.queue.push(time, handle, &self.events);
    }

    /// Annihilates an event that is in the input queue.
    #[inline]
    pub fn cancel(&mut self, handle: EventHandle) {
        self.events[handle].status = Status::Cancelled;
        self.counters.events_annihilated += 1;
    }

    /// Frees an event that is in no queue.
    #[inline(always)]
    pub fn release(&mut self, handle: EventHandle) {
        self.events.remove(handle);
        self.drop_payload(handle);
    }

    #[inline(always)]
    pub(super) fn release_executed(&mut self, handle: EventHandle) {
        self.events.remove_executed(handle);
        self.drop_payload(handle);
    }

    #[inline(always)]
    fn drop_payload(&mut self, handle: EventHandle) {
        if self.payloads_need_drop {
            self.store.drop_payload(handle);
        }
    }
}
