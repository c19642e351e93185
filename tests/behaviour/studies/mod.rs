//! Sweeps, their reports and the metrics.
