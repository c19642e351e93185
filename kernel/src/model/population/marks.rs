//! Saves that hold no copy of the state, which goes back by the model's inverse or by its own logs.

use super::member::Member;
use crate::machine::panics;
use crate::model::Model;
use crate::model::layer::{Execution, Undoing};
use crate::model::logged::{Task, Visit};
use crate::model::undo::Undo;
use crate::vocabulary::{ObjectId, ObjectMap, Pool, Time};

const LOST_LOG: &str = "a logged container in its state was assigned to or swapped, so its writes cannot be undone. \
                        Change its contents with `replace`, or use another state.type";
const UNFINISHED: &str = "an event that panicked had to be rolled back, and an inverse cannot undo half a handler. \
                          Call `Context::fail` in place of the panic, or use another state.type";
const UNMARKED: &str =
    "the protocol ran an event with no save before it, which state.type = \"reverse\" cannot undo";

/// What the inverse needs of the event after a mark.
pub(super) struct Reversible<P> {
    /// Its time, sender and payload, from when it begins until it is undone.
    event: Option<(Time, ObjectId, P)>,
    pub(super) record: Vec<u8>,
    pub(super) has_returned: bool,
}

impl<P: Clone> Reversible<P> {
    pub(super) fn new() -> Reversible<P> {
        Reversible { event: None, record: Vec::new(), has_returned: false }
    }

    #[inline]
    pub(super) fn begin(&mut self, payload: &P, execution: &Execution<'_, P>) {
        self.event = Some((execution.now().time(), execution.sender(), payload.clone()));
        self.has_returned = false;
        self.record.clear();
    }

    /// Undoes the event in `state`, unless that is done already. `before` is the object as it was.
    pub(super) fn undo<M: Model<Payload = P>>(
        &mut self,
        model: &M,
        (object, before): (ObjectId, &Member<()>),
        state: &mut M::State,
    ) -> Result<(), String> {
        let (Some((now, sender, payload)), Some(inverse)) = (self.event.take(), model.inverse()) else {
            return Ok(());
        };
        if !self.has_returned {
            return Err(UNFINISHED.to_owned());
        }
        let mut undo = Undo { now, object, sender, random: before.random.clone(), record: &self.record };
        panics::catch_quietly(|| inverse(model, state, &payload, &mut undo))
            .map_err(|cause| format!("the inverse of its event at {now} {cause}"))
    }
}

struct Mark<P> {
    before: Member<()>,
    /// Its place among its object's marks.
    serial: u64,
    how: Undoing,
    next: Reversible<P>,
}

/// The serials of an object's marks.
#[derive(Clone, Copy, Default)]
struct Trail {
    oldest: u64,
    end: u64,
}

pub(super) struct Marks<M: Model> {
    marks: Pool<Mark<M::Payload>>,
    trails: ObjectMap<Trail>,
    /// The mark that was made for the coming event, and its object.
    open: Option<(u32, ObjectId)>,
    /// How the latest mark undoes, once there has been any.
    pub(super) in_use: Option<Undoing>,
    /// The first reason why an object could not be put back.
    pub(super) fault: Option<String>,
}

impl<M: Model> Marks<M> {
    pub(super) fn new() -> Marks<M> {
        Marks { marks: Pool::default(), trails: ObjectMap::default(), open: None, in_use: None, fault: None }
    }

    #[inline]
    fn visit(&mut self, model: &M, state: &mut M::State, task: Task) {
        if model.logged().is_some_and(|visit| !Visit::make(state, visit, task)) {
            self.fail(LOST_LOG.to_owned());
        }
    }

    #[cold]
    fn fail(&mut self, cause: String) {
        self.fault.get_or_insert(cause);
    }

    #[inline]
    pub(super) fn mark(
        &mut self,
        model: &M,
        object: ObjectId,
        member: &mut Member<M::State>,
        how: Undoing,
    ) -> u32 {
        let trail = self.trails.entry(object);
        let Trail { oldest, end: serial } = *trail;
        trail.end += 1;
        if how == Undoing::Logs {
            self.visit(model, &mut member.state, Task::Save { oldest, newest: serial });
        }
        let number =
            self.marks.take(|| Mark { before: member.without_state(), serial, how, next: Reversible::new() });
        self.marks.prefetch();
        let mark = &mut self.marks[number];
        mark.before.copy_all_but_state(member);
        (mark.serial, mark.how, mark.next.event) = (serial, how, None);
        (self.open, self.in_use) = (Some((number, object)), Some(how));
        number
    }

    /// Called before the handler. Returns where the event is to be noted, if an inverse may undo it.
    #[inline]
    pub(super) fn before_event(
        &mut self,
        model: &M,
        object: ObjectId,
        state: &mut M::State,
    ) -> Option<&mut Reversible<M::Payload>> {
        if let Some((number, _)) = self.open.take().filter(|&(_, marked)| marked == object) {
            let mark = &mut self.marks[number];
            return (mark.how == Undoing::Inverse).then_some(&mut mark.next);
        }
        match *self.trails.entry(object) {
            Trail { oldest, end } if oldest == end => self.visit(model, state, Task::Stop),
            _ if self.in_use == Some(Undoing::Inverse) => self.fail(UNMARKED.to_owned()),
            _ => {}
        }
        None
    }

    pub(super) fn restore(
        &mut self,
        model: &M,
        object: ObjectId,
        member: &mut Member<M::State>,
        number: u32,
    ) {
        let mark = &mut self.marks[number];
        member.copy_all_but_state(&mark.before);
        let (serial, how) = (mark.serial, mark.how);
        match mark.next.undo(model, (object, &mark.before), &mut member.state) {
            Ok(()) if how == Undoing::Logs => self.visit(model, &mut member.state, Task::Restore(serial)),
            Ok(()) => {}
            Err(cause) => self.fail(cause),
        }
        self.open = Some((number, object));
    }

    /// Frees a mark. Returns false, having done nothing, if it is not its object's oldest.
    #[inline]
    pub(super) fn discard_oldest(&mut self, object: ObjectId, number: u32) -> bool {
        let trail = self.trails.entry(object);
        if self.marks[number].serial != trail.oldest {
            return false;
        }
        trail.oldest += 1;
        self.free(number);
        true
    }

    /// Frees the newest of an object's several marks. Only a rollback does, so the event after it is undone.
    #[inline(never)]
    pub(super) fn discard_newest(&mut self, model: &M, object: ObjectId, state: &mut M::State, number: u32) {
        self.trails.entry(object).end -= 1;
        let mark = &mut self.marks[number];
        if let Err(cause) = mark.next.undo(model, (object, &mark.before), state) {
            self.fail(cause);
        }
        self.free(number);
    }

    #[inline]
    fn free(&mut self, number: u32) {
        self.open.take_if(|(open, _)| *open == number);
        self.marks.free(number);
    }
}
