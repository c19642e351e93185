//! The shipped models, real-time runs and the tutorials.
