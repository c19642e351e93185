//! Protocols, state managers and throttles.

mod buckets;
mod conservative;
mod declarations;
mod dynamic_lookahead;
mod hidden_state;
mod history_budget;
mod logged;
mod matrix;
mod notices;
mod pairwise;
mod random_models;
mod reverse;
mod rollbacks;
mod safe_time;
mod scaling;
mod script;
pub(crate) mod serde_attributes;
mod shipped_models;
mod state_saving;
mod statistics;
mod stop_condition;
mod tangle;
mod throttles;
mod timers;
mod unsynchronised;
