//! The default: strips, unless a large grid's activity spreads from a few cells.
//!
//! Such a front keeps one strip busy at a time, but it lies across many narrow bands, so those are
//! dealt to the LPs in turn. Where all cells are busy, their longer borders would only cost messages.
//!
//! In a model with no grid, a cut moves some way if it then crosses only links with far more lookahead.

use serde::{Deserialize, Serialize};

use super::Partitioner;
use super::strips::in_bands;
use crate::input::Diagnostic;
use crate::model::{Grid, Topology};
use crate::strategies::registry::Plugin;
use crate::vocabulary::LpId;

inventory::submit!(Plugin::new(
    "partition",
    "auto",
    "strips, cut where links have most lookahead; narrow bands of a large grid that starts alike"
));

/// The least height of a band, which leaves one row in thirty on a border.
const ROWS: usize = 60;
/// More than this balance a front no better.
const MAX_BANDS_EACH: usize = 8;
/// A cut moves by up to this part of an LP's share, to gain this many times the lookahead.
const REACH_PERCENT: usize = 40;
const FAR_MORE: u64 = 16;
/// The links of a larger model would take long to visit, and its LPs have many events in any lookahead.
const MOST_SURVEYED: usize = 1 << 14;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Auto {}

#[typetag::serde(name = "auto")]
impl Partitioner for Auto {
    fn assign(&self, model: &dyn Topology, lps: usize) -> Result<Vec<LpId>, Diagnostic> {
        let bands_each = |grid: &Grid| match grid.shape.first() {
            Some(rows) if model.starts_alike(grid) => (rows / ROWS / lps).clamp(1, MAX_BANDS_EACH),
            _ => 1,
        };
        let mut homes = in_bands(model, lps, bands_each);
        if model.grids().is_empty() && homes.len() <= MOST_SURVEYED {
            move_cuts(&mut homes, lps, &short_links_across(model).unwrap_or_default());
        }
        Ok(homes)
    }
}

/// For the cut before each object, how many links of little lookahead cross it. `None` unless the model
/// declares its links, and some have far more than others.
fn short_links_across(model: &dyn Topology) -> Option<Vec<i64>> {
    let (mut least, mut most) = (u64::MAX, 0);
    let is_declared = model.links(&mut |sender, target| {
        let nanos = model.lookahead(sender, target).as_nanos();
        (least, most) = (least.min(nanos), most.max(nanos));
    });
    let long = least.checked_mul(FAR_MORE).filter(|&long| is_declared && (1..=most).contains(&long))?;
    let mut across = vec![0; model.objects() as usize + 1];
    model.links(&mut |sender, target| {
        if model.lookahead(sender, target).as_nanos() < long {
            across[sender.min(target).index() + 1] += 1;
            across[sender.max(target).index() + 1] -= 1;
        }
    });
    (1..across.len()).for_each(|cut| across[cut] += across[cut - 1]);
    Some(across)
}

/// Moves each cut between even runs to the nearest place that no short link crosses, if one is near.
fn move_cuts(homes: &mut [LpId], lps: usize, across: &[i64]) {
    let reach = homes.len() / lps * REACH_PERCENT / 100;
    for cut in Vec::from_iter((1..homes.len()).filter(|&cut| homes[cut - 1] != homes[cut])) {
        let mut near = (0..=reach).flat_map(|step| [cut - step, cut + step]);
        if let Some(better) = near.find(|&place| across.get(place) == Some(&0)) {
            let gainer = homes[if better < cut { cut } else { cut - 1 }];
            homes[better.min(cut)..better.max(cut)].fill(gainer);
        }
    }
}
