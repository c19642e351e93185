//! The queues of events that have not run yet.

mod input;
mod instant;

pub(crate) use input::InputQueue;
pub use instant::InstantQueue;
