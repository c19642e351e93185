//! Lightweight domains: forward execution in time slices.
//!
//! A domain has one history, under its interface. That holds the domain's persistent events, and
//! of the volatile ones only the traces of those that sent outside, wrote output or ended a slice.

mod rollback;

use std::num::NonZeroU32;

use warpline_kernel::history::{Entry, History};
use warpline_kernel::metrics::Counter;
use warpline_kernel::protocol::{Event, EventHandle, EventKey, InstantQueue, Lp};
use warpline_kernel::state::Saved;
use warpline_kernel::{ObjectId, ObjectMap, Stamp};

use super::aggregated::{AggregatedStates, Members, SliceEnd};
use super::caution::Caution;

/// The most zero-delay rounds in one slice.
pub(super) const MAX_ROUNDS: u32 = 16;

/// A domain of this LP, numbered from 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DomainId(NonZeroU32);

impl DomainId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Default)]
struct Domain {
    interface: ObjectId,
    states: AggregatedStates,
    slice_start: Stamp,
    /// Of the last event that it ran, volatile or not.
    last_key: Option<EventKey>,
    /// Its events in the volatile queue. No slice ends while there are any: only a replay of the
    /// slice that sent them could bring them back.
    volatile_pending: usize,
    /// Events that it has run since its last entry in the history.
    unrecorded: u64,
    caution: Caution,
}

#[derive(Default)]
pub(super) struct Domains {
    domains: Vec<Domain>,
    domain_of: ObjectMap<Option<DomainId>>,
    members: Members,
    volatile: InstantQueue,
    /// With `amortise_saves`: the saves that were put off.
    saves_put_off: Option<Counter>,
    is_open: bool,
    makes_direct_calls: bool,
    /// Working room for rollbacks.
    replayed: InstantQueue,
    handles: Vec<EventHandle>,
}

fn slice_end(saved: Option<Saved>) -> SliceEnd {
    match saved {
        Some(Saved::Own(position)) => SliceEnd(position),
        _ => unreachable!("a domain's history begins with the end of a slice, and holds no other save"),
    }
}

impl Domains {
    pub(super) fn new(amortises: bool) -> Domains {
        Domains {
            saves_put_off: amortises.then(|| Counter::new("ltw", "saves_put_off")),
            ..Domains::default()
        }
    }

