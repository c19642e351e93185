//! What a rollback cancels at once, and what it holds back in the hope that it is sent again.
//!
//! A held send is cancelled before the LP runs, or reports to GVT, anything later than its send
//! time. So the floor that the LP reports is never above an anti-message that it holds.

use std::collections::BTreeMap;

use warpline_kernel::history::Sent;
use warpline_kernel::protocol::{Event, EventKey};
use warpline_kernel::{ObjectId, Stamp};

/// When the sends of an undone event are cancelled. No answer can change the result.
pub trait Cancellation {
    /// Whether to hold back the anti-message for `send`. It then goes only if running the sender again
    /// does not repeat the send.
    fn holds_back(&mut self, send: &Event) -> bool;

    /// Hears how a send that was held back has ended: repeated, or cancelled after all.
    fn settled(&mut self, _send: &Event, _is_repeated: bool) {}
}

/// Cancels every send at the rollback, as Jefferson does.
pub struct Aggressive;

impl Cancellation for Aggressive {
    fn holds_back(&mut self, _send: &Event) -> bool {
        false
    }
}

/// Cancels only what is not sent again (A. Gafni, "Rollback mechanisms for optimistic distributed
/// simulation systems", 1988).
pub struct Lazy;

impl Cancellation for Lazy {
    fn holds_back(&mut self, _send: &Event) -> bool {
        true
    }
}

/// By send time, sender and count: what running the sender again would repeat.
#[derive(Default)]
pub(super) struct HeldSends(BTreeMap<(Stamp, ObjectId, u32), Sent>);

impl HeldSends {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn hold(&mut self, key: &EventKey, sent: Sent) {
        self.0.insert((key.send, key.sender, key.count), sent);
    }

    /// The held send that was made in the place of this new one.
    #[inline]
    pub(super) fn take_counterpart(&mut self, key: &EventKey) -> Option<Sent> {
        if self.is_empty() {
            return None;
        }
        self.0.remove(&(key.send, key.sender, key.count))
    }

    /// The earliest held send, if the LP has gone past its send time without repeating it.
    pub(super) fn pop_sent_before(&mut self, now: Stamp) -> Option<Sent> {
        self.0.first_entry().filter(|first| first.key().0 < now).map(|first| first.remove())
    }
}
