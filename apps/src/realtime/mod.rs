//! Runs at the pace of the wall clock.
