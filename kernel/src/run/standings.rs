//! How far each LP has come: which must wait for the others, and which holds them all back.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crate::results::output::{Names, Progress};
use crate::transport::{Health, Position, Pulse};
use crate::vocabulary::{LpId, ObjectId, Stamp, Time};

/// Records that may wait in the collector for other LPs, before theirs is held.
const BACKLOG: usize = 1 << 16;

#[derive(Clone)]
struct Standing {
    horizon: Stamp,
    horizon_at_review: Stamp,
    /// Whether some LP has yet to reach where this one was a whole review ago.
    is_far_ahead: bool,
    is_waiting: bool,
    is_short_of_memory: bool,
    events: u64,
    rollbacks: u64,
    heard: Instant,
    position: Position,
}

pub(super) struct Standings {
    lps: Vec<Standing>,
    /// The hindmost first, and of those the ones that are not waiting.
    order: BTreeSet<(Stamp, bool, LpId)>,
    /// How many are short of memory.
    short: usize,
    held: BTreeSet<LpId>,
    /// What the holds were last judged by: the committed time, and whether an LP was catching up or short.
    judged: (Stamp, bool, bool),
    heartbeat: Duration,
    committed: Stamp,
    advanced: Instant,
    first_warning: Duration,
    next_warning: Duration,
}

impl Standings {
    pub(super) fn new(lps: usize, heartbeat: Duration, first_warning: Duration) -> Standings {
        let (horizon, now) = (Stamp::ZERO, Instant::now());
        let standing = Standing {
            horizon,
            horizon_at_review: horizon,
            is_far_ahead: false,
            is_waiting: false,
            is_short_of_memory: false,
            events: 0,
            rollbacks: 0,
            heard: now,
            position: Position { object: ObjectId(0), time: Time::ZERO, is_stepping: false },
        };
        Standings {
            lps: vec![standing; lps],
            order: LpId::all(lps).map(|lp| (horizon, false, lp)).collect(),
            short: 0,
            held: BTreeSet::new(),
            judged: (horizon, false, false),
            heartbeat,
            committed: horizon,
            advanced: now,
            first_warning,
            next_warning: first_warning,
        }
    }

    pub(super) fn note_pulse(&mut self, pulse: &Pulse) {
        let (id, lp) = (pulse.shipment.from, &mut self.lps[pulse.shipment.from.index()]);
        self.order.remove(&(lp.horizon, lp.is_waiting, id));
        self.order.insert((pulse.shipment.horizon, pulse.is_waiting, id));
        (lp.horizon, lp.heard) = (pulse.shipment.horizon, Instant::now());
        (lp.events, lp.rollbacks, lp.is_waiting) = (pulse.events, pulse.rollbacks, pulse.is_waiting);
        let committed = self.order.first().map_or(Stamp::INFINITY, |first| first.0);
        if committed > self.committed {
            (self.committed, self.advanced) = (committed, Instant::now());
            self.next_warning = self.first_warning;
        }
    }

    pub(super) fn note_health(&mut self, health: &Health) {
        for &(lp, position) in &health.positions {
            let lp = &mut self.lps[lp.index()];
            self.short =
                self.short + usize::from(health.is_short_of_memory) - usize::from(lp.is_short_of_memory);
            (lp.position, lp.is_short_of_memory) = (position, health.is_short_of_memory);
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

    /// Calls `change` if the LP that was `heard` last is to be held, and for each that is to be let go. The
    /// hindmost LPs are never held, and none is unless one of those has work to do.
    pub(super) fn update_holds(
        &mut self,
        heard: LpId,
        backlog: impl Fn(LpId) -> usize,
        mut change: impl FnMut(LpId, bool),
    ) {
        let is_catching_up = self.order.first().is_some_and(|&(at, waits, _)| at == self.committed && !waits);
        let terms = (self.committed, is_catching_up, self.short > 0);
        let has_news = std::mem::replace(&mut self.judged, terms) != terms;
        let others = Vec::from_iter(self.held.iter().copied().take_while(|_| has_news));
        for id in others.into_iter().chain([heard]) {
            let lp = &self.lps[id.index()];
            let fills_memory = backlog(id) > BACKLOG || (self.short > 0 && lp.is_far_ahead);
            let is_held = is_catching_up && fills_memory && lp.horizon > self.committed;
            if if is_held { self.held.insert(id) } else { self.held.remove(&id) } {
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
        let is_stuck = |lp: &Standing| {
            lp.position.is_stepping && lp.heard.elapsed() > (stalled / 2).max(2 * self.heartbeat)
        };
        let running = LpId::all(self.lps.len()).zip(&self.lps).filter(|(_, lp)| lp.horizon < Stamp::INFINITY);
        let (id, lp) =
            running.min_by_key(|(_, lp)| (!is_stuck(lp), lp.is_waiting, lp.horizon, lp.position.time))?;
        let (time, object) = (lp.position.time, names.object(lp.position.object));
        let doing = match (is_stuck(lp), lp.is_waiting) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::output::Shipment;

    fn pulse(standings: &mut Standings, lp: u16, seconds: u64, is_waiting: bool) {
        let horizon = Stamp::at(Time::from_secs(seconds));
        let shipment = Shipment { from: LpId(lp), horizon, records: Vec::new() };
        standings.note_pulse(&Pulse { shipment, events: 0, rollbacks: 0, is_waiting });
    }

    fn changes(standings: &mut Standings, heard: u16, backlog: usize) -> Vec<(u16, bool)> {
        let mut changes = Vec::new();
        standings.update_holds(LpId(heard), |_| backlog, |lp, is_held| changes.push((lp.0, is_held)));
        changes
    }

    #[test]
    fn an_lp_whose_output_piles_up_is_held_only_while_the_hindmost_has_work() {
        let mut standings = Standings::new(2, Duration::ZERO, Duration::MAX);
        pulse(&mut standings, 0, 9, false);
        pulse(&mut standings, 1, 1, false);
        assert_eq!(changes(&mut standings, 0, BACKLOG), []);
        assert_eq!(changes(&mut standings, 0, BACKLOG + 1), [(0, true)]);
        pulse(&mut standings, 1, 2, true);
        assert_eq!(changes(&mut standings, 1, BACKLOG + 1), [(0, false)]);
    }

    #[test]
    fn a_want_of_memory_in_one_process_holds_an_lp_that_stays_ahead_in_another() {
        let mut standings = Standings::new(2, Duration::ZERO, Duration::MAX);
        pulse(&mut standings, 0, 9, false);
        let positions = vec![(LpId(1), standings.lps[1].position)];
        standings.note_health(&Health {
            positions,
            is_short_of_memory: true,
            wish: crate::transport::Wish::Run,
        });
        standings.review();
        assert_eq!(changes(&mut standings, 0, 0), []);
        standings.review();
        assert_eq!(changes(&mut standings, 0, 0), [(0, true)]);
    }
}
