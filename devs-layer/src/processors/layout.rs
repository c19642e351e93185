//! The layout of a run as one LP's processors know it: which objects are here, and the ids of the rest.
//!
//! The model's objects come first. Root follows them. In the flat architecture each LP's Node
//! Coordinator and Flat Coordinator then follow, in pairs.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use warpline_kernel::layer::Site;
use warpline_kernel::partition::Placement;
use warpline_kernel::{LpId, ObjectId, Time};

use crate::model::emission::{OUTSIDE, Parcel};
use crate::options::{Options, OutputRoute};
use crate::plan::Plan;

pub(crate) struct Layout {
    pub(crate) plan: Arc<Plan>,
    pub(crate) placement: Arc<Placement>,
    pub(crate) lp: LpId,
    /// The atomic models and cells here.
    pub(crate) objects: Vec<Range<u32>>,
    /// The external events that reach them.
    events: Vec<u32>,
    /// How many of the model's events a checkpoint has seen already.
    pub(crate) past_events: usize,
    pub(crate) is_resumed: bool,
    outputs: OutputRoute,
}

/// The parts of ascending `runs` that lie within `bounds`.
pub(crate) fn clip(runs: &[Range<u32>], bounds: Range<u32>) -> impl Iterator<Item = Range<u32>> {
    let runs = runs[runs.partition_point(|run| run.end <= bounds.start)..].iter();
    let runs = runs.take_while(move |run| run.start < bounds.end);
    runs.map(move |run| run.start.max(bounds.start)..run.end.min(bounds.end)).filter(|run| !run.is_empty())
}

impl Layout {
    pub(crate) fn new(plan: &Arc<Plan>, options: Options, site: &Site<'_>) -> Layout {
        let mut layout = Layout {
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
            routes.iter().any(|route| layout.is_local(route.target))
        };
        layout.events = (layout.past_events as u32..plan.events.len() as u32).filter(arrives).collect();
        layout
    }

    #[inline]
    pub(crate) fn lp_of(&self, object: u32) -> LpId {
        self.placement.lp_of(ObjectId(object))
    }

    #[inline]
    pub(crate) fn is_local(&self, object: u32) -> bool {
        object != OUTSIDE && self.lp_of(object) == self.lp
    }

    #[inline]
    pub(crate) fn event(&self, index: usize) -> Option<&(Time, Parcel)> {
        self.events.get(index).map(|&index| &self.plan.events[index as usize])
    }

    #[inline]
    pub(crate) fn root(&self) -> ObjectId {
        ObjectId(self.plan.objects)
    }

    #[inline]
    pub(crate) fn node(&self, lp: LpId) -> ObjectId {
        ObjectId(self.plan.objects + 1 + 2 * u32::from(lp.0))
    }

    #[inline]
    pub(crate) fn flat(&self) -> ObjectId {
        ObjectId(self.node(self.lp).0 + 1)
    }

    /// The LPs that the values of these objects reach.
    pub(crate) fn receivers(&self, objects: impl Iterator<Item = u32>) -> Vec<LpId> {
        let mut lps = BTreeSet::new();
        for object in objects {
            self.plan.each_receiver(object, |target| {
                lps.insert(self.lp_of(if target == OUTSIDE { self.output_writer().0 } else { target }));
            });
        }
        lps.into_iter().collect()
    }

    pub(crate) fn output_writer(&self) -> ObjectId {
        if self.outputs == OutputRoute::Node { self.node(self.lp) } else { self.root() }
    }
}
