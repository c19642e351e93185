//! Strategies run stretch by stretch, and those that fall behind are dropped.

use std::time::Duration;

use warpline_kernel::{Config, Counters, Outcome, RunError, Stop};
use warpline_runs::error::Error;

use super::stopwatch::{Overtime, Stopwatch, seconds};
use super::stretches::{Course, Stretch};

/// After its first stretch and after later ones, how many times slower than the best an entrant may be.
const BEHIND: [f64; 2] = [1.5, 1.25];
/// To replace a simpler strategy, one must take no more than this share of its time.
const CLEARLY: f64 = 0.95;
/// Finalists that are this close to the best run again, up to so many times.
const CLOSE: f64 = 1.25;
const LAPS: usize = 3;

pub(super) struct Entrant {
    /// Beyond the user's.
    pub(super) settings: Vec<String>,
    pub(super) config: Config,
    /// Over all its runs.
    pub(super) counters: Counters,
    setup: f64,
    /// For each stretch so far.
    seconds: Vec<f64>,
    /// The least for the whole course.
    whole: Option<f64>,
}

impl Entrant {
    pub(super) fn new(settings: Vec<String>, config: Config) -> Entrant {
        Entrant {
            settings,
            config,
            counters: Counters::default(),
            setup: 0.0,
            seconds: Vec::new(),
            whole: None,
        }
    }
}

/// How one strategy fared.
pub(super) struct Standing {
    pub(super) settings: Vec<String>,
    pub(super) fate: Fate,
}

pub(super) enum Fate {
    /// Its seconds for the whole course.
    Timed(f64),
    /// The same, from so many stretches.
    Estimated(f64, usize),
    Abandoned,
    Untried,
    /// It refused the model, failed, or gave another result.
    Unfit(String),
}

pub(super) struct Race<'a> {
    course: &'a Course,
    stopwatch: &'a Stopwatch,
    /// The share of the budget by which it must be over.
    share: f64,
    results: Vec<Standing>,
}

