//! The objects of a [`Model`] that live on one LP.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::decoding::{Checking, Checks, Trial};
use super::marks::Marks;
use super::member::Member;
use super::plain::Plain;
use crate::input::Diagnostic;
use crate::model::declarations::Declarations;
use crate::model::layer::{Domain, Execution, Objects, Undoing};
use crate::model::{Model, Placement};
use crate::results::output::{Channel, Names};
use crate::results::{Checkpoint, CheckpointPart, Report};
use crate::vocabulary::encoding::{decode, encode, full_size};
use crate::vocabulary::{Digest, Event, LpId, ObjectId, ObjectMap, Pool, Stamp};

pub(crate) struct Population<M: Model> {
    model: Arc<Plain<M>>,
    declarations: Declarations,
    placement: Arc<Placement>,
    lp: LpId,
    seed: u64,
    /// An object that failed to start has no entry.
    members: ObjectMap<Option<Member<M::State>>>,
    /// A state that implements `clone_from` is saved with no allocation.
    saved: Pool<Option<Member<M::State>>>,
    marks: Marks<M>,
    is_resumed: bool,
    checks: Checks<M>,
}

impl<M: Model> Population<M> {
    pub(crate) fn new(
        model: &Arc<Plain<M>>,
        (placement, lp): (&Arc<Placement>, LpId),
        seed: u64,
        checking: Checking,
    ) -> Result<Population<M>, Diagnostic> {
        Ok(Population {
            model: Arc::clone(model),
            declarations: model.declarations(placement, lp)?,
            placement: Arc::clone(placement),
            lp,
            seed,
            members: ObjectMap::default(),
            saved: Pool::default(),
            marks: Marks::new(),
            is_resumed: false,
            checks: Checks::new(checking),
        })
    }

    /// Takes every object's state from a checkpoint, in place of starting it.
    pub(crate) fn resume(&mut self, checkpoint: &Checkpoint) -> Result<(), Diagnostic> {
        self.is_resumed = true;
        for object in ObjectId::each(Arc::clone(&self.placement).objects_on(self.lp)) {
            if !self.decode(object, checkpoint.state(object)) {
                let (name, state) = (self.model.object(object), std::any::type_name::<M::State>());
                return Err(Checkpoint::mismatch(format!("the state of {name} cannot be read as `{state}`")));
            }
        }
        Ok(())
    }

    fn objects(&self) -> impl Iterator<Item = ObjectId> {
        ObjectId::each(self.placement.objects_on(self.lp))
    }

    fn member(&self, object: ObjectId) -> Option<&Member<M::State>> {
        self.members.get(object)?.as_ref()
    }
}

/// Set in the number of a save that is a mark, and no copy.
const MARK: u32 = 1 << 31;

/// One record for each event, by which two runs can be compared event by event.
const EVENT_LOG: Channel = Channel::Message(0);

#[cold]
fn log_event<M: Model>(model: &M, payload: &M::Payload, execution: &mut Execution<'_, M::Payload>) {
    let hash = Digest::default().serialised(payload).map_or(0, Digest::finish);
    let text = format!("event from {} with payload {hash:016x}", model.name(execution.sender()));
    execution.record(EVENT_LOG, execution.object(), 0, &text.into());
}

impl<M: Model> Objects for Population<M> {
    type Payload = M::Payload;

    fn starters(&self) -> Vec<ObjectId> {
        self.objects().filter(|_| !self.is_resumed).collect()
    }

    fn start(&mut self, execution: &mut Execution<'_, M::Payload>) {
        let member = Member::start(&self.model.0, &self.declarations, self.seed, execution);
        *self.members.entry(execution.object()) = Some(member);
    }

    #[inline]
    fn handle(&mut self, payload: &M::Payload, execution: &mut Execution<'_, M::Payload>) {
        let Some(member) = self.members.entry(execution.object()) else { return };
        let (model, declarations) = (&self.model.0, &self.declarations);
        if self.checks.is_on {
            self.checks.before_event(&Trial { model, declarations }, member, payload, execution);
        }
        if !member.admits(execution) {
            return;
        }
        if execution.is_recording(EVENT_LOG) {
            log_event(model, payload, execution);
        }
        execution.suspect(execution.object());
        execution.set_save_point(model.is_save_point(payload));
        let mut reversible = match self.marks.in_use {
            Some(_) => self.marks.before_event(model, execution.object(), &mut member.state),
            None => None,
        };
        let record = reversible.as_deref_mut().map(|event| {
            event.begin(payload, execution);
            &mut event.record
        });
        member.handle(model, declarations, payload, execution, record);
        if let Some(event) = reversible {
            event.has_returned = true;
        }
    }

