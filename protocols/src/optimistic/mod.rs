//! The parts of an optimistic protocol. `timewarp`, `ltw` and `btb` are built from these alone.
//!
//! To vary Time Warp, replace one of its [`Parts`]:
//!
//! | to change | implement | shipped |
//! |---|---|---|
//! | what to cancel, and when | [`Cancellation`] | [`Aggressive`], [`Lazy`] |
//! | how far to run ahead | [`Throttle`](warpline_kernel::throttle::Throttle) | those of `[throttle]` |
//! | when to commit | [`Gvt`](warpline_kernel::gvt::Gvt), and [`Commitment`] ahead of it | those of `[gvt]`; [`SafeTime`] |
//! | which event is next, and how states are kept | [`LocalControl`] | [`TimeWarp`] |
//!
//! A protocol with another step, such as one that sends no anti-messages, drives a [`Speculation`]
//! itself. That does speculative execution, rollback, coast-forward and fossil collection.

// One LP's own work.
mod control;
mod speculation;
mod time_warp;

// What a researcher replaces.
mod cancellation;
mod commitment;
mod parts;
mod patience;
mod safe_time;

// The step that joins them.
mod batch;
mod chase;
mod engine;
mod messages;
mod step;
mod stride;

pub use cancellation::{Aggressive, Cancellation, Lazy};
pub use commitment::Commitment;
pub use control::{LocalControl, Undone};
pub use parts::Parts;
pub use safe_time::SafeTime;
pub use speculation::Speculation;
pub use time_warp::TimeWarp;
