//! What a Simulator does with its model, whether it is reached by a message or by a call.

use warpline_kernel::output::Channel;
use warpline_kernel::{Digest, ObjectId, Stamp, Time, Value};

use super::message::{FROM_NEIGHBOUR, MessageKind, Run};
use super::tally::Tally;
use crate::bag::Origin;
use crate::ensemble::{Bag, Emission, Members, Turn};

/// One atomic model or cell.
pub(super) struct Subject<'a, M: ?Sized> {
    pub(super) members: &'a mut M,
    pub(super) member: u32,
    pub(super) object: ObjectId,
}

/// What is the same for every model in a round.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub(super) now: Stamp,
    /// Whether anything is traced or logged, or the instant is running out of rounds.
    pub(super) is_watched: bool,
}

impl Terms {
    #[inline]
    pub(super) fn of(run: &Run<'_>) -> Terms {
        let is_late = run.is_near_max_rounds() || run.max_rounds() == 0;
        Terms { now: run.now(), is_watched: is_late || run.is_recording(Channel::Trace) || is_logged(run) }
    }
}

/// Whether any type of message is logged.
#[inline]
pub(super) fn is_logged(run: &Run<'_>) -> bool {
    MessageKind::ALL.iter().fold(false, |any, (kind, _)| any | run.is_recording(kind.channel()))
}

/// What a value that is emitted in the round of `now` adds to the digest.
#[inline(always)]
pub(super) fn hash(now: Stamp, origin: Origin, value: &Value) -> u64 {
    let source = u64::from(now.round()) << 32 | u64::from(origin.object);
    let source = Digest::default().word(now.time().as_nanos()).word(source);
    value.digest(source.word(u64::from(origin.ordinal) << 16 | u64::from(origin.port))).finish()
}

#[inline]
fn log(run: &mut Run<'_>, kind: MessageKind, object: ObjectId) {
    run.record(kind.channel(), object, 0, &Value::UNDEFINED);
}

#[inline]
pub(super) fn log_done(run: &mut Run<'_>, object: ObjectId, due: impl FnOnce() -> Time) {
    if run.is_recording(MessageKind::Done.channel()) {
        let left = i64::try_from(due().since(run.now().time()).as_nanos());
        run.record(MessageKind::Done.channel(), object, 0, &left.map_or(Value::UNDEFINED, Value::from));
    }
}

impl<M: Members + ?Sized> Subject<'_, M> {
    /// Returns when the model is due. A run that goes on from a checkpoint has logged this before.
    #[inline]
    pub(super) fn initialise(&mut self, is_resumed: bool, run: &mut Run<'_>) -> Time {
        run.attend(self.object);
        let due = Run::guard(|| self.members.initialise(self.member)).unwrap_or_else(|cause| {
            run.fail(self.object, cause);
            Time::INFINITY
        });
        if !is_resumed && is_logged(run) {
            log(run, MessageKind::Initialise, self.object);
            log_done(run, self.object, || due);
        }
        due
    }

    /// Adds what the model emits to `bag`, and enters that in the digest and the trace.
    #[inline(always)]
    pub(super) fn collect(
        &mut self,
        bag: &mut Vec<Emission>,
        terms: Terms,
        tally: &mut Tally,
        run: &mut Run<'_>,
    ) {
        let start = bag.len();
        run.attend(self.object);
        if let Err(cause) = Run::guard(
            #[inline(always)]
            || self.members.output(self.member, terms.now.time(), bag),
        ) {
            bag.truncate(start);
            run.fail(self.object, cause);
        }
        for (emission, ordinal) in bag[start..].iter_mut().zip(0..) {
            (emission.object, emission.ordinal) = (self.object.0, ordinal);
            tally.digest = tally.digest.wrapping_add(hash(terms.now, emission.origin(), &emission.value));
            tally.outputs += 1;
        }
        if terms.is_watched {
            record_output(self.object, &bag[start..], run);
        }
    }

    /// Returns when the model is next due, unless nothing about it changed. The caller counts it.
    #[inline(always)]
    pub(super) fn transition(
        &mut self,
        turn: &mut Turn<'_>,
        terms: Terms,
        run: &mut Run<'_>,
    ) -> Option<Time> {
        if terms.is_watched {
            record_input(self.object, turn.inputs.clone(), run);
        }
        run.attend(self.object);
        let result = Run::guard(
            #[inline(always)]
            || self.members.transition(self.member, turn),
        );
        if let Some(warning) = turn.warning.take() {
            run.record(Channel::Warning, self.object, 0, &warning.into());
        }
        match result {
            Ok(Some(due)) if terms.is_watched && due == turn.now => {
                run.suspect(self.object);
                if run.now().round() < run.max_rounds() {
                    return Some(due);
                }
                run.fail_by_endless_instant(self.object);
            }
            Ok(due) => return due,
            Err(cause) => run.fail(self.object, cause),
        }
        Some(Time::INFINITY)
    }
}

#[inline(never)]
fn record_output(object: ObjectId, bag: &[Emission], run: &mut Run<'_>) {
    log(run, MessageKind::Collect, object);
    for Emission { port, value, .. } in bag {
        run.record(Channel::Trace, object, (*port).into(), value);
        run.record(MessageKind::Output.channel(), object, (*port).into(), value);
    }
}

#[inline(never)]
fn record_input(object: ObjectId, bag: Bag<'_>, run: &mut Run<'_>) {
    if run.is_recording(MessageKind::External.channel()) {
        for input in bag {
            let port = if input.neighbour.is_some() { FROM_NEIGHBOUR } else { input.port.into() };
            run.record(MessageKind::External.channel(), object, port, input.value);
        }
    }
    log(run, MessageKind::Transition, object);
}
