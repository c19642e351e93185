//! Transports, GVT, schedulers, partitioners and the conformance checks.

mod hopping;
mod simulated_cluster;
