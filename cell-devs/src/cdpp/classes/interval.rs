//! The random waits of the Generator and the CPU.

use serde::{Deserialize, Serialize};
use warpline_devs::Context;
use warpline_kernel::Time;
use warpline_kernel::input::Diagnostic;

use super::Parameters;
use crate::language::Distribution;

/// Each with the keys of its parameters. A constant is a normal distribution with no deviation.
const CHOICES: [(&str, (Distribution, &[&str])); 5] = [
    ("constant", (Distribution::Normal, &["value"])),
    ("exponential", (Distribution::Exponential, &["mean"])),
    ("poisson", (Distribution::Poisson, &["mean"])),
    ("normal", (Distribution::Normal, &["mean", "deviation"])),
    ("chi", (Distribution::Chi, &["degreesFreedom"])),
];

/// A distribution of seconds.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Interval(Distribution, [f64; 2]);

impl Interval {
    pub(super) fn read(parameters: &mut Parameters<'_>) -> Result<Interval, Diagnostic> {
        let choice = parameters.read("distribution", |value| value.choice(&CHOICES))?;
        let (distribution, keys) = choice.ok_or_else(|| parameters.missing("distribution", "exponential"))?;
        let mut values = [0.0; 2];
        for (key, value) in keys.iter().zip(&mut values) {
            *value = parameters.number(key)?.ok_or_else(|| parameters.missing(key, "2"))?;
        }
        if !distribution.accepts(values[0], values[1]) {
            let key = keys[keys.len() - 1];
            return Err(parameters.error(key, format!("`{key}` must be above 0")));
        }
        Ok(Interval(distribution, values))
    }

    /// A sample without its sign, in whole milliseconds.
    pub(super) fn sample(&self, cx: &mut Context<'_>) -> Time {
        let seconds = self.0.sample(self.1[0], self.1[1], cx.random()).abs();
        // By way of nanoseconds, so that 1.001 s is not cut to 1,000 ms.
        let nanos = Time::from_secs_f64(seconds).map(Time::as_nanos);
        nanos.map_or(Time::INFINITY, |nanos| Time::from_millis(nanos / 1_000_000))
    }
}
