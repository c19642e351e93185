//! One ensemble's members on one LP, and the loops of direct calls over them. The loops are compiled
//! for each type of ensemble, so a run of members costs one call through a pointer.

use std::ops::Range;
use std::sync::Arc;

use warpline_kernel::output::Channel;
use warpline_kernel::{ObjectId, Value};

use super::agenda::Agenda;
use super::crowd::Crowd;
use super::message::Run;
use super::node;
use super::place::Place;
use super::round::{DUE, EXPORTS, HAS_BAG, INFLUENCED, Round, UNRESTED};
use super::steps::{self, Subject};
use super::sweep::Sweep;
use super::tally::Tally;
use crate::ensemble::{BLOCK, Ensemble, Members, Turn};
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
    /// Gives a value to the audience here, and returns how many X messages that stands for.
    #[inline(always)]
    fn show(
        &mut self,
        member: u32,
        (port, value): (u16, &Value),
        shift: u32,
        only: Option<&Place>,
        round: &mut Round,
    ) -> u64 {
        if port >= self.ensemble.neighbour_ports() {
            return 0;
        }
        if self.members.shares_board() {
            self.members.show(member, port, value);
        }
        let mut messages = 0;
        round.included.with(
            #[inline(always)]
            |included| {
                let mut hear = |hearer: u32| {
                    included.add(hearer + shift, INFLUENCED);
                    messages += 1;
                };
                match only {
                    None => self.ensemble.audience(member, hear),
                    Some(place) => self
                        .ensemble
                        .audience(member, |hearer| _ = place.is_local(hearer + shift).then(|| hear(hearer))),
                }
            },
        );
        messages
    }

    /// @, for those that emit one number, to none but their audience here. Lists the others as unrested.
    #[inline]
    fn collect_resting(
        &mut self,
        objects: &[u32],
        segment: Segment,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        let Sweep { schedule, round, unrested, .. } = sweep;
        let (now, shift, routes) = (run.now(), segment.shift, &place.plan.routes);
        let (ensemble, members, mut made) = (&*self.ensemble, &mut self.members, Tally::default());
        // A second crowd of one ensemble would count the audience that they share twice.
        let stencil = ensemble
            .stencil()
            .filter(|_| round.crowds.iter().all(|crowd| crowd.segment.kind != segment.kind));
        let mut crowd =
            stencil.and_then(|stencil| Some((Crowd::gather(segment, stencil, objects.len())?, stencil)));
        round.included.with(
            #[inline(always)]
            |included| {
                for &object in objects {
                    let (member, is_plain) =
                        (object - shift, !included.exports(object) && routes.leaving(object).is_empty());
                    let Some(number) = is_plain.then(|| members.emit_and_rest(member, now.time())).flatten()
                    else {
                        unrested.push(object);
                        continue;
                    };
                    made.digest =
                        made.digest.wrapping_add(steps::hash(now, ObjectId(object), 0, 0, &number.into()));
                    if run.is_recording(Channel::Trace) {
                        run.record(Channel::Trace, ObjectId(object), 0, &number.into());
                    }
                    run.touch(ObjectId(object));
                    match &mut crowd {
                        Some((crowd, stencil)) if stencil.holds(member) => {
                            crowd.add(member);
                            made.inputs += stencil.audience.len() as u64;
                        }
                        _ => {
                            included.add(object, DUE);
                            ensemble.audience(member, |hearer| {
                                included.add(hearer + shift, INFLUENCED);
                                made.inputs += 1;
                            });
                        }
                    }
                }
            },
        );
        round.crowds.extend(crowd.map(|(crowd, _)| crowd));
        made.outputs = (objects.len() - unrested.len()) as u64;
        run.count_calls(3 * made.outputs + made.inputs);
        schedule.core.tally = schedule.core.tally.merge(&made);
    }

    /// @, for any objects that are due.
    fn collect_unrested(
        &mut self,
        objects: &[u32],
        segment: Segment,
        place: &Place,
        sweep: &mut Sweep,
        run: &mut Run<'_>,
    ) {
        let Sweep { schedule, round, border, emissions, .. } = sweep;
        let (mut messages, mut inputs) = (2 * objects.len() as u64, 0);
        let (shift, hears_by_bag) = (segment.shift, round.hears_by_bag[segment.kind]);
        for (index, &object) in objects.iter().enumerate() {
            self.read_ahead(objects, index, shift, &schedule.agenda);
            let exports = round.included.with(|included| included.add(object, DUE | UNRESTED)) & EXPORTS != 0;
            let mut subject =
                Subject { members: &mut self.members, member: object - shift, object: ObjectId(object) };
            subject.collect(emissions, &mut schedule.core.tally, run);
            run.touch(ObjectId(object));
            if let Some(border) = border.as_mut().filter(|_| exports) {
                border.expect(self.members.following(object - shift, run.now().time()));
            }
            let is_posted = hears_by_bag || !place.plan.routes.leaving(object).is_empty();
            for (emission, ordinal) in emissions.iter().zip(0..) {
                let parcel = || Parcel::emitted(object, emission, ordinal);
                inputs += self.show(
                    object - shift,
                    (emission.port, &emission.value),
                    shift,
                    exports.then_some(place),
                    round,
                );
                messages += 1 + u64::from(exports && node::export(place, &parcel(), run));
                if is_posted {
                    round.post(parcel);
                }
            }
        }
        schedule.core.tally.inputs += inputs;
        run.count_calls(messages + inputs);
    }

    /// Moves the objects whose transitions may change something to the front, and counts them. The
    /// transitions of the others are `made`.
    #[inline]
    fn sift(&self, objects: &mut [u32], flags: &mut [u8], shift: u32, made: &mut Tally) -> usize {
        let mut moved = 0;
        for start in (0..objects.len()).step_by(BLOCK) {
            // All the reading for a block comes before any writing, which it would have to wait for.
            let end = objects.len().min(start + BLOCK);
            let is_unmoved = |object: u32| {
                self.members.is_unmoved(object - shift) & (flags[object as usize] & (HAS_BAG | UNRESTED) == 0)
            };
            let mut unmoved = objects[start..end]
                .iter()
                .rfold(0, |bits, &object| bits << 1 | u64::from(is_unmoved(object)));
            for index in start..end {
                let object = objects[index];
                let ended = flags[object as usize] & (DUE | INFLUENCED) & (unmoved as u8 & 1).wrapping_neg();
                flags[object as usize] ^= ended;
                made.internal += u64::from(ended & DUE != 0);
                made.external += u64::from(ended & INFLUENCED != 0);
                objects[moved] = object;
                moved += usize::from(ended == 0);
                unmoved >>= 1;
            }
        }
        made.transitions += (objects.len() - moved) as u64;
        moved
    }

    /// At the start of each block of `objects`, reads ahead what the block will need.
    #[inline(always)]
    fn read_ahead(&self, objects: &[u32], index: usize, shift: u32, agenda: &Agenda) {
        if index.is_multiple_of(BLOCK) && self.members.shares_board() {
            let probe = |&object: &u32| self.members.probe(object - shift) ^ agenda.due(object).as_nanos();
            std::hint::black_box(
                objects[index..].iter().take(BLOCK).map(probe).fold(0, |all, word| all ^ word),
            );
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
            sweep.schedule.agenda.set(object.0, subject.initialise(place.is_resumed, run));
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
            let messages = self.show(
                parcel.origin.object - shift,
                (parcel.origin.port, &parcel.value),
                shift,
                Some(place),
                &mut sweep.round,
            );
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
        let Sweep { schedule, round: Round { included, bags, .. }, border, is_logged, .. } = sweep;
        let (now, mut objects) = (run.now().time(), &mut included.objects[part]);
        run.count_calls(2 * objects.len() as u64);
        if self.members.shares_board() && !*is_logged {
            let mut made = Tally { latest: now, ..Tally::default() };
            let moved = self.sift(objects, &mut included.flags, shift, &mut made);
            schedule.core.tally = schedule.core.tally.merge(&made);
            objects = &mut objects[..moved];
        }
        for (index, &object) in objects.iter().enumerate() {
            self.read_ahead(objects, index, shift, &schedule.agenda);
            let flags = included.flags[object as usize];
            included.flags[object as usize] = flags & EXPORTS;
            let inputs = bags.of(object, flags, shift);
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
    }
}
