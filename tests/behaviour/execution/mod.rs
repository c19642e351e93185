//! Transports, GVT, schedulers, partitioners and the conformance checks.
