//! Transports, GVT, schedulers, partitioners and the conformance checks.

mod conformance;
mod faulty;
mod gvt_invariant;
mod hopping;
mod schedulers;
mod simulated_cluster;
