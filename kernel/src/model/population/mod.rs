//! Runs a [`crate::Model`] through the layer seam: one plain state for each object.

mod decoding;
mod inverse_check;
mod marks;
mod member;
mod objects;
mod plain;

pub(crate) use decoding::Checking;
pub(crate) use objects::Population;
pub(crate) use plain::Plain;
