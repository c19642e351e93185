//! Kernel.
mod digest;
pub mod input;
mod random;
mod time;
mod value;

pub use digest::Digest;
pub use random::Random;
pub use time::{ParseTimeError, Stamp, Time};
pub use value::Value;
