//! What a balancer is, and what it is told.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::model::{Placement, Topology};
use crate::results::Reading;
use crate::strategies::registry::Plugin;
use crate::strategies::tagging::plugin_trait;
use crate::vocabulary::LpId;

/// What all the LPs have committed since the last survey. Durations are on their clocks, which are
/// modelled on the simulated cluster.
#[non_exhaustive]
pub struct Survey<'a> {
    /// The model.
    pub model: &'a dyn Topology,
    /// Where its objects live.
    pub placement: &'a Placement,
    /// A sample of their work and their messages.
    pub readings: Vec<Reading>,
    /// How long the work took.
    pub span: Duration,
    /// How long the run has had this placement.
    pub age: Duration,
    /// How long it will go on at its present pace, if it has an end time.
    pub left: Option<Duration>,
    /// How long the run stands still for a move: as long as for the last, or else a guess.
    pub move_cost: Duration,
    /// What a message between two LPs costs each of them.
    pub message_cost: Duration,
    /// Whether the clocks are real ones, on which a core can be slow for a while through no fault of the model.
    pub is_noisy: bool,
}

/// Decides for a whole run when objects move, and where. It reads no clock but those of its surveys.
pub trait Balancer {
    /// How long to wait for the next survey.
    fn period(&mut self) -> Duration;

    /// The new LP of each of the model's objects, in order, or `None` to leave them where they are.
    fn review(&mut self, survey: Survey<'_>) -> Option<Vec<LpId>>;
}

plugin_trait! {
    table = balance;

    /// A balancer's options, as read from its table.
    pub trait BalancePlugin: Send + Sync {
        /// The balancer for a run on several LPs, or `None` if it would never move anything.
        fn build(&self) -> Option<Box<dyn Balancer>>;
    }
}

inventory::submit!(Plugin::new("balance", "none", "every object stays where the partitioner put it"));

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fixed {}

#[typetag::serde(name = "none")]
impl BalancePlugin for Fixed {
    fn build(&self) -> Option<Box<dyn Balancer>> {
        None
    }
}
