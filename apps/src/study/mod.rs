//! Studies: many runs of one model, and their report.
