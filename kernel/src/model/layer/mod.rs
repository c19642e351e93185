//! The seam between the untyped kernel and a model's typed states and payloads.

mod beacon;
mod execution;
mod notes;
mod objects;
mod originals;
pub(crate) mod scratch;
mod statistic_names;
mod store;

pub(crate) use beacon::Beacon;
pub use execution::Execution;
pub(crate) use notes::Notes;
pub use notes::SaveFlag;
pub use objects::{Data, Domain, Objects, Undoing};
pub use originals::{Originals, acts_otherwise};
pub(crate) use store::{Desk, Parcel, Store, Typed};
