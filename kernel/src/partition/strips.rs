//! Even strips, as in the PCD++ papers.

use serde::{Deserialize, Serialize};

use super::{Partitioner, Topology};
use crate::LpId;
use crate::input::Diagnostic;
use crate::registry::Plugin;

inventory::submit!(Plugin::new(
    "partition",
    "strips",
    "each grid in even bands of rows; other objects in even runs"
));

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Strips {}

#[typetag::serde(name = "strips")]
impl Partitioner for Strips {
    fn assign(&self, model: &dyn Topology, lps: usize) -> Result<Vec<LpId>, Diagnostic> {
        let mut homes = loose_objects_in_runs(model, lps);
        for grid in model.grids().iter().filter(|grid| !grid.objects().is_empty()) {
            let cells = &mut homes[grid.objects()];
            // With fewer rows than LPs, rows are cut too.
            let rows = grid.shape.first().copied().filter(|&rows| rows >= lps).unwrap_or(cells.len());
            for (row, cells) in cells.chunks_mut(cells.len() / rows).enumerate() {
                cells.fill(share(row, rows, lps));
            }
        }
        Ok(homes)
    }
}

/// The LP of the `index`th of `count` things that are dealt out in even runs.
pub(super) fn share(index: usize, count: usize, lps: usize) -> LpId {
    LpId((index as u64 * lps as u64 / count as u64) as u16)
}

/// The numbers of the objects that are in no grid.
pub(super) fn loose_objects(model: &dyn Topology) -> Vec<usize> {
    let (mut loose, mut next) = (Vec::new(), 0);
    for grid in model.grids() {
        loose.extend(next..grid.objects().start);
        next = grid.objects().end;
    }
    loose.extend(next..model.objects() as usize);
    loose
}

/// Homes for the objects that are in no grid. The others are left on LP 0.
pub(super) fn loose_objects_in_runs(model: &dyn Topology, lps: usize) -> Vec<LpId> {
    let (mut homes, loose) = (vec![LpId(0); model.objects() as usize], loose_objects(model));
    for (index, &object) in loose.iter().enumerate() {
        homes[object] = share(index, loose.len(), lps);
    }
    homes
}
