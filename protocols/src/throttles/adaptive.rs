//! A limit on optimism that follows the measured efficiency, after the window of Berkeley Lab's
//! engine, Devastator.
//!
//! An LP may run a *window* of events beyond its neighbour's local virtual time. The window grows
//! while nearly all events stand, and shrinks while many are rolled back. Batches shrink with it, so
//! that messages leave sooner.
//!
//! Devastator's window is a span of time beyond GVT. Ours counts events, direct calls too, so that it suits any model's
//! time scale and works within an instant. And it starts from the time of the previous LP in a ring,
//! which is one message old where GVT is several.
//!
//! Only persistent events count as waste. LTW undoes its volatile ones in bulk and with no anti-message, so an
//! LP that was spared them would only have waited.

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::metrics::{Counter, Series};
use warpline_kernel::protocol::{Lp, Mail, Signal, Topic};
use warpline_kernel::registry::Plugin;
use warpline_kernel::throttle::{Admission, Throttle, ThrottlePlugin};
use warpline_kernel::{LpId, ObjectId, Stamp};

inventory::submit!(
    Plugin::new("throttle", "adaptive", "a window of events that follows the measured efficiency")
        .options(&[("waste", "the percentage of events rolled back above which the window shrinks")])
);

const NARROWEST: u64 = 8;
const FIRST: u64 = 256;
const FEW_LPS: usize = 64;
const WIDEST: u64 = 1 << 20;
/// With fewer, an LP would often wait for news of a neighbour that is level with it.
const BATCHES_PER_WINDOW: u64 = 4;
/// The fewest events on which the window is judged.
const SAMPLE: u64 = 512;
/// Narrowing a window that lasts much longer than this costs little in messages, so less waste is
/// tolerated in it: in proportion, down to this part of `waste`.
const BRIEF: Duration = Duration::from_micros(60);
const LEAST_TOLERANCE: f64 = 0.2;

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    waste: u8,
}

impl Default for Options {
    fn default() -> Options {
        Options { waste: 10 }
    }
}

#[typetag::serde(name = "adaptive")]
impl ThrottlePlugin for Options {
    fn build(&self, lp: &Lp) -> Option<Box<dyn Throttle>> {
        // An LP with no object would hold nobody back, and needs no throttle itself.
        let has_objects = |other: &LpId| !lp.placement().objects_on(*other).is_empty();
        let ring = (1..lp.lps()).map(|step| LpId(((lp.id().index() + step) % lp.lps()) as u16));
        let next = has_objects(&lp.id()).then_some(ring)?.find(has_objects)?;
        // Among many LPs, each may run too few events to learn its window in time.
        let window =
            if lp.lps() > FEW_LPS { (lp.events().count() as u64 / 4).clamp(NARROWEST, FIRST) } else { FIRST };
        let (waste, neighbours_window) = (self.waste.into(), window);
        let throttle = Adaptive {
            waste,
            next,
            window,
            neighbours_window,
            widenings: Counter::new("adaptive", "widenings"),
            narrowings: Counter::new("adaptive", "narrowings"),
            windows: Series::new("adaptive", "window_events"),
            ..Adaptive::default()
        };
        Some(Box::new(throttle))
    }
}

#[derive(Default)]
struct Adaptive {
    waste: u64,
    window: u64,
    /// The LP that hears this one's time, what it heard last, and this one's count of speculative events then.
    next: LpId,
    told: (Stamp, u64),
    neighbours_time: Stamp,
    neighbours_window: u64,
    /// For each batch that the neighbour has not yet passed: its last stamp, and the count of events after it.
    batches: VecDeque<(Stamp, u64)>,
    /// The count from which on the events are ahead of the neighbour, if any are.
    ahead_from: Option<u64>,
    /// In this batch: the count at the last admission, the last stamp that was ahead, and whether it was cut short.
    admitted_at: u64,
    latest: Option<Stamp>,
    is_held: bool,
    /// The LP's clock and counters when the window was last judged, and whether it has been full since.
    judged_at: Duration,
    executed: u64,
    rolled_back: u64,
    was_full: bool,
    widenings: Counter,
    narrowings: Counter,
    windows: Series,
}

