//! The output queue: what each executed event sent, kept so that it can be cancelled.

use crate::lp::Lp;
use crate::vocabulary::{EventHandle, LpId, LpMap};

/// Names an event on one link for as long as it can be cancelled. Unlike an event's key, a ticket
/// does not roll back: it is reused only behind the anti-message or the commit of its last holder,
/// and a link keeps its order, so an anti-message always meets the event that it was sent for.
#[derive(Clone, Copy, Debug)]
pub struct Ticket(pub u32);

impl Ticket {
    /// For an event that can never be cancelled. It is issued to no other.
    pub const FINAL: Ticket = Ticket(0);
}

/// The negative copy of a sent event.
#[derive(Clone, Copy, Debug)]
pub enum Sent {
    /// The event is on this LP.
    Local(EventHandle),
    /// The event went to another LP.
    Remote {
        /// That LP.
        to: LpId,
        /// Its name there.
        ticket: Ticket,
        /// This LP's copy.
        copy: EventHandle,
    },
}

impl Sent {
    /// The event, or this LP's copy of it.
    pub fn event(&self) -> EventHandle {
        match *self {
            Sent::Local(event) | Sent::Remote { copy: event, .. } => event,
        }
    }
}

#[derive(Default)]
struct Link {
    issued: u32,
    returned: Vec<Ticket>,
    /// The event that last came in under each of the other side's tickets.
    arrivals: Vec<EventHandle>,
}

/// The tickets on each link, by which anti-messages find their events.
pub struct OutputQueue {
    links: LpMap<Link>,
}

impl OutputQueue {
    pub(super) fn new() -> OutputQueue {
        OutputQueue { links: LpMap::default() }
    }

    /// A ticket for an event that is about to go to `to`.
    #[inline]
    pub fn issue(&mut self, to: LpId) -> Ticket {
        let link = self.links.entry(to);
        link.returned.pop().unwrap_or_else(|| {
            link.issued += 1;
            Ticket(link.issued)
        })
    }

    /// Frees what was kept for a send that is committed, or whose anti-message has gone.
    #[inline]
    pub fn retire(&mut self, lp: &mut Lp, sent: Sent) {
        if let Sent::Remote { to, ticket, copy } = sent {
            self.links.entry(to).returned.push(ticket);
            lp.release(copy);
        }
    }

    /// Notes the event that came in under a ticket.
    #[inline]
    pub fn note_arrival(&mut self, from: LpId, Ticket(ticket): Ticket, event: EventHandle) {
        let arrivals = &mut self.links.entry(from).arrivals;
        if arrivals.len() <= ticket as usize {
            arrivals.resize(ticket as usize + 1, event);
        }
        arrivals[ticket as usize] = event;
    }

    /// The event that an anti-message with this ticket cancels.
    pub fn arrival(&self, from: LpId, Ticket(ticket): Ticket) -> EventHandle {
        self.links.get(from).expect("an anti-message follows its event").arrivals[ticket as usize]
    }
}
