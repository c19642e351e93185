//! What a Simulator does with its model, whether it is reached by a message or by a call.

use warpline_kernel::output::Channel;
use warpline_kernel::{Digest, ObjectId, Stamp, Time, Value};

use super::message::{FROM_NEIGHBOUR, MessageKind, Run};
use super::tally::Tally;
use crate::ensemble::{Emission, Members, Turn};

/// One atomic model or cell.
pub(super) struct Subject<'a, M: ?Sized> {
    pub(super) members: &'a mut M,
    pub(super) member: u32,
    pub(super) object: ObjectId,
}

/// What a value adds to the digest, as the `ordinal`th that `object` emits in the round of `now`.
#[inline(always)]
pub(super) fn hash(now: Stamp, object: ObjectId, ordinal: u64, port: u16, value: &Value) -> u64 {
    let source = u64::from(now.round()) << 32 | u64::from(object.0);
    let source = Digest::default().word(now.time().as_nanos()).word(source);
    value.digest(source.word(ordinal << 16 | u64::from(port))).finish()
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
    pub(super) fn initialise(&mut self, is_resumed: bool, run: &mut Run<'_>) -> Time {
        run.attend(self.object);
        let due = Run::guard(|| self.members.initialise(self.member)).unwrap_or_else(|cause| {
            run.fail(self.object, cause);
            Time::INFINITY
        });
        if !is_resumed {
            log(run, MessageKind::Initialise, self.object);
            log_done(run, self.object, || due);
        }
        due
    }

    /// Fills `bag` with what the model emits, and enters that in the digest and the trace.
    #[inline(always)]
    pub(super) fn collect(&mut self, bag: &mut Vec<Emission>, tally: &mut Tally, run: &mut Run<'_>) {
        log(run, MessageKind::Collect, self.object);
        let now = run.now();
        bag.clear();
        run.attend(self.object);
        if let Err(cause) = Run::guard(|| self.members.output(self.member, now.time(), bag)) {
            bag.clear();
            run.fail(self.object, cause);
        }
        tally.outputs += bag.len() as u64;
        for (Emission { port, value }, ordinal) in bag.iter().zip(0u64..) {
            tally.digest = tally.digest.wrapping_add(hash(now, self.object, ordinal, *port, value));
            run.record(Channel::Trace, self.object, (*port).into(), value);
            run.record(MessageKind::Output.channel(), self.object, (*port).into(), value);
        }
    }

    /// Returns when the model is next due, unless nothing about it changed.
    #[inline(always)]
    pub(super) fn transition(
        &mut self,
        turn: &mut Turn<'_>,
        tally: &mut Tally,
        run: &mut Run<'_>,
    ) -> Option<Time> {
        if run.is_recording(MessageKind::External.channel()) {
            for input in turn.inputs.clone() {
                let port = if input.neighbour.is_some() { FROM_NEIGHBOUR } else { input.port.into() };
                run.record(MessageKind::External.channel(), self.object, port, input.value);
            }
        }
        log(run, MessageKind::Transition, self.object);
        tally.internal += u64::from(turn.is_due);
        tally.external += u64::from(turn.is_influenced);
        tally.transitions += 1;
        tally.latest = turn.now;
        run.attend(self.object);
        let result = Run::guard(|| self.members.transition(self.member, turn));
        if let Some(warning) = turn.warning.take() {
            run.record(Channel::Warning, self.object, 0, &warning.into());
        }
        match result {
            Ok(Some(due)) if due == turn.now => {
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
