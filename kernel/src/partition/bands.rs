//! Narrow bands of rows, dealt to the LPs in turn.
//!
//! A front that crosses a grid keeps one strip busy at a time, but it lies across many bands.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use super::strips::in_bands;
use super::{Partitioner, Topology};
use crate::LpId;
use crate::input::Diagnostic;
use crate::registry::Plugin;

inventory::submit!(
    Plugin::new("partition", "bands", "each grid in narrow bands of rows, dealt to the LPs in turn")
        .options(&[("rows", "the least height of a band, in a grid that has that much for each LP")])
);

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Bands {
    rows: NonZeroUsize,
}

impl Default for Bands {
    fn default() -> Bands {
        Bands { rows: const { NonZeroUsize::new(60).unwrap() } }
    }
}

#[typetag::serde(name = "bands")]
impl Partitioner for Bands {
    fn assign(&self, model: &dyn Topology, lps: usize) -> Result<Vec<LpId>, Diagnostic> {
        Ok(in_bands(model, lps, |grid| grid.shape.first().map_or(0, |&rows| rows / self.rows / lps).max(1)))
    }
}
