//! DEVS.
