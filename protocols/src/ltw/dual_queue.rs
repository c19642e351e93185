//! §5.2: rule-based scheduling from the persistent queue and the volatile queue.

use warpline_kernel::protocol::{EventHandle, Lp};

use super::domain::Domains;

/// The next event. The persistent queue is the LP's input queue.
#[inline]
pub(super) fn schedule(domains: &Domains, lp: &mut Lp) -> Option<EventHandle> {
    let p_ptr = lp.next_event();
    let v_ptr = domains.next_volatile(lp).filter(|&volatile| lp.event(volatile).key.receive < lp.end());
    match (p_ptr, v_ptr) {
        // Rule 1, idle condition: nothing is left before the stop time, until another LP sends more.
        (None, None) => None,
        // Rule 2, simulation progress: time advances, or resumes after a rollback or idleness.
        (Some(persistent), None) => Some(persistent),
        // Rule 3, aggressive inter-node communication: what may go to another LP goes first.
        (Some(persistent), Some(volatile)) if has_priority(persistent, volatile, domains, lp) => {
            Some(persistent)
        }
        // Rule 4, least time stamp first: in all other cases, the next volatile event.
        (_, Some(volatile)) => Some(volatile),
    }
}

/// A persistent event wins a tie of time stamps. Within a domain the kernel's total order decides,
/// since there the order of simultaneous events is part of the result.
#[inline]
fn has_priority(persistent: EventHandle, volatile: EventHandle, domains: &Domains, lp: &Lp) -> bool {
    let (persistent, volatile) = (lp.event(persistent), lp.event(volatile));
    let is_tie = persistent.key.receive == volatile.key.receive;
    persistent.key < volatile.key || (is_tie && domains.of(persistent.target).is_none())
}
