//! One ensemble's members on one LP, and the loops of direct calls over them. The loops are compiled
//! for each type of ensemble, so a run of members costs one call through a pointer.

mod outputs;
mod transitions;

use std::ops::Range;
use std::sync::Arc;

use warpline_kernel::ObjectId;

use super::agenda::Agenda;
use super::crowd::Crowd;
use super::message::Run;
use super::place::Place;
use super::round::{EXPORTS, Round};
use super::steps::Subject;
use super::sweep::Sweep;
use crate::ensemble::{Ensemble, Members};
use crate::plan::{Parcel, Segment};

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
    /// I
    fn initialise(
        &mut self,
        objects: Range<u32>,
        shift: u32,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    );
    /// @, for objects that are due.
    fn collect(
        &mut self,
        objects: &[u32],
        segment: Segment,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    );
    /// X, for those that hear a member on another LP.
    fn hear(&mut self, parcel: &Parcel, shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>);
    /// \*, for a crowd and its audience.
    fn transition_crowd(&mut self, crowd: Crowd, sweep: &mut Sweep, run: &mut Run<'_>);
    /// \*, for a part of the synchronise set.
    fn transition(&mut self, part: Range<usize>, shift: u32, sweep: &mut Sweep, run: &mut Run<'_>);
}

pub(crate) struct TypedGroup<E: Ensemble> {
    pub(crate) ensemble: Arc<E>,
    pub(crate) members: E::Members,
}

impl<E: Ensemble> TypedGroup<E> {
    /// Reads what a block of objects will need, so that their cache misses overlap.
    #[inline(always)]
    fn read_ahead(&self, block: &[u32], shift: u32, agenda: &Agenda) {
        if self.members.shares_board() {
            let mut all = 0;
            for &object in block {
                all ^= self.members.probe(object - shift) ^ agenda.due(object).as_nanos();
            }
            std::hint::black_box(all);
        }
    }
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
        let stencil = self.ensemble.stencil();
        let reach = stencil.map_or(0, |stencil| stencil.reach());
        let inland = objects.start.saturating_add(reach)..objects.end.saturating_sub(reach);
        let is_inland = |object: &u32| {
            inland.contains(object) && stencil.is_some_and(|stencil| stencil.holds(object - shift))
        };
        for object in objects.clone().filter(|object| !is_inland(object)) {
            self.ensemble.audience(object - shift, |hearer| {
                if is_remote(hearer) {
                    round.included.flags[object as usize] |= EXPORTS;
                }
            });
            self.ensemble.neighbours(object - shift, |neighbour| {
                if is_remote(neighbour) && self.members.shares_board() {
                    remote.push(neighbour + shift);
                }
            });
        }
    }

    fn initialise(
        &mut self,
        objects: Range<u32>,
        shift: u32,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        run.count_calls(2 * objects.len() as u64);
        for object in objects.map(ObjectId) {
            let mut subject = Subject { members: &mut self.members, member: object.0 - shift, object };
            sweep.schedule.agenda.start(object.0, subject.initialise(place.is_resumed, run));
            run.touch(object);
        }
    }

    fn collect(
        &mut self,
        objects: &[u32],
        segment: Segment,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        if !self.members.shares_board() || sweep.is_logged || self.ensemble.neighbour_ports() == 0 {
            return self.collect_unrested(objects, segment, place, sweep, run);
        }
        self.collect_resting(objects, segment, place, sweep, run);
        if !sweep.unrested.is_empty() {
            let mut unrested = std::mem::take(&mut sweep.unrested);
            self.collect_unrested(&unrested, segment, place, sweep, run);
            unrested.clear();
            sweep.unrested = unrested;
        }
    }

    fn hear(&mut self, parcel: &Parcel, shift: u32, place: &Place, sweep: &mut Sweep, run: &mut Run<'_>) {
        let mut is_heard = false;
        place.plan.each_hearer(parcel.origin, |delivery| is_heard |= place.is_local(delivery.target));
        if is_heard {
            let messages = self.show(&parcel.emission(), shift, Some(place), &mut sweep.round.included);
            sweep.schedule.core.tally.inputs += messages;
            run.count_calls(messages);
            if self.members.shares_board() {
                run.touch(ObjectId(parcel.origin.object));
            }
        }
    }

    fn transition_crowd(&mut self, crowd: Crowd, sweep: &mut Sweep, run: &mut Run<'_>) {
        if let Some(stencil) = self.ensemble.stencil() {
            crowd.transition(stencil, &mut self.members, sweep, run);
        }
    }

    fn transition(&mut self, part: Range<usize>, shift: u32, sweep: &mut Sweep, run: &mut Run<'_>) {
        self.transition_listed(part, shift, sweep, run);
    }
}
