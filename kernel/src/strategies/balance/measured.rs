//! Balancing by measured load.
//!
//! It looks back over windows of 1, 2, 4 and more surveys, so that it sees a large imbalance soon and a
//! small one in the end. Where one stands out from the noise of the sample, it makes a plan from the
//! first half of the window, and tries that on the second half. Only a gain that shows there, and that
//! would repay the move, counts: one that comes of noise, or of a load that has moved on, does not.
//! An LP that is slow but has no more events may only be sharing its core, so that counts for less at first.
//! After a move that did not make the LPs busier, the next must promise twice as much.

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::blocks::Blocks;
use super::plans::{deal, is_front, relieve};
use super::seam::{BalancePlugin, Balancer, Survey};
use crate::results::Reading;
use crate::strategies::registry::Plugin;
use crate::vocabulary::LpId;

inventory::submit!(
    Plugin::new(
        "balance",
        "measured",
        "moves objects off the busiest LPs, when the gain would repay the cost"
    )
    .options(&[("least_gain_percent", "the share of the run's time that a move must save")])
);

const SHORTEST_PERIOD: Duration = Duration::from_millis(4);
/// Unless a move is so dear that surveys can be rarer still.
const LONGEST_PERIOD: Duration = Duration::from_millis(20);
const MAX_SURVEYS: usize = 256;
const MAX_READINGS: usize = 1 << 20;
/// The standard errors by which the busiest LP must be above the mean.
const SIGNIFICANCE: f64 = 3.0;
/// A core may take this many times as long as the mean for each event, for up to this long.
const SLOW_CORE: f64 = 1.3;
const SLOW_SPELL: Duration = Duration::from_secs(3);
/// An imbalance is taken to last this many times as long as it has been seen.
const PERSISTENCE: f64 = 4.0;
/// The most surveys that pass with no new plan, after plans that were not worth it.
const LONGEST_REST: u32 = 32;
/// So that a great imbalance is always acted on.
const MOST_FAILURES: i32 = 3;
/// How many tiles are dealt together for a front. Fewer make longer borders, and must be clearly better.
const DEALS: [usize; 3] = [8, 4, 1];
const CLEARLY: f64 = 1.15;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    least_gain_percent: u8,
}

impl Default for Options {
    fn default() -> Options {
        Options { least_gain_percent: 4 }
    }
}

#[typetag::serde(name = "measured")]
impl BalancePlugin for Options {
    fn build(&self) -> Option<Box<dyn Balancer>> {
        Some(Box::new(Measured::new(f64::from(self.least_gain_percent) / 100.0)))
    }
}

/// What one LP did.
#[derive(Clone, Copy, Default)]
struct Work {
    nanos: f64,
    /// That of the estimate of `nanos`.
    variance: f64,
    events: f64,
}

impl Work {
    fn add(&mut self, other: &Work) {
        self.nanos += other.nanos;
        self.variance += other.variance;
        self.events += other.events;
    }
}

struct Past {
    readings: Vec<Reading>,
    nanos: f64,
    lps: Vec<Work>,
}

struct Measured {
    least_gain: f64,
    /// The moves in a row that did not help.
    failures: i32,
    /// The work in each nanosecond before the last move, until that move has been judged.
    pace_before: Option<f64>,
    /// The surveys under this placement, the latest first.
    past: VecDeque<Past>,
    period: Duration,
    rest: u32,
    next_rest: u32,
}

impl Measured {
    fn new(least_gain: f64) -> Measured {
        let (past, period) = (VecDeque::new(), SHORTEST_PERIOD);
        Measured { least_gain, failures: 0, pace_before: None, past, period, rest: 0, next_rest: 1 }
    }

    /// The work of all LPs in each nanosecond, over the last `length` surveys.
    fn pace(&self, length: usize) -> f64 {
        let window = || self.past.iter().take(length);
        window().flat_map(|past| &past.lps).map(|lp| lp.nanos).sum::<f64>()
            / window().map(|past| past.nanos).sum::<f64>()
    }

    fn remember(&mut self, survey: &mut Survey<'_>) {
        let (readings, mut lps) =
            (std::mem::take(&mut survey.readings), vec![Work::default(); survey.placement.lps()]);
        for reading in &readings {
            let (nanos, events) = (f64::from(reading.nanos), reading.events.into());
            let work = Work { nanos, variance: nanos.powi(2) * f64::from(reading.parts), events };
            lps[survey.placement.lp_of(reading.object).index()].add(&work);
        }
        self.past.push_front(Past { readings, nanos: survey.span.as_nanos() as f64, lps });
        let mut count = 0;
        let fits = |past: &&Past| {
            let had_room = count < MAX_READINGS;
            count += past.readings.len();
            had_room
        };
        self.past.truncate(self.past.iter().take(MAX_SURVEYS).take_while(fits).count());
    }

    /// Whether it is worth a move to have saved `saved` of the last `window` nanoseconds.
    fn repays(&self, survey: &Survey<'_>, saved: f64, window: f64) -> bool {
        let lasts =
            survey.left.map_or(f64::INFINITY, |left| left.as_nanos() as f64).min(PERSISTENCE * window);
        saved > self.least_gain * libm::scalbn(window, self.failures)
            && saved / window * lasts > survey.move_cost.as_nanos() as f64
    }