    #[inline(always)]
    fn save(&mut self, object: ObjectId) -> u32 {
        let member = self.members.entry(object);
        let Some(number) = self.saved.reuse() else { return self.saved.add(member.clone()) };
        self.saved[number].clone_from(member);
        number
    }

    #[inline]
    fn prefetch(&self, object: ObjectId) {
        self.members.prefetch(object);
    }

    fn can_undo(&self, how: Undoing) -> bool {
        match how {
            Undoing::Inverse => self.model.0.inverse().is_some(),
            Undoing::Logs => self.model.0.logged().is_some(),
        }
    }

    #[inline]
    fn mark(&mut self, object: ObjectId, how: Undoing) -> u32 {
        let Some(member) = self.members.entry(object) else { return self.save(object) };
        let number = self.marks.mark(&self.model.0, object, member, how);
        if how == Undoing::Inverse {
            self.checks.sample_inverse();
        }
        if let Some(fault) = &self.marks.fault {
            self.checks.fail(fault.clone());
        }
        number | MARK
    }

    fn undoing_fault(&self) -> Option<String> {
        self.marks.fault.clone()
    }

    fn restore(&mut self, object: ObjectId, saved: u32) {
        self.checks.originals.forget(object.0);
        match self.members.entry(object) {
            Some(member) if saved & MARK != 0 => {
                self.marks.restore(&self.model.0, object, member, saved ^ MARK)
            }
            member => member.clone_from(&self.saved[saved]),
        }
    }

    #[inline(always)]
    fn discard(&mut self, object: ObjectId, saved: u32) {
        if saved & MARK == 0 {
            self.saved.free(saved);
        } else if !self.marks.discard_oldest(object, saved ^ MARK)
            && let Some(member) = self.members.entry(object)
        {
            self.marks.discard_newest(&self.model.0, object, &mut member.state, saved ^ MARK);
        }
    }

    fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool {
        self.member(object).is_some_and(|member| encode(member, bytes).is_ok())
    }

    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        let Ok(member) = decode(bytes) else { return false };
        if let Some(replaced) = self.members.entry(object).replace(member) {
            (self.checks.is_on, self.checks.on_originals) = (true, true);
            self.checks.originals.offer(object.0, replaced, bytes);
        }
        true
    }

    fn state_bytes(&self, object: ObjectId) -> usize {
        self.member(object).map_or(0, full_size)
    }

    fn compares_payloads_by_bytes(&mut self) {
        self.checks.sample_payloads();
    }

    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        arrival.after(self.declarations.lookahead)
    }

    fn earliest_reaction_on(&self, other: LpId, arrival: Stamp) -> Stamp {
        arrival.after(self.declarations.lookahead_to(other).unwrap_or(self.declarations.lookahead))
    }

    fn may_send_to(&self, other: LpId) -> bool {
        self.declarations.lookahead_to(other).is_some() && !self.placement.objects_on(other).is_empty()
    }

    fn receivers(&self) -> Option<Vec<LpId>> {
        (!self.declarations.reaches_all).then(|| self.declarations.reaches.keys().copied().collect())
    }

    fn ignores(&self, event: &Event, _payload: &M::Payload) -> bool {
        self.member(event.target).is_some_and(|member| member.ignores(&event.key))
    }

    fn synchronises_itself(&self) -> bool {
        self.model.0.synchronises_itself()
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        for (object, member) in
            self.members.iter().filter_map(|(object, member)| Some((object, member.as_ref()?)))
        {
            report.digest = report.digest.wrapping_add(member.digest.finish());
            report.last_activity = report.last_activity.max(member.diary.last_event);
            self.model.0.finish_object(object, &member.state, &mut report);
        }
        report
    }

    fn checkpoint(&self, part: &mut CheckpointPart) {
        self.objects().for_each(|object| part.state(object, |bytes| self.encode(object, bytes)));
    }

    fn check_checkpoint(
        &self,
        pending: &mut dyn Iterator<Item = (&Event, &M::Payload)>,
        longest: Duration,
    ) -> Result<(), String> {
        let trial = Trial { model: &self.model.0, declarations: &self.declarations };
        trial.rehearse(self.objects(), |object| self.member(object), pending, longest)
    }

    fn domains(&self) -> Vec<Domain> {
        let model = &self.model.0;
        let can_front = |interface: &ObjectId| {
            interface.0 < model.objects()
                && self.placement.lp_of(*interface) == self.lp
                && model.interface(*interface).is_none()
        };
        let mut domains: BTreeMap<ObjectId, Vec<Range<u32>>> = BTreeMap::new();
        for object in self.objects() {
            if let Some(interface) = model.interface(object).filter(can_front) {
                domains.entry(interface).or_default().push(object.0..object.0 + 1);
            }
        }
        domains.into_iter().map(|(interface, members)| Domain { interface, members }).collect()
    }
}
