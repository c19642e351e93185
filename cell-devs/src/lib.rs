//! Cell-DEVS.
mod cdpp;
mod lanes;
mod language;
mod rule;

pub use rule::Cell;
