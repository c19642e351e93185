//! Safe time: commitment by lookahead.

use warpline_kernel::metrics::Counter;
use warpline_kernel::protocol::{Lp, Mail, Signal, Topic};
use warpline_kernel::{LpId, Stamp, Time};

use super::commitment::Commitment;
use super::patience::Patience;

const PROMISE: u8 = 1;
/// Its sender makes no more promises, and neither should its receiver.
const FAREWELL: u8 = 2;

/// A declared lookahead is judged over so many promises of one LP. It is given up if it and its neighbours
/// have run fewer events for each than this, since a history costs less than the promises then do.
const TRIAL: u64 = 4096;
const EVENTS_PER_PROMISE: u64 = 24;

/// The events for which an LP is wary after its first rollback. Each later one makes it four times that.
const FIRST_CAUTION: u64 = 16_384;

/// The first speculation may save every object. From this many objects on, an LP puts that off until
/// it has run the given number of events for each.
const MANY_OBJECTS: u64 = 65_536;
const EVENTS_PER_OBJECT: u64 = 64;

/// Each LP promises its neighbours a floor under its future events and anti-messages, as in a conservative
/// protocol. Unlike there, an LP that reaches the floor goes on, with history. Only when that has ended
/// in a rollback does it wait for promises for a while: longer each time.
pub struct SafeTime {
    /// In the order of their numbers.
    neighbours: Vec<Neighbour>,
    /// No event or anti-message before this can still arrive.
    safe: Stamp,
    /// The least of this LP's promises, and the link that has it: the one with the least lookahead.
    promised: Stamp,
    nearest: Option<LpId>,
    /// The link with the most. A neighbour that this one never sends to is promised as much, and no more, so
    /// that it cannot run ahead without bound.
    farthest: Option<LpId>,
    /// Whether this LP's promises depend on its objects' states.
    is_dynamic: bool,
    /// How many events it is yet to run warily, and how many the next rollback makes that. With no
    /// lookahead in time, waiting would be for GVT at every step, and both stay 0.
    caution: u64,
    next_caution: u64,
    patience: Patience,
    /// The events that it and its neighbours had run when the trial began.
    trial_start: u64,
    trial_promises: u64,
    is_given_up: bool,
    /// Whether its neighbours know that.
    has_said_farewell: bool,
}

/// With its latest promise, and the events that it had run by then.
struct Neighbour {
    lp: LpId,
    promise: Stamp,
    events: u64,
}

const LATER: Stamp = Stamp::at(Time::from_nanos(1));

/// The LPs that this one may send to, from the least lookahead to the most.
fn links(lp: &Lp) -> Vec<LpId> {
    let mut links: Vec<_> = lp.neighbours().into_iter().filter(|&other| lp.may_send_to(other)).collect();
    links.sort_by_key(|&other| lp.earliest_reaction_on(other, LATER));
    links
}

fn reaction(lp: &Lp, link: Option<LpId>, arrival: Stamp) -> Stamp {
    link.map_or_else(|| lp.earliest_reaction(arrival), |other| lp.earliest_reaction_on(other, arrival))
}

fn has_delay(lp: &Lp) -> bool {
    let is_delayed = |link| reaction(lp, link, LATER).time() > LATER.time();
    is_delayed(None) || {
        let mut links = lp.neighbours().into_iter().filter(|&other| lp.may_send_to(other)).peekable();
        links.peek().is_some() && links.all(|other| is_delayed(Some(other)))
    }
}

impl SafeTime {
    /// Whether there is any lookahead to make promises from.
    pub fn is_of_use(lp: &mut Lp) -> bool {
        lp.lps() == 1 || lp.has_dynamic_lookahead() || has_delay(lp)
    }

    /// One LP's side of it.
    pub fn new(lp: &mut Lp) -> SafeTime {
        let (is_dynamic, has_delay) = (lp.has_dynamic_lookahead(), has_delay(lp));
        let objects = u64::from(lp.placement().objects());
        let neighbour = |lp| Neighbour { lp, promise: Stamp::ZERO, events: 0 };
        SafeTime {
            neighbours: lp.neighbours().into_iter().map(neighbour).collect(),
            safe: Stamp::ZERO,
            promised: Stamp::ZERO,
            nearest: links(lp).first().copied(),
            farthest: links(lp).last().copied(),
            is_dynamic,
            caution: if has_delay && objects >= MANY_OBJECTS { objects * EVENTS_PER_OBJECT } else { 0 },
            patience: Patience::default(),
            next_caution: if has_delay { FIRST_CAUTION } else { 0 },
            trial_start: 0,
            trial_promises: 0,
            is_given_up: false,
            has_said_farewell: false,
        }
    }

