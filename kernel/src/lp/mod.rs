//! A logical process: the objects, queues and links that a protocol drives.

mod charging;
mod clock;
mod conservative;
mod driving;
mod effects;
mod gatherer;
pub mod history;
mod ledger;
mod links;
mod load_meter;
mod logical_process;
mod mail;
mod neighbourhood;
mod neighbours;
mod queue;
mod reach;
mod running;
mod saving;
mod starting;

pub(crate) use clock::{Clock, Cost, ModelledClock};
pub use ledger::Effects;
pub use logical_process::Lp;
pub(crate) use logical_process::Terms;
pub(crate) use mail::Packet;
pub use mail::{Arrival, Mail, Signal, Topic};
pub(crate) use neighbourhood::Neighbourhood;
pub use queue::{InstantQueue, Scheduler};
pub(crate) use reach::Reach;
pub use running::Executed;
pub use saving::{Saved, Snapshot};