    /// The lengths, in surveys, of the shortest and the longest window in which an even load would repay a move.
    fn uneven_windows(&self, survey: &Survey<'_>) -> Vec<usize> {
        let (mut lps, mut nanos, mut found) =
            (vec![Work::default(); survey.placement.lps()], 0.0, Vec::new());
        for (past, length) in self.past.iter().zip(1_usize..) {
            nanos += past.nanos;
            lps.iter_mut().zip(&past.lps).for_each(|(sum, lp)| sum.add(lp));
            if length.is_power_of_two() || length == self.past.len() {
                let (excess, variance) =
                    excess(&lps, survey.is_noisy && nanos < SLOW_SPELL.as_nanos() as f64);
                if excess > SIGNIFICANCE * f64::sqrt(variance) && self.repays(survey, excess, nanos) {
                    found.truncate(1);
                    found.push(length);
                }
            }
        }
        found
    }

    /// The LP of each block, if a plan from the last `length` surveys is worth it.
    fn plan(&self, survey: &Survey<'_>, blocks: &Blocks, length: usize) -> Option<Vec<LpId>> {
        let window: f64 = self.past.iter().take(length).map(|past| past.nanos).sum();
        let mut readings: Vec<_> =
            self.past.iter().take(length).flat_map(|past| &past.readings).copied().collect();
        let middle = readings.len() / 2;
        readings.select_nth_unstable_by_key(middle, |reading| (reading.time, reading.object));
        let [early, late] = [&readings[..middle], &readings[middle..]].map(|half| blocks.load(survey, half));
        let peak = |homes: &[LpId]| late.peak(homes, blocks.lps);
        let present = peak(&blocks.homes());
        let repays = |homes: &[LpId]| self.repays(survey, 2.0 * (present - peak(homes)), window);
        if is_front(blocks, &early, &late) {
            let deals = DEALS.map(|together| deal(blocks, together));
            let best = deals.iter().map(|homes| peak(homes)).fold(f64::INFINITY, f64::min);
            let chosen = deals.into_iter().find(|homes| peak(homes) <= CLEARLY * best);
            if let Some(homes) = chosen.filter(|homes| repays(homes)) {
                return Some(homes);
            }
        }
        repays(&relieve(blocks, &early)).then(|| relieve(blocks, &blocks.load(survey, &readings)))
    }
}

/// The work of the busiest LP beyond the mean, and the variance of its estimate.
fn excess(lps: &[Work], may_be_slow: bool) -> (f64, f64) {
    let mut all = Work::default();
    lps.iter().for_each(|lp| all.add(lp));
    let own = |lp: &Work| match may_be_slow {
        true => (lp.events * all.nanos / all.events.max(1.0)).clamp(lp.nanos / SLOW_CORE, lp.nanos),
        false => lp.nanos,
    };
    let most = lps.iter().max_by(|a, b| own(a).total_cmp(&own(b)));
    most.map_or((0.0, 0.0), |most| (own(most) - all.nanos / lps.len() as f64, most.variance))
}

impl Balancer for Measured {
    fn period(&mut self) -> Duration {
        self.period
    }

    fn review(&mut self, mut survey: Survey<'_>) -> Option<Vec<LpId>> {
        self.period = (survey.age / 4).clamp(SHORTEST_PERIOD, LONGEST_PERIOD.max(survey.move_cost / 4));
        self.remember(&mut survey);
        self.rest = self.rest.saturating_sub(1);
        let windows = if self.rest == 0 { self.uneven_windows(&survey) } else { Vec::new() };
        if windows.is_empty() {
            return None;
        }
        if let Some(before) = self.pace_before.take() {
            let has_helped = self.pace(MAX_SURVEYS) > (1.0 + self.least_gain) * before;
            self.failures = if has_helped { 0 } else { MOST_FAILURES.min(self.failures + 1) };
        }
        let blocks = Blocks::of(&survey);
        let plan = |length| Some((self.plan(&survey, &blocks, length)?, self.pace(length)));
        let Some((homes, pace)) = windows.into_iter().find_map(plan) else {
            (self.rest, self.next_rest) = (self.next_rest, LONGEST_REST.min(2 * self.next_rest));
            return None;
        };
        *self =
            Measured { failures: self.failures, pace_before: Some(pace), ..Measured::new(self.least_gain) };
        Some(blocks.spread(&homes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_core_is_no_imbalance_but_more_events_or_far_longer_ones_are() {
        let found = |nanos, events, may_be_slow| {
            let other = Work { nanos: 100.0, variance: 0.0, events: 100.0 };
            excess(&[Work { nanos, events, ..other }, other], may_be_slow).0.round()
        };
        assert_eq!([found(160.0, 100.0, true), found(160.0, 100.0, false)], [0.0, 30.0]);
        assert_eq!([found(160.0, 160.0, true), found(390.0, 100.0, true)], [30.0, 55.0]);
    }
}
