//! The local control of Time Warp, whose objects the LTW paper calls full-fledged.

use std::num::NonZeroU32;

use warpline_kernel::history::{Entry, History};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::protocol::{EventHandle, EventKey, Lp};
use warpline_kernel::state::{Saved, StateManager};
use warpline_kernel::{Config, ObjectId};

use super::control::{LocalControl, Undone};

/// Each object has its own history, and rolls back alone: it restores its last save before the
/// straggler, and coasts forward from there.
pub struct TimeWarp {
    states: Box<dyn StateManager>,
    /// Where the manager's policy is no more than this, it is followed here, with no call for each event.
    period: Option<NonZeroU32>,
    to_replay: Vec<EventHandle>,
}

impl TimeWarp {
    /// With the state manager of `[state]`.
    ///
    /// # Errors
    /// If that refuses the model.
    pub fn new(config: &Config, lp: &Lp) -> Result<TimeWarp, Diagnostic> {
        let states = config.state.build(config, lp)?;
        Ok(TimeWarp { period: states.fixed_period(), states, to_replay: Vec::new() })
    }

    fn coast_forward(&mut self, history: &History, lp: &mut Lp, object: ObjectId) {
        let saved =
            history.since_last_save(object, &mut self.to_replay).expect("a history begins with a save");
        self.states.restore(lp, object, saved);
        for &event in &self.to_replay {
            lp.replay(event);
            while let Some(sent) = lp.next_sent() {
                lp.release(sent);
            }
        }
    }
}

impl LocalControl for TimeWarp {
    #[inline]
    fn is_plain(&self) -> bool {
        true
    }

    #[inline(always)]
    fn execute(&mut self, history: &mut History, lp: &mut Lp, next: EventHandle) {
        lp.dequeue(next);
        history.prefetch(lp);
        let object = lp.event(next).target;
        let entry = |lp: &Lp, before, effects, unsaved, save_follows| {
            let (key, event) = (lp.event(next).key, Some(next));
            Entry { key, event, before, effects, weight: 1, unsaved, save_follows }
        };
        if self.period == Some(NonZeroU32::MIN) {
            let (snapshot, executed) = lp.save_and_execute(next);
            return history.push(object, entry(lp, Some(Saved::Whole(snapshot)), executed.effects, 1, true));
        }
        let unsaved = history.unsaved(object) + 1;
        let before = (unsaved == 1).then(|| self.states.save(lp, object));
        // One call for both arms would store all of `Executed` for a fixed period too, which stalls.
        let (effects, save_follows) = match self.period {
            Some(period) => (lp.execute(next).effects, unsaved >= period.get()),
            None => {
                let executed = lp.execute(next);
                let is_due = self.states.is_due(lp, object, &executed, unsaved);
                (executed.effects, is_due)
            }
        };
        lp.counters().states_skipped += u64::from(!save_follows);
        history.push(object, entry(lp, before, effects, unsaved, save_follows));
    }

    #[inline(always)]
    fn has_passed(&self, history: &History, owner: ObjectId, key: &EventKey) -> bool {
        history.has_passed(owner, key)
    }

    fn recover(&mut self, history: &History, lp: &mut Lp, owner: ObjectId, _key: &EventKey, undone: &Undone) {
        lp.counters().events_rolled_back += undone.weight;
        for &saved in &undone.later_saves {
            self.states.discard(lp, owner, saved);
        }
        if let Some(saved) = undone.save_at_target {
            self.states.restore(lp, owner, saved);
            self.states.discard(lp, owner, saved);
        } else {
            self.coast_forward(history, lp, owner);
        }
    }

    #[inline]
    fn collect(&mut self, lp: &mut Lp, owner: ObjectId, fossil: Saved) {
        match (self.period, fossil) {
            (Some(_), Saved::Whole(snapshot)) => lp.discard(owner, snapshot),
            _ => self.states.discard(lp, owner, fossil),
        }
    }
}