impl Adaptive {
    /// What was left of the window at the last admission.
    fn room(&self) -> u64 {
        self.window.saturating_sub(self.ahead_from.map_or(0, |start| self.admitted_at.saturating_sub(start)))
    }

    fn judge(&mut self, lp: &mut Lp) {
        let executed = lp.counters().events_executed - self.executed;
        if executed < SAMPLE.max(self.window) {
            return;
        }
        let (now, counters) = (lp.clock(), lp.counters());
        let wasted = 100 * (counters.persistent_events_rolled_back - self.rolled_back);
        (self.executed, self.rolled_back) =
            (counters.events_executed, counters.persistent_events_rolled_back);
        let lasts = (now - std::mem::replace(&mut self.judged_at, now)).as_secs_f64() * self.window as f64
            / executed as f64;
        let tolerance = (BRIEF.as_secs_f64() / lasts).clamp(LEAST_TOLERANCE, 1.0);
        let tolerated = (tolerance * (self.waste * executed) as f64) as u64;
        // A window too wide to fill still spares signals, until they are rare beside the events that are no calls.
        let queued = (counters.events_executed - counters.direct_calls).max(1);
        let is_binding = std::mem::take(&mut self.was_full)
            || self.window < 4 * FIRST * (counters.events_executed / queued);
        let window = match wasted {
            _ if wasted > 3 * tolerated => self.window / 2,
            _ if wasted > tolerated => self.window - self.window / 4,
            _ if 2 * wasted <= tolerated && is_binding => self.window + self.window / 4,
            _ => self.window,
        };
        // Where LPs take turns on a core, one with short batches falls behind, and rolls all the others back.
        let least = if lp.shares_a_core() { lp.events().count() as u64 / 4 } else { 0 };
        let window = window.clamp(least.clamp(NARROWEST, 2 * FIRST), WIDEST);
        self.widenings.add((window > self.window).into());
        self.narrowings.add((window < self.window).into());
        self.windows.record(window as f64);
        self.window = window;
    }
}

impl Throttle for Adaptive {
    fn admit(&mut self, lp: &mut Lp, _object: ObjectId, stamp: Stamp, _gvt: Stamp) -> Admission {
        self.admitted_at = lp.counters().events_executed;
        if stamp > self.neighbours_time && self.room() == 0 {
            (self.was_full, self.is_held) = (true, true);
            return Admission::HoldLp;
        }
        self.ran_unasked(stamp);
        Admission::Run
    }

    fn begin_batch(&mut self, lp: &mut Lp, gvt: Stamp) {
        self.neighbours_time = self.neighbours_time.max(gvt);
        while let Some(&(_, count)) = self.batches.front().filter(|(last, _)| *last <= self.neighbours_time) {
            self.batches.pop_front();
            self.ahead_from = self.batches.front().map(|_| count);
        }
        self.judge(lp);
    }

    /// The LP that lags is never rolled back, so it learns from its neighbour that its messages are late.
    fn batch(&self) -> u64 {
        self.window.min(self.neighbours_window) / BATCHES_PER_WINDOW
    }

    fn allowance(&self) -> u64 {
        self.room().saturating_sub(1)
    }

    fn ran_unasked(&mut self, latest: Stamp) {
        if latest > self.neighbours_time {
            self.ahead_from.get_or_insert(self.admitted_at);
            self.latest = Some(latest);
        }
    }

    fn end_batch(&mut self, lp: &mut Lp) {
        let (stamp, count) = (lp.next_stamp(), lp.counters().events_executed);
        self.batches.extend(self.latest.take().map(|latest| (latest, count)));
        let is_stopping = std::mem::take(&mut self.is_held) || stamp >= lp.end();
        // A run of safe events needs no throttle, so it sends next to nothing.
        let speculated = lp.counters().speculative_events;
        let is_due = is_stopping || self.told.0 >= lp.end() || 2 * (speculated - self.told.1) >= self.batch();
        if is_due && stamp != self.told.0 {
            self.told = (stamp, speculated);
            lp.signal(self.next, Signal { topic: Topic::Throttle, kind: 0, stamp, word: self.window });
        }
    }

    fn receive(&mut self, _from: LpId, signal: Signal) {
        (self.neighbours_time, self.neighbours_window) = (signal.stamp, signal.word);
    }
}
