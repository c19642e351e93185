//! What every processor on one LP knows of the run.
//!
//! The model's objects come first. Root follows them. In the flat architecture each LP's Node
//! Coordinator and Flat Coordinator then follow, in pairs.

use std::ops::Range;
use std::sync::Arc;

use warpline_kernel::layer::Site;
use warpline_kernel::partition::Placement;
use warpline_kernel::{LpId, ObjectId, Time};

use crate::Options;
use crate::options::OutputRoute;
use crate::plan::{OUTSIDE, Parcel, Plan};

pub(crate) struct Place {
    pub(super) plan: Arc<Plan>,
    pub(super) placement: Arc<Placement>,
    pub(super) lp: LpId,
    /// The atomic models and cells here.
    pub(super) objects: Vec<Range<u32>>,
    /// The external events that reach them.
    events: Vec<u32>,
    /// How many of the model's events a checkpoint has seen already.
    pub(super) past_events: usize,
    pub(super) is_resumed: bool,
    outputs: OutputRoute,
}

/// The parts of ascending `runs` that lie within `bounds`.
pub(super) fn clip(runs: &[Range<u32>], bounds: Range<u32>) -> impl Iterator<Item = Range<u32>> {
    let runs = runs[runs.partition_point(|run| run.end <= bounds.start)..].iter();
    let runs = runs.take_while(move |run| run.start < bounds.end);
    runs.map(move |run| run.start.max(bounds.start)..run.end.min(bounds.end)).filter(|run| !run.is_empty())
}

impl Place {
    pub(super) fn new(plan: &Arc<Plan>, options: Options, site: &Site<'_>) -> Place {
        let mut place = Place {
            plan: Arc::clone(plan),
            placement: Arc::clone(site.placement),
            lp: site.lp,
            objects: clip(site.placement.objects_on(site.lp), 0..plan.objects).collect(),
            events: Vec::new(),
            past_events: site
                .checkpoint
                .map_or(0, |checkpoint| plan.events.partition_point(|(time, _)| *time <= checkpoint.time())),
            is_resumed: site.checkpoint.is_some(),
            outputs: options.outputs,
        };
        let arrives = |&index: &u32| {
            let routes = plan.routes.of(plan.events[index as usize].1.origin);
            routes.iter().any(|route| place.is_local(route.target))
        };
        place.events = (place.past_events as u32..plan.events.len() as u32).filter(arrives).collect();
        place
    }

    #[inline]
    pub(super) fn lp_of(&self, object: u32) -> LpId {
        self.placement.lp_of(ObjectId(object))
    }

    #[inline]
    pub(super) fn is_local(&self, object: u32) -> bool {
        object != OUTSIDE && self.lp_of(object) == self.lp
    }

    #[inline]
    pub(super) fn event(&self, index: usize) -> Option<&(Time, Parcel)> {
        self.events.get(index).map(|&index| &self.plan.events[index as usize])
    }

    #[inline]
    pub(super) fn root(&self) -> ObjectId {
        ObjectId(self.plan.objects)
    }

    #[inline]
    pub(super) fn node(&self, lp: LpId) -> ObjectId {
        ObjectId(self.plan.objects + 1 + 2 * u32::from(lp.0))
    }

    #[inline]
    pub(super) fn flat(&self) -> ObjectId {
        ObjectId(self.node(self.lp).0 + 1)
    }

    pub(super) fn output_writer(&self) -> ObjectId {
        if self.outputs == OutputRoute::Node { self.node(self.lp) } else { self.root() }
    }
}
