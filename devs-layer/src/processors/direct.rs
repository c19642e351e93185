//! The flat architecture where no history is kept of the messages within an LP.
//!
//! They are calls then, counted and logged as if they were sent. A round takes two events: the Node
//! Coordinator's wake-up call, and the * that waits for whatever other LPs send.

use warpline_kernel::scheduler::Scheduler;
use warpline_kernel::{Stamp, Time};

use super::border::Border;
use super::group::Group;
use super::message::{COLLECT, EXCHANGE, INITIALISE, Message, MessageKind, Run};
use super::node::Node;
use super::place::{Place, clip};
use super::root;
use super::round::{EXPORTS, Round};
use super::steps;
use super::sweep::Sweep;
use crate::ensemble::{is_compact, span};
use crate::plan::{OUTSIDE, Parcel, Plan, Segment};

/// More models than this are faster to visit in the order of their addresses.
const FITS_IN_CACHE: usize = 4096;

pub(super) struct Direct {
    pub(super) sweep: Sweep,
    /// The members on other LPs whose values are on a board here, in order.
    pub(super) ghosts: Vec<u32>,
    /// The objects here whose values go to another LP, or out of the model.
    exporters: Vec<u32>,
    is_initialised: bool,
    due: Vec<u32>,
}

/// The segment of the first of `objects`, and how many of them in a row lie in it.
#[inline]
fn first_run(plan: &Plan, objects: &[u32]) -> Option<(Segment, usize)> {
    let segment = plan.segment(*objects.first()?);
    let stray = || objects.iter().position(|object| !(segment.first..segment.end).contains(object));
    Some((segment, if plan.segments.len() == 1 { None } else { stray() }.unwrap_or(objects.len())))
}

impl Direct {
    pub(super) fn new(place: &Place, groups: &[Box<dyn Group>], scheduler: Box<dyn Scheduler>) -> Direct {
        let plan = &place.plan;
        let (mut round, mut ghosts) = (Round::new(plan.objects as usize), Vec::new());
        for segment in plan.segments.iter().filter(|_| place.placement.lps() > 1) {
            for objects in clip(&place.objects, segment.first..segment.end) {
                groups[segment.kind].survey(objects, segment.shift, place, &mut round, &mut ghosts);
            }
        }
        ghosts.sort_unstable();
        ghosts.dedup();
        for object in plan.sources().filter(|&object| place.is_local(object)) {
            if plan.routes.leaving(object).iter().any(|route| !place.is_local(route.target)) {
                round.included.flags[object as usize] |= EXPORTS;
            }
        }
        let exports = |object: &u32| round.included.flags[*object as usize] != 0;
        let exporters = place.objects.iter().cloned().flatten().filter(exports).collect();
        let mut sweep = Sweep::new(round, scheduler);
        if is_compact(&place.objects) {
            sweep.prefer_huge_pages(span(&place.objects));
        }
        Direct { sweep, ghosts, exporters, is_initialised: false, due: Vec::new() }
    }

    /// Runs an event of the Node Coordinator or the Flat Coordinator.
    #[inline]
    pub(super) fn handle(
        &mut self,
        node: &mut Node,
        groups: &mut [Box<dyn Group>],
        place: &Place,
        message: &Message,
        run: &mut Run<'_>,
    ) {
        match message {
            Message::Wake if !node.wake(place, run) => return,
            Message::Wake => {
                self.begin_round(node, groups, place, run);
                node.order_transition(place, run);
            }
            Message::External(parcel) => {
                self.take_in(parcel, groups, place, run);
                node.order_transition(place, run);
            }
            Message::Transition => {
                self.transition(groups, place, run);
                self.end_round(node, place, run);
                return run.touch(place.node(place.lp));
            }
            Message::Initialise => {
                self.initialise(groups, place, run);
                self.end_round(node, place, run);
            }
            Message::Leaving(port, parcel) => return root::write_output(*port, parcel, run),
            _ => return,
        }
        run.touch(place.flat());
    }

