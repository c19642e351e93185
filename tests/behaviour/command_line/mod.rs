//! The programs, as a user runs them.
