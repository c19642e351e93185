//! Protocols, state managers and throttles.