    fn initialise(&mut self, groups: &mut [Box<dyn Group>], place: &Place, run: &mut Run<'_>) {
        run.count_calls(1);
        let is_logged = run.is_recording(MessageKind::External.channel());
        let kinds = place.plan.kinds.iter().zip(&*groups);
        let needs_bags = kinds.map(|(kind, group)| {
            kind.neighbour_ports() > 0 && (is_logged || !group.members().shares_board())
        });
        self.sweep.round.bags.hears_by_bag = needs_bags.collect();
        self.sweep.is_logged = steps::is_logged(run);
        for segment in &place.plan.segments {
            for objects in clip(&place.objects, segment.first..segment.end) {
                groups[segment.kind].initialise(objects, segment.shift, place, &mut self.sweep, run);
            }
        }
        self.is_initialised = true;
    }

    #[inline]
    fn begin_round(
        &mut self,
        node: &mut Node,
        groups: &mut [Box<dyn Group>],
        place: &Place,
        run: &mut Run<'_>,
    ) {
        let now = run.now().time();
        while let Some(parcel) = node.take_event(place, now) {
            self.take_in(parcel, groups, place, run);
        }
        if node.has_imminent(now) {
            run.count_calls(2);
            self.sweep.schedule.agenda.take_due(now, &mut self.due);
            // The agenda's order depends on past rollbacks, and a replay must send the same.
            if !self.exporters.is_empty() || self.due.len() > FITS_IN_CACHE {
                self.due.sort();
            }
            let mut rest = &self.due[..];
            while let Some((segment, length)) = first_run(&place.plan, rest) {
                groups[segment.kind].collect(&rest[..length], segment, place, &mut self.sweep, run);
                rest = &rest[length..];
            }
        }
    }

    fn take_in(&mut self, parcel: &Parcel, groups: &mut [Box<dyn Group>], place: &Place, run: &mut Run<'_>) {
        if parcel.origin.object != OUTSIDE {
            let segment = place.plan.segment(parcel.origin.object);
            groups[segment.kind].hear(parcel, segment.shift, place, &mut self.sweep, run);
        }
        self.sweep.round.bags.posted.emissions.push(parcel.emission());
        run.count_calls(1);
    }

    #[inline]
    fn transition(&mut self, groups: &mut [Box<dyn Group>], place: &Place, run: &mut Run<'_>) {
        let inputs = self.sweep.round.bags.fill(place, &mut self.sweep.round.included);
        self.sweep.schedule.core.tally.inputs += inputs;
        run.count_calls(inputs);
        while let Some(crowd) = self.sweep.round.crowds.pop() {
            groups[crowd.segment.kind].transition_crowd(crowd, &mut self.sweep, run);
        }
        let (mut start, end) = (0, std::mem::take(&mut self.sweep.round.included.count));
        while let Some((segment, length)) =
            first_run(&place.plan, &self.sweep.round.included.objects[start..end])
        {
            groups[segment.kind].transition(start..start + length, segment.shift, &mut self.sweep, run);
            start += length;
        }
        self.sweep.round.clear();
    }

    #[inline]
    fn end_round(&mut self, node: &mut Node, place: &Place, run: &mut Run<'_>) {
        if let Some(border) = &mut self.sweep.border {
            border.end_round();
        }
        let due = self.sweep.schedule.agenda.earliest();
        if due != run.now().time() {
            run.end_slice();
        }
        run.count_calls(1);
        node.advance(place, due, run);
    }

    /// A floor under what this LP sends by itself: when a model on its border is due, or when input
    /// from within could make one emit. `reaction` is the floor for the latter.
    pub(super) fn earliest_output(&mut self, next: Stamp, reaction: Stamp) -> Stamp {
        if self.exporters.is_empty() {
            return Stamp::INFINITY;
        }
        if !self.is_initialised || next.phase() == INITIALISE && next.time() == Time::ZERO {
            return Stamp::ZERO.in_phase(EXCHANGE);
        }
        let Sweep { schedule, round, border, .. } = &mut self.sweep;
        let is_mid_round = round.is_under_way();
        let border =
            border.get_or_insert_with(|| Border::new(&self.exporters, &schedule.agenda, is_mid_round));
        let own = match border.earliest(&schedule.agenda) {
            due if due > next.time() => Stamp::at(due),
            _ if next.phase() <= COLLECT => next,
            _ => next.next_round(),
        };
        own.in_phase(EXCHANGE).min(reaction)
    }
}
