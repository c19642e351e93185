//! A round of direct calls, as the Node Coordinator and the Flat Coordinator make it together.

use std::ops::Range;

use warpline_kernel::scheduler::Scheduler;
use warpline_kernel::{Stamp, Time};

use super::coordinator_state::CoordinatorState;
use super::group::Group;
use super::lookahead::Border;
use super::round::Round;
use super::state_logs::StateLogs;
use super::synchronise_set::EXPORTS;
use crate::model::emission::{OUTSIDE, Parcel};
use crate::model::ensemble::{is_compact, span};
use crate::plan::{Plan, Segment};
use crate::processors::layout::{Layout, clip};
use crate::processors::message::{COLLECT, EXCHANGE, INITIALISE, Message, Run};
use crate::processors::message_log::{self, MessageKind};
use crate::processors::node_coordinator::NodeCoordinator;
use crate::processors::root;

/// More models than this are faster to visit in the order of their addresses.
const FITS_IN_CACHE: usize = 4096;

pub(crate) struct Direct {
    pub(crate) state: CoordinatorState,
    logs: StateLogs,
    /// The members on other LPs whose values are on a board here, in order.
    ghosts: Vec<u32>,
    /// The objects here whose values go to another LP, or out of the model.
    pub(crate) exporters: Vec<u32>,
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
    pub(crate) fn new(layout: &Layout, groups: &[Box<dyn Group>], scheduler: Box<dyn Scheduler>) -> Direct {
        let plan = &layout.plan;
        let (mut round, mut ghosts) = (Round::new(plan.objects as usize), Vec::new());
        for segment in plan.segments.iter().filter(|_| layout.placement.lps() > 1) {
            for objects in clip(&layout.objects, segment.first..segment.end) {
                groups[segment.kind].survey(objects, segment.shift, layout, &mut round, &mut ghosts);
            }
        }
        ghosts.sort_unstable();
        ghosts.dedup();
        for object in plan.sources().filter(|&object| layout.is_local(object)) {
            if plan.routes.leaving(object).iter().any(|route| !layout.is_local(route.target)) {
                round.included.flags[object as usize] |= EXPORTS;
            }
        }
        let exports = |object: &u32| round.included.flags[*object as usize] != 0;
        let exporters = layout.objects.iter().cloned().flatten().filter(exports).collect();
        let mut state = CoordinatorState::new(round, scheduler);
        if is_compact(&layout.objects) {
            state.prefer_huge_pages(span(&layout.objects));
        }
        let logs = StateLogs::new(plan, groups);
        state.schedule.keeps_journal = !logs.are_complete;
        Direct { state, logs, ghosts, exporters, is_initialised: false, due: Vec::new() }
    }

    /// The objects that must be saved one by one. The Flat Coordinator's save holds all the others.
    pub(crate) fn unlogged(&self, layout: &Layout, groups: &[Box<dyn Group>]) -> Vec<Range<u32>> {
        let is_unlogged = |segment: &Segment| groups[segment.kind].members().log_end().is_none();
        let segments = layout.plan.segments.iter().filter(|segment| is_unlogged(segment));
        let ghosts = self.ghosts.iter().copied().filter(|&ghost| is_unlogged(&layout.plan.segment(ghost)));
        let others = ghosts.chain([layout.node(layout.lp).0]).map(|object| object..object + 1);
        segments.flat_map(|segment| clip(&layout.objects, segment.first..segment.end)).chain(others).collect()
    }

    #[inline]
    pub(crate) fn save(&mut self, groups: &mut [Box<dyn Group>]) -> u32 {
        self.logs.save(groups);
        self.state.save()
    }

    pub(crate) fn restore(&mut self, groups: &mut [Box<dyn Group>], saved: u32) {
        self.logs.restore(groups, &mut self.state.schedule.agenda);
        self.state.restore(saved);
    }

    #[inline]
    pub(crate) fn discard(&mut self, groups: &mut [Box<dyn Group>], saved: u32) {
        self.logs.discard(groups, self.state.schedule.is_oldest(saved));
        self.state.discard(saved);
    }

    /// Runs an event of the Node Coordinator or the Flat Coordinator.
    #[inline]
    pub(crate) fn handle(
        &mut self,
        node: &mut NodeCoordinator,
        groups: &mut [Box<dyn Group>],
        layout: &Layout,
        message: &Message,
        run: &mut Run<'_>,
    ) {
        match message {
            Message::Wake if !node.wake(layout, run) => return,
            Message::Wake => {
                self.begin_round(node, groups, layout, run);
                node.order_transition(layout, run);
            }
            Message::External(parcel) => {
                self.take_in(parcel, groups, layout, run);
                node.order_transition(layout, run);
            }
            Message::Transition => {
                self.transition(groups, layout, run);
                self.end_round(node, layout, run);
                return run.touch(layout.node(layout.lp));
            }
            Message::Initialise => {
                self.initialise(groups, layout, run);
                self.end_round(node, layout, run);
            }
            Message::Leaving(port, parcel) => return root::write_output(*port, parcel, run),
            _ => return,
        }
        run.touch(layout.flat());
    }

