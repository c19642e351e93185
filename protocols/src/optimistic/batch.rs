//! Forward execution: a batch of events, within the limits on optimism.

use warpline_kernel::gvt::Activity;
use warpline_kernel::history::{Sent, Ticket};
use warpline_kernel::protocol::{EventHandle, Lp};
use warpline_kernel::throttle::Admission;
use warpline_kernel::{ObjectId, Stamp};

use super::control::LocalControl;
use super::engine::Engine;
use super::messages::tag;

impl<C: LocalControl> Engine<C> {
    /// The next event, once no send that is held back could precede it.
    #[inline(always)]
    pub(super) fn next_event(&mut self, lp: &mut Lp) -> Option<EventHandle> {
        if !self.held.is_empty() {
            self.cancel_overdue(lp);
        }
        self.work.next_event(lp)
    }

    #[inline(never)]
    fn cancel_overdue(&mut self, lp: &mut Lp) {
        loop {
            let now = self.work.next_event(lp).map_or(lp.end(), |next| lp.event(next).key.receive);
            let Some(unrepeated) = self.held.pop_sent_before(now) else { return };
            self.cancel_held(lp, unrepeated);
        }
    }

    /// Whether an event beyond GVT and the safe time may run.
    #[inline(always)]
    fn admit(&mut self, lp: &mut Lp, object: ObjectId, stamp: Stamp) -> Admission {
        if self.is_over_budget() || self.is_wary() || self.work.control.holds_back(object, stamp, self.gvt) {
            return Admission::HoldLp;
        }
        let Some(throttle) = &mut self.parts.throttle else { return Admission::Run };
        let admission = throttle.admit(lp, self.work.control.owner(object), stamp, self.gvt);
        if admission != Admission::Run {
            lp.counters().throttle_holds += 1;
        }
        admission
    }

    /// The work at GVT always runs, or GVT could never advance. If there is much, it waits one round for
    /// the rest to arrive, after which its history is freed as it is made.
    fn admit_certain(&mut self, lp: &mut Lp, stamp: Stamp) -> Admission {
        // A wary LP that is rid of its history waits a little for a promise, or it would begin another.
        let may_hope = stamp >= self.safe && self.work.history.is_empty() && self.is_wary();
        if may_hope
            && self.parts.commitment.as_mut().is_some_and(|known| known.awaits_signal_at_gvt(lp, stamp))
        {
            return Admission::HoldLp;
        }
        if stamp >= self.arrived.max(self.safe) && self.is_over_budget() {
            let Some(left) = self.overdraft.checked_sub(1) else { return Admission::HoldLp };
            self.overdraft = left;
        }
        Admission::Run
    }

    #[inline(always)]
    fn is_over_budget(&self) -> bool {
        self.work.history.uncommitted() >= self.parts.history_budget.get()
    }

    pub(super) fn run_batch(&mut self, lp: &mut Lp) -> Activity {
        let mut batch = self.parts.batch.get() as u64;
        let safe_batch = batch.saturating_mul(self.stride.events_per_speculative());
        if let Some(throttle) = &mut self.parts.throttle {
            throttle.begin_batch(lp, self.gvt);
            batch = throttle.batch().clamp(1, batch);
        }
        let executed_before = lp.counters().events_executed;
        let is_unburdened =
            self.work.history.is_empty() && self.work.control.keeps_nothing() && self.held.is_empty();
        let has_run_safely = is_unburdened && self.run_safely(lp, safe_batch) > 0;
        let mut stall = if has_run_safely { None } else { self.run_with_history(lp, batch) };
        let executed = lp.counters().events_executed - executed_before;
        self.events_since_collection += executed as usize;
        if executed > 0 {
            self.measure_queues(lp);
        }
        if !self.passed_over.is_empty() && (stall.is_some() || executed == 0) {
            stall = Some(Activity::Held);
        }
        while let Some(event) = self.passed_over.pop() {
            self.deliver(lp, event);
        }
        if let Some(throttle) = &mut self.parts.throttle {
            throttle.end_batch(lp);
        }
        // Events that leave no history give no reason to ask for GVT.
        stall.unwrap_or(Activity::Running(if has_run_safely { 0 } else { executed }))
    }

