//! The words that every other part uses: time, identities, events, values, random streams and digests.

mod digest;
mod distributions;
pub(crate) mod encoding;
mod event;
mod ids;
mod lp_map;
mod pool;
mod random;
mod stamp;
mod time;
mod value;

pub use digest::Digest;
pub use event::{Event, EventHandle, EventKey, Events};
pub(crate) use event::{SendCount, Status};
pub use ids::{LpId, ObjectId, ObjectMap};
pub(crate) use lp_map::LpMap;
pub(crate) use pool::Pool;
pub use random::Random;
pub use stamp::Stamp;
pub use time::{ParseTimeError, Time};
pub use value::Value;