    /// Whether the model gives a least delay that holds for every event, whatever its objects' states.
    pub fn is_declared(lp: &mut Lp) -> bool {
        !lp.has_dynamic_lookahead() && has_delay(lp)
    }

    /// Counts a promise, and says whether they only creep over the gaps between events.
    fn is_creeping(&mut self, own_events: u64) -> bool {
        self.trial_promises += 1;
        if self.is_dynamic || !self.trial_promises.is_multiple_of(TRIAL) {
            return false;
        }
        let events = own_events + self.neighbours.iter().map(|neighbour| neighbour.events).sum::<u64>();
        events - std::mem::replace(&mut self.trial_start, events) < TRIAL * EVENTS_PER_PROMISE
    }

    fn give_up(&mut self) {
        (self.is_given_up, self.caution, self.next_caution) = (true, 0, 0);
    }
}

impl Commitment for SafeTime {
    /// At its last promise, which others may be waiting at, or halfway through the lookahead. Going
    /// further would have the LPs take turns, where they could run side by side.
    fn next_announcement(&self, lp: &mut Lp) -> Stamp {
        let next = lp.next_stamp();
        let half = reaction(lp, self.nearest, next).time().since(next.time()).as_nanos() / 2;
        let halfway =
            Some(next.after(Time::from_nanos(half))).filter(|_| half > 0 && !self.neighbours.is_empty());
        let promised = Some(self.promised).filter(|&promised| promised > next);
        halfway.into_iter().chain(promised).fold(self.safe, Stamp::min)
    }

    fn receive(&mut self, from: LpId, promise: Signal) {
        if promise.kind == FAREWELL {
            return self.give_up();
        }
        let place = self.neighbours.partition_point(|neighbour| neighbour.lp < from);
        self.neighbours[place] = Neighbour { lp: from, promise: promise.stamp, events: promise.word };
    }

    fn safe_time(&mut self, gvt: Stamp) -> Stamp {
        self.safe = self
            .neighbours
            .iter()
            .map(|neighbour| neighbour.promise)
            .fold(Stamp::INFINITY, Stamp::min)
            .max(gvt);
        self.safe
    }

    fn ran(&mut self, events: u64) {
        self.caution = self.caution.saturating_sub(events);
    }

    fn rolled_back(&mut self) {
        if self.caution == 0 {
            (self.caution, self.next_caution) = (self.next_caution, self.next_caution.saturating_mul(4));
        }
    }

    fn is_wary(&self) -> bool {
        self.caution > 0
    }

    fn expects_signal(&mut self, lp: &mut Lp, floor: Stamp) -> bool {
        self.next_caution > 0 && self.patience.lasts(lp, floor)
    }

    fn awaits_signal_at_gvt(&mut self, lp: &mut Lp, floor: Stamp) -> bool {
        self.next_caution > 0 && self.patience.lasts_at_gvt(lp, floor)
    }

    /// A speculative state promises nothing.
    fn announce(&mut self, lp: &mut Lp, floor: Stamp, is_speculating: bool) {
        if self.is_given_up && !std::mem::replace(&mut self.has_said_farewell, true) {
            let farewell = Signal { topic: Topic::Protocol, kind: FAREWELL, stamp: self.promised, word: 0 };
            self.neighbours.iter().for_each(|neighbour| lp.signal(neighbour.lp, farewell));
        }
        if self.neighbours.is_empty() || self.is_given_up || self.is_dynamic && is_speculating {
            return;
        }
        let own = match (floor < lp.end(), self.is_dynamic) {
            (true, true) => lp.earliest_output(),
            _ => Stamp::INFINITY,
        };
        let cause = if self.is_dynamic { self.safe } else { floor.min(self.safe) };
        let least = own.min(reaction(lp, self.nearest, cause));
        if least <= self.promised || self.promised >= lp.end() {
            return;
        }
        self.promised = least;
        let word = lp.counters().events_executed;
        if self.is_creeping(word) {
            Counter::new("safe_time", "given_up").add(1);
            self.give_up();
            return self.announce(lp, floor, is_speculating);
        }
        for &Neighbour { lp: to, .. } in &self.neighbours {
            let link = if lp.may_send_to(to) { Some(to) } else { self.farthest };
            let stamp = own.min(reaction(lp, link, cause));
            lp.counters().safe_time_messages += 1;
            lp.signal(to, Signal { topic: Topic::Protocol, kind: PROMISE, stamp, word });
        }
    }
}