    /// Returns why it stopped, if that was before the end of its batch. Direct calls count as events, or a
    /// batch could run through dozens of instants with its mail unsent.
    #[inline(never)]
    fn run_with_history(&mut self, lp: &mut Lp, batch: u64) -> Option<Activity> {
        let speculative_from = self.gvt.next_hop().max(self.safe);
        let may_speculate = !self.watch.is_chasing() && !lp.is_short_of_memory();
        let (posted_before, mut has_run_safely) = (lp.counters().remote_messages, false);
        let share = self.stride.events_per_speculative();
        let mut left = batch.saturating_mul(share);
        while left > 0 {
            let Some(next) = self.next_event(lp) else { return Some(Activity::Idle) };
            let (stamp, object) = (lp.event(next).key.receive, lp.event(next).target);
            // What has been posted leaves before a long event, and before safe work gives way to speculation.
            if (has_run_safely && stamp >= self.safe || self.work.control.may_be_long(lp, next))
                && lp.counters().remote_messages > posted_before
            {
                break;
            }
            let is_certain = stamp < speculative_from;
            let admission = match (is_certain, may_speculate) {
                (true, _) => self.admit_certain(lp, stamp),
                (false, true) => self.admit(lp, object, stamp),
                (false, false) => Admission::HoldLp,
            };
            if admission == Admission::SuspendObject && self.work.control.set_aside(lp, next) {
                self.passed_over.push(next);
                left = left.saturating_sub(share);
                continue;
            } else if admission != Admission::Run {
                return Some(Activity::Held);
            }
            let before = lp.counters().events_executed;
            // An object that has a history keeps it unbroken, until fossil collection frees all of it.
            let is_safe = is_certain
                && stamp < self.safe
                && self.work.history.last(self.work.control.owner(object)).is_none();
            if is_safe {
                self.execute_finally(lp, next);
                has_run_safely = true;
            } else {
                let unasked = if is_certain { 0 } else { self.allowance((left - 1) / share) };
                self.speculate_from(lp, next, unasked);
            }
            let events = lp.counters().events_executed - before;
            left = left.saturating_sub(if is_safe { events } else { events * share });
            if let Some(known) = &mut self.parts.commitment {
                known.ran(events);
                self.stride.observe(stamp.time(), events);
            }
            if lp.is_recalled() {
                break;
            }
        }
        None
    }

    /// With no history at all, nothing can be a straggler: runs up to `budget` safe events as a
    /// conservative protocol would. Returns how many that was.
    fn run_safely(&mut self, lp: &mut Lp, budget: u64) -> u64 {
        let Some(known) = &mut self.parts.commitment else { return 0 };
        let (stop, posted_before) =
            (known.next_announcement(lp).min(self.safe), lp.counters().remote_messages);
        let mut total = 0;
        // What has been posted leaves before a long event, or its receiver would wait that out.
        while total < budget
            && !(self.stride.expects_long_event() && lp.counters().remote_messages > posted_before)
        {
            let (time, before) = (lp.next_stamp().time(), lp.counters().events_executed);
            let stride = self.stride.unobserved(budget);
            let ran = lp.run_until_recalled(stop, stride, |_, event| {
                tag(Ticket::FINAL, self.parts.gvt.sent(event.key.receive))
            });
            if ran == 0 {
                break;
            }
            let counters = lp.counters();
            let events = counters.events_executed - before;
            counters.safe_events += events;
            counters.volatile_events += events - ran as u64;
            known.ran(events);
            self.stride.observe(time, events);
            total += events;
            if ran < stride || lp.is_recalled() {
                break;
            }
        }
        total
    }

    #[inline(never)]
    fn execute_finally(&mut self, lp: &mut Lp, next: EventHandle) {
        let before = lp.counters().events_executed;
        self.work.control.execute_finally(lp, next);
        lp.counters().safe_events += lp.counters().events_executed - before;
        while let Some(event) = lp.next_sent() {
            let sent = self.send(lp, event);
            self.work.history.output.retire(lp, sent);
        }
    }

    /// How many events, up to `most`, may follow one that has just been admitted with no question asked.
    #[inline(always)]
    fn allowance(&self, most: u64) -> u64 {
        if !self.work.control.is_plain() {
            return 0;
        }
        let room = self.parts.history_budget.get() - self.work.history.uncommitted() - 1;
        self.parts.throttle.as_ref().map_or(room, |throttle| throttle.allowance().min(room)).min(most)
    }

    /// Runs `next`, and up to so many more events. Nearly all of Time Warp's events run in this loop.
    #[inline(never)]
    fn speculate_from(&mut self, lp: &mut Lp, mut next: EventHandle, allowance: u64) {
        let mut left = allowance;
        loop {
            self.speculate(lp, next);
            if left == 0 || lp.is_recalled() {
                break;
            }
            let Some(following) = self.next_event(lp) else { break };
            (next, left) = (following, left - 1);
        }
        if let Some(throttle) = self.parts.throttle.as_mut().filter(|_| left < allowance) {
            throttle.ran_unasked(lp.event(next).key.receive);
        }
    }

    #[inline(always)]
    fn speculate(&mut self, lp: &mut Lp, next: EventHandle) {
        let owner = self.work.execute(lp, next);
        while let Some(event) = lp.next_sent() {
            // The usual send has a branch of its own, where it is noted without a trip through memory.
            if self.held.is_empty() && lp.remote_home(event).is_none() {
                self.work.history.push_sent(owner, Sent::Local(event));
                self.deliver(lp, event);
            } else {
                let sent = self.send(lp, event);
                self.work.history.push_sent(owner, sent);
            }
        }
    }

    fn measure_queues(&self, lp: &mut Lp) {
        let (all, volatile) = (lp.events().count() as u64, self.work.control.volatile_events() as u64);
        let counters = lp.counters();
        counters.queue_samples += 1;
        counters.persistent_queue_total += all - volatile;
        counters.volatile_queue_total += volatile;
    }
}
