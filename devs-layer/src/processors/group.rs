//! One ensemble's members on one LP, and the loops of direct calls over them. The loops are compiled
//! for each type of ensemble, so a run of members costs one call through a pointer.

use std::ops::Range;
use std::sync::Arc;

use warpline_kernel::ObjectId;

use super::MessageKind;
use super::message::Run;
use super::node;
use super::place::Place;
use super::round::{DUE, EXPORTS, INFLUENCED, Round};
use super::steps::{self, Subject};
use super::sweep::Sweep;
use crate::ensemble::{Ensemble, Members, Turn};
use crate::plan::{Delivery, Parcel};

/// `shift` is an object's number less its member's.
pub(crate) trait Group {
    fn members(&self) -> &dyn Members;
    fn members_mut(&mut self) -> &mut (dyn Members + 'static);
    /// Flags the objects that have an audience on another LP, and lists their neighbours there.
    fn survey(
        &self,
        objects: Range<u32>,
        shift: u32,
        place: &Place,
        round: &mut Round,
        remote: &mut Vec<u32>,
    );
    /// @, for objects that are due.
    fn collect(&mut self, objects: &[u32], shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>);
    /// X, for those that hear a member on another LP.
    fn hear(&mut self, parcel: &Parcel, shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>);
    /// \*, for objects of the synchronise set.
    fn transition(&mut self, objects: &[u32], shift: u32, sweep: &mut Sweep, run: &mut Run<'_>);
}

pub(crate) struct TypedGroup<E: Ensemble> {
    pub(crate) ensemble: Arc<E>,
    pub(crate) members: E::Members,
}

impl<E: Ensemble> TypedGroup<E> {
    /// Gives a value to the audience here, and returns how many X messages that stands for.
    #[inline]
    fn show(
        &mut self,
        parcel: &Parcel,
        shift: u32,
        only: Option<&Place>,
        round: &mut Round,
        run: &Run<'_>,
    ) -> u64 {
        let (member, port) = (parcel.origin.object - shift, parcel.origin.port);
        if port >= self.ensemble.neighbour_ports() {
            return 0;
        }
        let shares_board = self.members.shares_board();
        if shares_board {
            self.members.show(member, port, &parcel.value);
        }
        let needs_bags = !shares_board || run.is_recording(MessageKind::External.channel());
        let mut messages = 0;
        self.ensemble.audience(member, |hearer| {
            let target = hearer + shift;
            if only.is_none_or(|place| place.is_local(target)) {
                messages += 1;
                if needs_bags {
                    round.deliver(target, parcel.input(Delivery { target, port, neighbour: Some(member) }));
                } else {
                    round.include(target, INFLUENCED);
                }
            }
        });
        messages
    }
}

/// Gives a value to the objects here that links lead it to, and returns how many X messages that is.
#[inline]
pub(super) fn follow_links(parcel: &Parcel, place: &Place, round: &mut Round) -> u64 {
    let mut messages = 0;
    for route in place.plan.routes.of(parcel.origin).iter().filter(|route| place.is_local(route.target)) {
        round.deliver(route.target, parcel.input(route.delivery()));
        messages += 1;
    }
    messages
}

impl<E: Ensemble> Group for TypedGroup<E> {
    fn members(&self) -> &dyn Members {
        &self.members
    }

    fn members_mut(&mut self) -> &mut (dyn Members + 'static) {
        &mut self.members
    }

    fn survey(
        &self,
        objects: Range<u32>,
        shift: u32,
        place: &Place,
        round: &mut Round,
        remote: &mut Vec<u32>,
    ) {
        let is_remote = |member: u32| !objects.contains(&(member + shift)) && !place.is_local(member + shift);
        for object in objects.clone() {
            self.ensemble.audience(object - shift, |hearer| {
                if is_remote(hearer) {
                    round.flags[object as usize] |= EXPORTS;
                }
            });
            self.ensemble.neighbours(object - shift, |neighbour| {
                if is_remote(neighbour) && self.members.shares_board() {
                    remote.push(neighbour + shift);
                }
            });
        }
    }

    fn collect(&mut self, objects: &[u32], shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>) {
        let Sweep { schedule, round, border, emissions, .. } = sweep;
        let (mut messages, mut inputs) = (2 * objects.len() as u64, 0);
        for &object in objects {
            let exports = round.include(object, DUE) & EXPORTS != 0;
            let mut subject =
                Subject { members: &mut self.members, member: object - shift, object: ObjectId(object) };
            subject.collect(emissions, &mut schedule.core.tally, run);
            run.touch(ObjectId(object));
            if let Some(border) = border.as_mut().filter(|_| exports) {
                border.expect(self.members.following(object - shift, run.now().time()));
            }
            for (emission, ordinal) in emissions.drain(..).zip(0..) {
                let parcel = Parcel::emitted(object, emission, ordinal);
                inputs += self.show(&parcel, shift, exports.then_some(place), round, run);
                inputs += follow_links(&parcel, place, round);
                messages += 1 + u64::from(exports && node::export(place, &parcel, run));
            }
        }
        schedule.core.tally.inputs += inputs;
        run.count_calls(messages + inputs);
    }

    fn hear(&mut self, parcel: &Parcel, shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>) {
        let mut is_heard = false;
        place.plan.each_hearer(parcel.origin, |delivery| is_heard |= place.is_local(delivery.target));
        if is_heard {
            let messages = self.show(parcel, shift, Some(place), &mut sweep.round, run);
            sweep.schedule.core.tally.inputs += messages;
            run.count_calls(messages);
            if self.members.shares_board() {
                run.touch(ObjectId(parcel.origin.object));
            }
        }
    }

    fn transition(&mut self, objects: &[u32], shift: u32, sweep: &mut Sweep, run: &mut Run<'_>) {
        let Sweep { schedule, round, border, .. } = sweep;
        let now = run.now().time();
        for &object in objects {
            let (flags, inputs) = round.take(object);
            let (is_due, is_influenced) = (flags & DUE != 0, flags & INFLUENCED != 0);
            let mut turn = Turn { now, is_due, is_influenced, inputs, warning: None };
            let mut subject =
                Subject { members: &mut self.members, member: object - shift, object: ObjectId(object) };
            if let Some(due) = subject.transition(&mut turn, &mut schedule.core.tally, run) {
                run.touch(ObjectId(object));
                if let Some(border) = border.as_mut().filter(|_| flags & EXPORTS != 0) {
                    border.note(object, due, &schedule.agenda);
                }
                schedule.agenda.set(object, due);
            }
            steps::log_done(run, ObjectId(object), || schedule.agenda.due(object));
        }
        run.count_calls(2 * objects.len() as u64);
    }
}
