//! Lazy cancellation: a rollback holds its anti-messages back, and drops each one whose event is
//! sent again unchanged.
//!
//! A held send is cancelled before the LP runs, or reports to GVT, anything later than its send
//! time. So the floor that the LP reports is never above an anti-message that it holds.

use std::collections::BTreeMap;

use warpline_kernel::history::Sent;
use warpline_kernel::protocol::EventKey;
use warpline_kernel::{ObjectId, Stamp};

/// By send time, sender and count: what running the sender again would repeat.
#[derive(Default)]
pub(super) struct HeldSends(BTreeMap<(Stamp, ObjectId, u32), Sent>);

impl HeldSends {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn hold(&mut self, key: &EventKey, sent: Sent) {
        self.0.insert((key.send, key.sender, key.count), sent);
    }

    /// The held send that was made in the place of this new one.
    pub(super) fn take_counterpart(&mut self, key: &EventKey) -> Option<Sent> {
        self.0.remove(&(key.send, key.sender, key.count))
    }

    /// The earliest held send, if the LP has gone past its send time without repeating it.
    pub(super) fn pop_sent_before(&mut self, now: Stamp) -> Option<Sent> {
        self.0.first_entry().filter(|first| first.key().0 < now).map(|first| first.remove())
    }
}
