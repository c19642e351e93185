//! What a synchronisation protocol is, and all that it works with. Table `[protocol]`.

pub use crate::event::{Event, EventHandle, EventKey, Events};
pub use crate::lp::{Arrival, Effects, Executed, Lp, Mail, Signal, Snapshot, Topic};
pub use crate::queue::InstantQueue;

use crate::Config;
use crate::input::Diagnostic;

/// What a protocol says after a batch of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// There may be more to do at once.
    Busy,
    /// There is nothing to do until a message arrives, or until the time set with [`Lp::wake_at`].
    Waiting,
    /// Everything before [`Lp::end`] is committed, and no other LP needs this one any more.
    Done,
}

/// One LP's side of a protocol: a state machine that never blocks, so that any transport can drive it.
pub trait Protocol {
    /// Takes in what has arrived, and does a bounded batch of work.
    fn step(&mut self, lp: &mut Lp) -> Step;

    /// Takes in what was still on its way when every LP was done, so that a checkpoint holds each
    /// pending event once. By default, events join the input queue and signals are dropped.
    fn settle(&mut self, lp: &mut Lp) {
        while let Some(arrival) = lp.receive() {
            if let Arrival::Event { handle, .. } = arrival {
                lp.enqueue(handle);
            }
        }
    }
}

/// A protocol's options, as read from its table.
#[typetag::serde(tag = "type")]
pub trait ProtocolPlugin: Send + Sync {
    /// The protocol for one LP. The objects have started: their first events wait in [`Lp::next_sent`].
    ///
    /// # Errors
    /// If the protocol cannot be right for this model or config.
    fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic>;

    /// Whether it runs on more than one LP. If not, `run.lps` is ignored.
    fn is_parallel(&self) -> bool {
        true
    }

    /// Whether it leaves synchronisation to the model, so that a layer should do its own.
    fn is_unsynchronised(&self) -> bool {
        false
    }

    /// Whether it keeps no history of the messages within a lightweight domain, so that they may
    /// be direct calls. That is so for every protocol that never rolls back.
    fn allows_direct_calls(&self) -> bool {
        false
    }
}
