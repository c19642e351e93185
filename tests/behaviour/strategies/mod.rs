//! Protocols, state managers and throttles.

mod conservative;
mod declarations;
mod hidden_state;
mod random_models;
mod rollbacks;
mod script;
mod state_saving;
mod tangle;
mod throttles;
mod unsynchronised;
