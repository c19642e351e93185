//! How far each LP has come: which must wait for the others, and which holds them all back.

use std::time::{Duration, Instant};

use super::HEARTBEAT;
use super::messages::{Health, Pulse};
use crate::output::{Names, Progress};
use crate::{LpId, ObjectId, Stamp, Time};

/// Records that may wait in the collector for other LPs, before theirs is held.
const BACKLOG: usize = 1 << 16;

#[derive(Clone)]
struct Standing {
    horizon: Stamp,
    horizon_at_review: Stamp,
    /// Whether some LP has yet to reach where this one was a whole review ago.
    is_far_ahead: bool,
    is_held: bool,
    is_waiting: bool,
    is_short_of_memory: bool,
    events: u64,
    rollbacks: u64,
    heard: Instant,
    position: (Time, ObjectId),
}

pub(super) struct Standings {
    lps: Vec<Standing>,
    committed: Stamp,
    advanced: Instant,
    first_warning: Duration,
    next_warning: Duration,
}

impl Standings {
    pub(super) fn new(lps: usize, first_warning: Duration) -> Standings {
        let (horizon, now) = (Stamp::ZERO, Instant::now());
        let standing = Standing {
            horizon,
            horizon_at_review: horizon,
            is_far_ahead: false,
            is_held: false,
            is_waiting: false,
            is_short_of_memory: false,
            events: 0,
            rollbacks: 0,
            heard: now,
            position: (Time::ZERO, ObjectId(0)),
        };
        let lps = vec![standing; lps];
        Standings { lps, committed: horizon, advanced: now, first_warning, next_warning: first_warning }
    }

    pub(super) fn note_pulse(&mut self, pulse: &Pulse) {
        let lp = &mut self.lps[pulse.shipment.from.index()];
        (lp.horizon, lp.heard) = (pulse.shipment.horizon, Instant::now());
        (lp.events, lp.rollbacks, lp.is_waiting) = (pulse.events, pulse.rollbacks, pulse.is_waiting);
        let committed = self.lps.iter().map(|lp| lp.horizon).min().unwrap_or(Stamp::INFINITY);
        if committed > self.committed {
            (self.committed, self.advanced) = (committed, Instant::now());
            self.next_warning = self.first_warning;
        }
    }

    pub(super) fn note_health(&mut self, health: &Health) {
        for &(lp, object, time) in &health.positions {
            let lp = &mut self.lps[lp.index()];
            (lp.position, lp.is_short_of_memory) = ((time, object), health.is_short_of_memory);
        }
    }

    pub(super) fn review(&mut self) -> Progress {
        let mut progress = Progress { committed: self.committed.time(), events: 0, rollbacks: 0 };
        for lp in &mut self.lps {
            lp.is_far_ahead = std::mem::replace(&mut lp.horizon_at_review, lp.horizon) > self.committed;
            progress.events += lp.events;
            progress.rollbacks += lp.rollbacks;
        }
        progress
    }

    /// Calls `change` for each LP that is to be held or let go. The hindmost LPs are never held, and
    /// none is unless one of those has work to do.
    pub(super) fn update_holds(
        &mut self,
        backlog: impl Fn(LpId) -> usize,
        mut change: impl FnMut(LpId, bool),
    ) {
        let is_catching_up = self.lps.iter().any(|lp| lp.horizon == self.committed && !lp.is_waiting);
        let is_short_of_memory = self.lps.iter().any(|lp| lp.is_short_of_memory);
        for (id, lp) in LpId::all(self.lps.len()).zip(&mut self.lps) {
            let fills_memory = backlog(id) > BACKLOG || (is_short_of_memory && lp.is_far_ahead);
            let is_held = is_catching_up && fills_memory && lp.horizon > self.committed;
            if std::mem::replace(&mut lp.is_held, is_held) != is_held {
                change(id, is_held);
            }
        }
    }

    /// What holds the run back, each time that a stall has doubled in length.
    pub(super) fn stall(&mut self, names: &dyn Names) -> Option<String> {
        let stalled = self.advanced.elapsed();
        if stalled < self.next_warning {
            return None;
        }
        self.next_warning = stalled.saturating_mul(2);
        let is_silent = |lp: &Standing| lp.heard.elapsed() > (stalled / 2).max(2 * HEARTBEAT);
        let running = LpId::all(self.lps.len()).zip(&self.lps).filter(|(_, lp)| lp.horizon < Stamp::INFINITY);
        let (id, lp) =
            running.min_by_key(|(_, lp)| (!is_silent(lp), lp.is_waiting, lp.horizon, lp.position))?;
        let (time, object) = (lp.position.0, names.object(lp.position.1));
        let doing = match (is_silent(lp), lp.is_waiting) {
            (true, _) => format!("it has not come back from running {object} at {time}"),
            (false, false) => format!("it is running {object} at {time}"),
            (false, true) => format!("it waits, as do all the others, and last ran {object} at {time}"),
        };
        Some(format!(
            "the committed time has stood at {} for {:.1} s. {id} holds it back: {doing}",
            self.committed,
            stalled.as_secs_f64()
        ))
    }
}
