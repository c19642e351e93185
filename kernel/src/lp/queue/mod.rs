//! The queues of events that have not run yet.

mod input;
mod instant;
mod prefetcher;
mod scheduler;

pub(crate) use input::InputQueue;
pub use instant::InstantQueue;
pub(crate) use prefetcher::{FEW_OBJECTS, Prefetcher};
pub use scheduler::Scheduler;
