//! Cell-DEVS.
mod lanes;
mod rule;

pub use rule::Cell;
