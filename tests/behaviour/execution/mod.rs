//! Transports, GVT, schedulers, partitioners and the conformance checks.

mod conformance;
mod faulty;
mod hopping;
mod simulated_cluster;
