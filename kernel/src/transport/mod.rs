//! Transports: they carry packets between LPs, and own all the waiting.
//!
//! Each LP is a [`runner`], which [`threads`] or [`simulated`] drives. It exchanges nothing but
//! [`messages`] with the other LPs and with the run's supervisor.

mod exchange;
mod messages;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod network;
mod runner;
pub(crate) mod simulated;
pub(crate) mod threads;

pub(crate) use exchange::{Exchange, Peers};
pub(crate) use messages::{Health, Load, News, Order, Position, Pulse, Wish};
pub(crate) use runner::Assemble;
pub(crate) use simulated::DEADLOCK;