    fn initialise(&mut self, groups: &mut [Box<dyn Group>], layout: &Layout, run: &mut Run<'_>) {
        run.count_calls(1);
        let is_logged = run.is_recording(MessageKind::External.channel());
        let kinds = layout.plan.kinds.iter().zip(&*groups);
        let needs_bags = kinds.map(|(kind, group)| {
            kind.neighbour_ports() > 0 && (is_logged || !group.members().shares_board())
        });
        self.state.round.routing.hears_by_bag = needs_bags.collect();
        self.state.is_logged = message_log::is_logged(run);
        for segment in &layout.plan.segments {
            for objects in clip(&layout.objects, segment.first..segment.end) {
                groups[segment.kind].initialise(objects, segment.shift, layout, &mut self.state, run);
            }
        }
        self.is_initialised = true;
    }

    #[inline]
    fn begin_round(
        &mut self,
        node: &mut NodeCoordinator,
        groups: &mut [Box<dyn Group>],
        layout: &Layout,
        run: &mut Run<'_>,
    ) {
        let now = run.now().time();
        while let Some(parcel) = node.take_event(layout, now) {
            self.take_in(parcel, groups, layout, run);
        }
        if node.has_imminent(now) {
            run.count_calls(2);
            self.state.schedule.agenda.take_due(now, &mut self.due);
            // The agenda's order depends on past rollbacks, and a replay must send the same.
            if !self.exporters.is_empty() || self.due.len() > FITS_IN_CACHE {
                self.due.sort();
            }
            run.work_for(&self.due, true);
            let mut rest = &self.due[..];
            while let Some((segment, length)) = first_run(&layout.plan, rest) {
                groups[segment.kind].collect(&rest[..length], segment, layout, &mut self.state, run);
                rest = &rest[length..];
            }
        }
    }

    fn take_in(
        &mut self,
        parcel: &Parcel,
        groups: &mut [Box<dyn Group>],
        layout: &Layout,
        run: &mut Run<'_>,
    ) {
        if parcel.origin.object != OUTSIDE {
            let segment = layout.plan.segment(parcel.origin.object);
            groups[segment.kind].hear(parcel, segment.shift, layout, &mut self.state, run);
        }
        self.state.round.routing.posted.emissions.push(parcel.emission());
        run.count_calls(1);
    }

    #[inline]
    fn transition(&mut self, groups: &mut [Box<dyn Group>], layout: &Layout, run: &mut Run<'_>) {
        let inputs = self.state.round.routing.fill(layout, &mut self.state.round.included);
        self.state.schedule.core.tally.inputs += inputs;
        run.count_calls(inputs);
        let Round { included, dense, .. } = &self.state.round;
        run.work_for(if dense.is_empty() { &included.objects[..included.count] } else { &self.due }, false);
        while let Some(dense) = self.state.round.dense.pop() {
            groups[dense.segment.kind].transition_dense(dense, &mut self.state, run);
        }
        let (mut start, end) = (0, std::mem::take(&mut self.state.round.included.count));
        while let Some((segment, length)) =
            first_run(&layout.plan, &self.state.round.included.objects[start..end])
        {
            groups[segment.kind].transition(start..start + length, segment.shift, &mut self.state, run);
            start += length;
        }
        self.state.round.clear();
    }

    #[inline]
    fn end_round(&mut self, node: &mut NodeCoordinator, layout: &Layout, run: &mut Run<'_>) {
        if let Some(border) = &mut self.state.border {
            border.end_round();
        }
        let due = self.state.schedule.agenda.earliest();
        if due != run.now().time() {
            run.end_slice();
        }
        run.count_calls(1);
        node.advance(layout, due, run);
    }

    /// A floor under what this LP sends by itself: when a model on its border is due, or when input
    /// from within could make one emit. `reaction` is the floor for the latter.
    pub(crate) fn earliest_output(&mut self, next: Stamp, reaction: Stamp) -> Stamp {
        if self.exporters.is_empty() {
            return Stamp::INFINITY;
        }
        if !self.is_initialised || next.phase() == INITIALISE && next.time() == Time::ZERO {
            return Stamp::ZERO.in_phase(EXCHANGE);
        }
        let CoordinatorState { schedule, round, border, .. } = &mut self.state;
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
