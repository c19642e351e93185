//! The keys that `timewarp` and `ltw` share.

use std::num::{NonZeroU64, NonZeroUsize};

use serde::{Deserialize, Serialize};
use warpline_kernel::Config;
use warpline_kernel::protocol::{Lp, Mail};

use crate::optimistic::{Lazy, Parts, SafeTime};

pub(crate) const CANCELLATION: (&str, &str) =
    ("cancellation", "aggressive: cancel at the rollback; lazy: only what running again does not send again");
pub(crate) const BATCH: (&str, &str) = ("batch", "events between two looks at the mail");
pub(crate) const HISTORY_BUDGET: (&str, &str) =
    ("history_budget", "uncommitted events at which an LP waits for GVT");
pub(crate) const USE_LOOKAHEAD: (&str, &str) =
    ("use_lookahead", "safe time: keep no history of events that the model's lookahead shows to be safe");
pub(crate) const SAFE_TIME_LPS: (&str, &str) = (
    "safe_time_lps",
    "the most LPs on which safe time is used; by default 8 if all are linked, and any with few links",
);

/// Promises go to every neighbour. By default there may be so many LPs that are all linked, or any number
/// with up to so many neighbours each.
const USUAL_SAFE_TIME_LPS: usize = 8;
const FEW_NEIGHBOURS: usize = 32;
const MOST_ADVISED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cancellation {
    Aggressive,
    Lazy,
}

pub(crate) struct Keys {
    pub(crate) cancellation: Cancellation,
    pub(crate) batch: NonZeroUsize,
    pub(crate) history_budget: NonZeroU64,
    pub(crate) use_lookahead: bool,
    pub(crate) safe_time_lps: Option<NonZeroUsize>,
}

impl Keys {
    pub(crate) fn parts(&self, config: &Config, lp: &mut Lp) -> Parts {
        let mut parts = Parts::new(config, lp);
        (parts.batch, parts.history_budget) = (self.batch, self.history_budget);
        if self.cancellation == Cancellation::Lazy {
            parts.cancellation = Box::new(Lazy);
        }
        let (lps, most) = (lp.lps(), self.safe_time_lps.map_or(USUAL_SAFE_TIME_LPS, NonZeroUsize::get));
        let has_few_links = lp.most_neighbours().is_some_and(|most| most <= FEW_NEIGHBOURS);
        if !self.use_lookahead || !SafeTime::is_of_use(lp) {
            return parts;
        }
        if lps <= most || has_few_links && self.safe_time_lps.is_none() {
            parts.commitment = Some(Box::new(SafeTime::new(lp)));
        } else {
            let cure = match lps <= MOST_ADVISED {
                true => format!("Set protocol.safe_time_lps = {lps} to have it"),
                false => "It needs each LP to have few links, as by `Model::targets`: see to that".to_owned(),
            };
            lp.notify(format!(
                "safe time is off on more than {most} LPs, so every event keeps a history. {cure}, or set \
                 protocol.use_lookahead = false"
            ));
        }
        parts
    }
}