    /// Finds the domains and saves their members, the first time that it is called.
    #[inline]
    pub(super) fn open(&mut self, lp: &mut Lp) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.enrol(lp);
        }
    }

    #[cold]
    fn enrol(&mut self, lp: &mut Lp) {
        for (declared, number) in lp.open_domains().into_iter().zip(1..) {
            for object in ObjectId::each(&declared.members).chain([declared.interface]) {
                *self.domain_of.entry(object) = NonZeroU32::new(number).map(DomainId);
                AggregatedStates::enrol(&mut self.members, lp, object);
            }
            let states = AggregatedStates::new(self.saves_put_off.is_some());
            self.domains.push(Domain { interface: declared.interface, states, ..Domain::default() });
        }
    }

    pub(super) fn volatile_events(&self) -> usize {
        self.volatile.count()
    }

    /// Runs a safe event, of an owner with no history. What it changes is saved when the domain next
    /// speculates.
    #[inline]
    pub(super) fn execute_finally(&mut self, lp: &mut Lp, next: EventHandle) {
        let (event, id) = (*lp.event(next), self.of(lp.event(next).target));
        if let Some(domain) = id.map(|id| &mut self.domains[id.index()]) {
            domain.states.release(&mut self.members, lp, domain.interface);
        }
        lp.dequeue(next);
        let calls = lp.execute_finally(next);
        lp.counters().volatile_events += calls;
        if let Some(id) = id {
            self.note_changes(id, lp, &event, 1 + calls);
        }
    }

    #[inline]
    pub(super) fn of(&self, object: ObjectId) -> Option<DomainId> {
        *self.domain_of.get(object)?
    }

    #[inline]
    pub(super) fn interface(&self, id: DomainId) -> ObjectId {
        self.domains[id.index()].interface
    }

    #[inline]
    pub(super) fn makes_direct_calls(&self) -> bool {
        self.makes_direct_calls
    }

    /// Whether the LP is known to have no domain.
    #[inline]
    pub(super) fn are_none(&self) -> bool {
        self.is_open && self.domains.is_empty()
    }

    pub(super) fn interfaces(&self) -> impl Iterator<Item = ObjectId> {
        self.domains.iter().map(|domain| domain.interface)
    }

    #[inline]
    pub(super) fn next_volatile(&self, lp: &Lp) -> Option<EventHandle> {
        self.volatile.peek(lp.events())
    }

    #[inline]
    pub(super) fn caution(&self, id: DomainId) -> &Caution {
        &self.domains[id.index()].caution
    }

    #[inline]
    pub(super) fn has_passed(&self, id: DomainId, key: &EventKey) -> bool {
        self.domains[id.index()].last_key.is_some_and(|last| last >= *key)
    }

    /// Whether an event sent from within a domain stays in it, and in the instant. One that
    /// crosses into another [`MAX_ROUNDS`] rounds is persistent, so that the slice can end there.
    #[inline]
    fn is_volatile(&self, id: DomainId, lp: &Lp, sent: EventHandle) -> bool {
        let event = lp.event(sent);
        let span = |stamp: Stamp| (stamp.time(), stamp.round() / MAX_ROUNDS);
        span(event.key.receive) == span(event.key.send) && self.of(event.target) == Some(id)
    }

    /// Returns whether the event's object was dirty already, and so needs no save of its own for it.
    #[inline]
    fn note_changes(&mut self, id: DomainId, lp: &mut Lp, event: &Event, events: u64) -> bool {
        lp.count_layer_saves();
        let domain = &mut self.domains[id.index()];
        domain.last_key = Some(event.key);
        domain.states.count(events);
        domain.caution.ran(events);
        lp.touched().iter().for_each(|&object| _ = domain.states.set_dirty(&mut self.members, object));
        domain.states.set_dirty(&mut self.members, event.target)
    }

    pub(super) fn execute(&mut self, id: DomainId, history: &mut History, lp: &mut Lp, next: EventHandle) {
        let (event, key) = (*lp.event(next), lp.event(next).key);
        let is_volatile = self.next_volatile(lp) == Some(next);
        let before = if is_volatile {
            self.volatile.remove_first(next);
            self.domains[id.index()].volatile_pending -= 1;
            None
        } else {
            lp.dequeue(next);
            self.begin_slice_if_due(id, history, lp, key.receive)
        };
        let executed = lp.execute(next);
        lp.counters().volatile_events += executed.calls + u64::from(is_volatile);
        self.makes_direct_calls |= executed.calls > 0;
        let was_dirty = self.note_changes(id, lp, &event, 1 + executed.calls);
        lp.counters().states_skipped += u64::from(was_dirty);
        let has_persistent_sends = lp.retain_sent(|lp, sent| {
            let (is_volatile, domain) = (self.is_volatile(id, lp, sent), &mut self.domains[id.index()]);
            if is_volatile {
                self.volatile.push(sent, lp.events());
                domain.volatile_pending += 1;
            } else if lp.remote_home(sent).is_some() {
                domain.caution.sent(&lp.event(sent).key, domain.states.price());
            }
            !is_volatile
        });
        let domain = &mut self.domains[id.index()];
        domain.unrecorded += 1 + executed.calls;
        let could_save = executed.ends_slice && domain.volatile_pending == 0;
        let save_follows = could_save && domain.states.is_paid();
        if let Some(put_off) = self.saves_put_off.as_ref().filter(|_| could_save && !save_follows) {
            put_off.add(1);
        }
        if is_volatile {
            lp.release(next);
        }
        if !is_volatile || save_follows || executed.effects.is_some() || has_persistent_sends {
            let (event, effects) = ((!is_volatile).then_some(next), executed.effects);
            let weight = std::mem::take(&mut domain.unrecorded);
            history.push(
                domain.interface,
                Entry { key, event, before, effects, weight, unsaved: 0, save_follows },
            );
        }
    }

    /// If the last slice is over, saves it and starts one at `now`.
    #[inline]
    fn begin_slice_if_due(
        &mut self,
        id: DomainId,
        history: &mut History,
        lp: &mut Lp,
        now: Stamp,
    ) -> Option<Saved> {
        let domain = &mut self.domains[id.index()];
        let is_open = history.last(domain.interface).is_some_and(|last| !last.save_follows);
        if let (true, Some(key)) = (is_open, domain.last_key) {
            let start = domain.slice_start;
            if domain.volatile_pending > 0
                || !domain.states.is_paid()
                || (now.time() == start.time() && now.round() - start.round() < MAX_ROUNDS)
            {
                return None;
            }
            // The domain did not announce the end of its slice, so mark it here.
            let weight = std::mem::take(&mut domain.unrecorded);
            let end = Entry {
                key,
                event: None,
                before: None,
                effects: None,
                weight,
                unsaved: 0,
                save_follows: true,
            };
            history.push(domain.interface, end);
        }
        domain.slice_start = now;
        Some(Saved::Own(domain.states.save(&mut self.members, lp).0))
    }

    #[inline]
    pub(super) fn collect(&mut self, id: DomainId, lp: &mut Lp, fossil: Saved) {
        self.domains[id.index()].states.collect(lp, slice_end(Some(fossil)));
    }
}
