//! The step of Time Warp: mail, a batch of events, GVT and fossil collection.

use warpline_kernel::Stamp;
use warpline_kernel::gvt::Activity;
use warpline_kernel::protocol::{Lp, Protocol, Step};

use super::control::LocalControl;
use super::engine::Engine;
use super::parts::Parts;

impl Parts {
    /// The protocol with these parts, which sends the objects' first events on their way.
    pub fn assemble(self, control: impl LocalControl + 'static, lp: &mut Lp) -> Box<dyn Protocol> {
        let mut engine = Box::new(Engine::new(self, control, lp));
        if engine.parts.commitment.is_none() {
            engine.work.control.begin_speculation(lp);
        }
        while let Some(first) = lp.next_sent() {
            let sent = engine.transmit(lp, first);
            engine.work.history.output.retire(lp, sent);
        }
        engine
    }
}

impl<C: LocalControl> Engine<C> {
    /// Does the LP's part in GVT, and says whether it has learnt a new one.
    fn advance_gvt(&mut self, lp: &mut Lp, floor: Stamp, mut activity: Activity) -> bool {
        let (has_history, is_wary) = (!self.work.history.is_empty(), self.is_wary());
        if let Some(known) = &mut self.parts.commitment {
            known.announce(lp, floor, has_history || !self.held.is_empty());
            if activity == Activity::Held && !has_history && is_wary && known.expects_signal(lp, floor) {
                activity = Activity::Running(0);
            }
        }
        let Some(gvt) = self.parts.gvt.advance(lp, floor, activity) else { return false };
        let drains = self.parts.gvt.drains_links();
        // Before the first round, what the objects sent at their start may be on its way.
        if drains && lp.counters().gvt_rounds > 0 {
            self.arrived = self.gvt.next_hop();
        }
        (self.gvt, self.overdraft) = (gvt, if drains { self.parts.batch.get() as u64 } else { u64::MAX });
        lp.counters().gvt_rounds += 1;
        true
    }

    fn collect_fossils(&mut self, lp: &mut Lp, horizon: Stamp) {
        (self.collected_before, self.events_since_collection) = (horizon, 0);
        let (uncommitted, safe_events) = (self.work.history.uncommitted(), lp.counters().safe_events);
        self.work.collect_fossils(lp, horizon);
        let has_committed = self.work.history.uncommitted() < uncommitted
            || std::mem::replace(&mut self.safe_events, safe_events) < safe_events;
        self.watch.observe(has_committed, lp.counters().rollbacks_secondary);
    }

    /// After a failure, some objects may be past the end. Their last states must be committed ones.
    fn finish(&mut self, lp: &mut Lp) {
        self.collect_fossils(lp, self.gvt.min(lp.end()).max(self.collected_before));
        self.work.roll_back_all(lp, lp.end(), &mut Vec::new());
    }
}

impl<C: LocalControl> Protocol for Engine<C> {
    fn step(&mut self, lp: &mut Lp) -> Step {
        self.take_in_mail(lp);
        if let Some(known) = &mut self.parts.commitment {
            self.safe = known.safe_time(self.gvt);
        }
        let activity = if self.parts.gvt.is_pausing() { Activity::Held } else { self.run_batch(lp) };
        let floor = self.next_event(lp).map_or(lp.end(), |next| lp.event(next).key.receive);
        // Looking for the next event may have cancelled held sends, and so made new work.
        let activity =
            if activity == Activity::Idle && floor < lp.end() { Activity::Running(0) } else { activity };
        let has_news = self.advance_gvt(lp, floor, activity);
        if self.gvt >= lp.end() {
            self.finish(lp);
            return Step::Done;
        }
        let is_running = matches!(activity, Activity::Running(_));
        // A pass has a cost of its own, so it waits until enough events have paid for it.
        let is_worthwhile = !is_running || 4 * self.events_since_collection >= self.work.history.entries();
        let passed = self.gvt.max(self.safe.min(floor));
        let horizon = passed.max(self.arrived);
        let has_fossils =
            passed > self.collected_before || horizon > passed && self.events_since_collection > 0;
        let collects = has_fossils && is_worthwhile;
        if collects {
            self.collect_fossils(lp, horizon);
            // Events at GVT may be left to run, so their output is not yet whole.
            self.collected_before = passed;
            lp.commit_before(passed);
            // The next batch may begin a history again, and an LP that has one may have nothing to promise.
            let is_speculating = !self.work.history.is_empty() || !self.held.is_empty();
            if let Some(known) = self.parts.commitment.as_mut().filter(|_| !is_speculating) {
                known.announce(lp, floor, false);
            }
        }
        if is_running || collects || has_news { Step::Busy } else { Step::Waiting }
    }

    fn settle(&mut self, lp: &mut Lp) {
        self.take_in_mail(lp);
    }
}
