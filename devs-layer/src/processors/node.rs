//! The Node Coordinator: it advances its LP's time, and is the LP's door to the others.

use smallvec::SmallVec;
use warpline_kernel::{LpId, Stamp, Time};

use super::message::{EXCHANGE, Message, Run, TRANSITION, next_collection};
use super::place::Place;
use crate::plan::{OUTSIDE, Parcel};

pub(super) struct Node {
    /// When the Flat Coordinator is due.
    due: Time,
    /// The next round that this LP will begin by itself.
    wanted: Stamp,
    /// The wake-up calls that are on their way, the earliest last. One that input has made needless
    /// cannot be taken back, but may serve later.
    wakes: SmallVec<[Stamp; 2]>,
    /// Where the latest * message arrives.
    transition: Stamp,
    /// How many of the LP's external events it has passed on.
    injected: usize,
}

impl Clone for Node {
    #[inline]
    fn clone(&self) -> Node {
        Node { wakes: SmallVec::from_slice(&self.wakes), ..*self }
    }
}

impl Default for Node {
    fn default() -> Node {
        let wakes = SmallVec::new();
        Node { due: Time::INFINITY, wanted: Stamp::INFINITY, wakes, transition: Stamp::ZERO, injected: 0 }
    }
}

impl Node {
    pub(super) fn is_passive(&self) -> bool {
        self.wanted == Stamp::INFINITY
    }

    /// Takes the Flat Coordinator's D that ends a round, and arranges the next.
    #[inline]
    pub(super) fn advance(&mut self, place: &Place, due: Time, run: &mut Run<'_>) {
        let next = place.event(self.injected).map_or(due, |(time, _)| due.min(*time));
        (self.due, self.wanted) = (due, next_collection(run.now(), next));
        self.arrange_wake(place, run);
    }

    #[inline]
    fn arrange_wake(&mut self, place: &Place, run: &mut Run<'_>) {
        if self.wanted < self.wakes.last().copied().unwrap_or(Stamp::INFINITY) {
            self.wakes.push(self.wanted);
            run.send(place.node(place.lp), self.wanted, Message::Wake);
        }
    }

    /// Takes a wake-up call, and returns whether a round begins.
    #[inline]
    pub(super) fn wake(&mut self, place: &Place, run: &mut Run<'_>) -> bool {
        self.wakes.pop();
        if self.wanted != run.now() {
            self.arrange_wake(place, run);
            return false;
        }
        self.wanted = Stamp::INFINITY;
        true
    }

    /// Whether any model here is due in the round that begins.
    #[inline]
    pub(super) fn has_imminent(&self, now: Time) -> bool {
        self.due == now
    }

    /// The next external event of this instant.
    #[inline]
    pub(super) fn take_event<'a>(&mut self, place: &'a Place, now: Time) -> Option<&'a Parcel> {
        let (_, parcel) = place.event(self.injected).filter(|(time, _)| *time == now)?;
        self.injected += 1;
        Some(parcel)
    }

    /// Sends this round's * message, once. It arrives after all that other LPs send for the round.
    #[inline]
    pub(super) fn order_transition(&mut self, place: &Place, run: &mut Run<'_>) {
        let transition = run.now().in_phase(TRANSITION);
        if std::mem::replace(&mut self.transition, transition) != transition {
            run.send(place.flat(), transition, Message::Transition);
        }
    }
}

/// Sends a value to each other LP that it reaches, once, and out of the model. Returns whether it
/// went anywhere.
pub(super) fn export(place: &Place, parcel: &Parcel, run: &mut Run<'_>) -> bool {
    let arrival = run.now().in_phase(EXCHANGE);
    let mut lps: SmallVec<[LpId; 8]> = SmallVec::new();
    let mut has_left = false;
    place.plan.each_delivery(parcel.origin, |delivery| {
        if delivery.target == OUTSIDE {
            has_left = true;
            run.send(place.output_writer(), arrival, Message::Leaving(delivery.port, parcel.clone()));
        } else if !place.is_local(delivery.target) && !lps.contains(&place.lp_of(delivery.target)) {
            lps.push(place.lp_of(delivery.target));
        }
    });
    lps.iter().for_each(|&lp| run.send(place.node(lp), arrival, Message::External(parcel.clone())));
    has_left || !lps.is_empty()
}