impl<'a> Race<'a> {
    pub(super) fn new(course: &'a Course, stopwatch: &'a Stopwatch, share: f64) -> Race<'a> {
        Race { course, stopwatch, share, results: Vec::new() }
    }

    /// From its first so many stretches, or as many as it has run.
    fn estimate(&self, entrant: &Entrant, stretches: usize) -> f64 {
        match stretches.min(entrant.seconds.len()) {
            0 => f64::INFINITY,
            count => self.course.estimate(entrant.setup, &entrant.seconds[..count]),
        }
    }

    fn best_guess(&self, entrant: &Entrant) -> f64 {
        entrant.whole.unwrap_or_else(|| self.estimate(entrant, usize::MAX))
    }

    /// The patience with an entrant that has to keep up with one that takes `seconds` for the whole course.
    fn patience_behind(&self, seconds: f64) -> f64 {
        BEHIND[0] * (seconds / self.course.whole.seconds).max(1.0)
    }

    /// Enters what is known of it. `otherwise` is for one that has finished no run.
    fn retire(&mut self, entrant: &Entrant, otherwise: Fate) {
        let fate = match (entrant.whole, entrant.seconds.len(), otherwise) {
            (.., unfit @ Fate::Unfit(_)) => unfit,
            (Some(seconds), ..) => Fate::Timed(seconds),
            (None, 0, otherwise) => otherwise,
            (None, count, _) => Fate::Estimated(self.best_guess(entrant), count),
        };
        self.results.push(Standing { settings: entrant.settings.clone(), fate });
    }

    /// One run, which is given up if it takes `patience` times as long as the sequential one.
    fn run(
        &self,
        entrant: &mut Entrant,
        stretch: &Stretch,
        patience: f64,
    ) -> Result<Result<Outcome, Fate>, Error> {
        let left = self.stopwatch.left(self.share);
        if left < stretch.wall_time / entrant.config.lps() as u32 {
            return Ok(Err(Fate::Untried));
        }
        // Modelled time says nothing of how long the wait for it is.
        let patience = if self.course.is_modelled { f64::INFINITY } else { patience };
        let limit = Duration::try_from_secs_f64(patience * stretch.wall_time.as_secs_f64())
            .map_or(left, |l| l.min(left));
        let label = format!("{}, from {}", entrant.settings.join(" "), stretch.begins);
        Ok(
            match self.stopwatch.run(
                label,
                (&stretch.simulation, &entrant.config),
                limit,
                Overtime::Abandon,
            )? {
                Ok(Outcome { stop: Stop::Failed(failure), .. }) => {
                    Err(Fate::Unfit(format!("failed: {failure}")))
                }
                Ok(outcome) if outcome.report.digest != stretch.digest => Err(Fate::Unfit(
                    "its result differs from the sequential one: run `warpline verify`".to_owned(),
                )),
                Ok(outcome) => {
                    entrant.counters += outcome.counters;
                    Ok(outcome)
                }
                Err(RunError::Stopped) => Err(if limit == left { Fate::Untried } else { Fate::Abandoned }),
                Err(RunError::Setup(reason)) => Err(Fate::Unfit(format!("refused: {}", reason.message()))),
                Err(error) => Err(Fate::Unfit(format!("failed: {error}"))),
            },
        )
    }

    /// Its next stretch. Returns why not, if it did not finish.
    fn advance(&self, entrant: &mut Entrant, patience: f64) -> Result<Option<Fate>, Error> {
        let stretch = &self.course.stretches[entrant.seconds.len()];
        Ok(self.run(entrant, stretch, patience)?.map(|outcome| seconds(&outcome)).map_or_else(
            Some,
            |(setup, run)| {
                // Only the last stretch begins as a real run does, with no checkpoint to read.
                entrant.setup =
                    if entrant.seconds.len() + 1 == self.course.stretches.len() { setup } else { 0.0 };
                entrant.seconds.push(run);
                None
            },
        ))
    }

    /// Returns those that keep up, the fastest first.
    pub(super) fn heat(&mut self, mut field: Vec<Entrant>, patience: f64) -> Result<Vec<Entrant>, Error> {
        for done in 1..=self.course.stretches.len() {
            let (behind, mut best) = (BEHIND[(done - 1).min(1)], f64::INFINITY);
            for mut entrant in std::mem::take(&mut field) {
                match self.advance(&mut entrant, patience.min(self.patience_behind(best)))? {
                    Some(Fate::Untried) if done > 1 => field.push(entrant),
                    Some(fate) => self.retire(&entrant, fate),
                    None => {
                        best = best.min(self.best_guess(&entrant));
                        field.push(entrant);
                    }
                }
            }
            for entrant in
                field.extract_if(.., |entrant| self.best_guess(entrant) > behind * best).collect::<Vec<_>>()
            {
                self.retire(&entrant, Fate::Abandoned);
            }
        }
        field.sort_by(|a, b| self.best_guess(a).total_cmp(&self.best_guess(b)));
        field.split_off(field.len().min(2)).iter().for_each(|entrant| self.retire(entrant, Fate::Untried));
        Ok(field)
    }

    /// Returns the leader, or the challenger that was clearly faster over all the stretches.
    pub(super) fn challenge(
        &mut self,
        mut leader: Entrant,
        challengers: Vec<Entrant>,
    ) -> Result<Entrant, Error> {
        for mut challenger in challengers {
            let (patience, mut fate) = (self.patience_behind(self.best_guess(&leader)), None);
            while fate.is_none() && challenger.seconds.len() < leader.seconds.len() {
                fate = self.advance(&mut challenger, patience)?;
                let done = challenger.seconds.len();
                // They are many, and most change little, so one goes on only while it is ahead.
                if self.estimate(&challenger, done) > self.estimate(&leader, done) {
                    fate.get_or_insert(Fate::Abandoned);
                }
            }
            if fate.is_none() && self.best_guess(&challenger) <= CLEARLY * self.best_guess(&leader) {
                std::mem::swap(&mut leader, &mut challenger);
            }
            self.retire(&challenger, fate.unwrap_or(Fate::Untried));
        }
        Ok(leader)
    }

    /// The final, over the whole course, as far as `share` of the budget allows.
    pub(super) fn decide(
        mut self,
        mut field: Vec<Entrant>,
        share: f64,
    ) -> Result<(Option<Entrant>, Vec<Standing>), Error> {
        let whole = &self.course.whole;
        self.share = share;
        for entrant in field.iter_mut().filter(|entrant| entrant.settings == ["protocol.type=sequential"]) {
            entrant.whole = Some(whole.seconds);
        }
        for lap in 0..if self.course.is_modelled { 1 } else { LAPS } {
            let best = field.iter().map(|entrant| self.best_guess(entrant)).fold(f64::INFINITY, f64::min);
            let is_close = |race: &Race<'_>, entrant: &Entrant| race.best_guess(entrant) <= CLOSE * best;
            if lap > 0 && field.iter().filter(|entrant| is_close(&self, entrant)).count() < 2 {
                break;
            }
            for mut entrant in std::mem::take(&mut field) {
                let is_due = if lap == 0 { entrant.whole.is_none() } else { is_close(&self, &entrant) };
                if is_due {
                    match self.run(&mut entrant, whole, CLOSE * (best / whole.seconds).max(1.0))? {
                        Ok(outcome) => {
                            let (setup, run) = seconds(&outcome);
                            entrant.whole = Some(entrant.whole.unwrap_or(f64::INFINITY).min(setup + run));
                        }
                        Err(Fate::Untried) => {}
                        Err(Fate::Abandoned) if entrant.whole.is_some() => {}
                        Err(fate) => {
                            entrant.seconds.clear();
                            self.retire(&entrant, fate);
                            continue;
                        }
                    }
                }
                field.push(entrant);
            }
        }
        field.iter().for_each(|entrant| self.retire(entrant, Fate::Untried));
        // The fewer settings, the simpler: the sequential run has one.
        field.sort_by_key(|entrant| entrant.settings.len());
        let finished = field.into_iter().filter(|entrant| self.best_guess(entrant).is_finite());
        let winner = finished.reduce(|best, next| {
            let margin = if next.settings.len() > best.settings.len() { CLEARLY } else { 1.0 };
            if self.best_guess(&next) < margin * self.best_guess(&best) { next } else { best }
        });
        Ok((winner, self.results))
    }
}
