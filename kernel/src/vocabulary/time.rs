//! Model time.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MILLISECOND: u64 = 1_000_000;
const SECOND: u64 = 1_000 * MILLISECOND;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const UNITS: [(&str, u64); 8] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", MILLISECOND),
    ("s", SECOND),
    ("m", MINUTE),
    ("min", MINUTE),
    ("h", HOUR),
    ("d", 24 * HOUR),
];

/// An instant or a span of model time, in whole nanoseconds: up to 584 years.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Time(u64);

impl Time {
    /// The start of every run, and the zero delay.
    pub const ZERO: Time = Time(0);
    /// Later than every event: "never".
    pub const INFINITY: Time = Time(u64::MAX);
    /// The last instant at which an event can happen.
    pub const LAST: Time = Time(u64::MAX - 1);

    /// So many nanoseconds.
    #[inline]
    pub const fn from_nanos(nanos: u64) -> Time {
        Time(nanos)
    }

    /// So many milliseconds, or [`Time::LAST`] if that is too many.
    pub const fn from_millis(millis: u64) -> Time {
        Time::scaled(millis, MILLISECOND)
    }

    /// So many seconds, or [`Time::LAST`] if that is too many.
    pub const fn from_secs(seconds: u64) -> Time {
        Time::scaled(seconds, SECOND)
    }

    const fn scaled(count: u64, unit: u64) -> Time {
        match count.checked_mul(unit) {
            Some(nanos) => Time(nanos),
            None => Time::LAST,
        }
    }

    /// Seconds, truncated to nanoseconds. `None` if negative, not a number or too large.
    #[inline]
    pub fn from_secs_f64(seconds: f64) -> Option<Time> {
        let nanos = seconds * 1e9;
        // The signed conversion is one instruction on most machines.
        if (0.0..i64::MAX as f64).contains(&nanos) {
            return Some(Time(nanos as i64 as u64));
        }
        (0.0..u64::MAX as f64).contains(&nanos).then_some(Time(nanos as u64))
    }

    /// The exact value.
    #[inline]
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The value in milliseconds, rounded to a double.
    #[inline]
    pub fn as_millis_f64(self) -> f64 {
        (self.0 / MILLISECOND) as f64 + (self.0 % MILLISECOND) as f64 / 1e6
    }

    /// The value in seconds, rounded to a double.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// The instant `delay` later. Infinity stays infinite; `None` if a finite sum does not fit.
    #[inline]
    pub fn checked_add(self, delay: Time) -> Option<Time> {
        let sum = self.saturating_add(delay);
        (sum != Time::INFINITY || self.max(delay) == Time::INFINITY).then_some(sum)
    }

    /// The instant `delay` later, or infinity if that does not fit.
    #[inline]
    pub fn saturating_add(self, delay: Time) -> Time {
        Time(self.0.saturating_add(delay.0))
    }

    /// The span from `earlier` to `self`, or zero if there is none. Infinity stays infinite.
    #[inline]
    pub fn since(self, earlier: Time) -> Time {
        if self == Time::INFINITY { self } else { Time(self.0.saturating_sub(earlier.0)) }
    }

    /// Shows the exact value as a decimal number of milliseconds.
    pub fn millis(self) -> impl fmt::Display {
        Millis(self.0)
    }
}

struct Millis(u64);

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0 / MILLISECOND)?;
        match self.0 % MILLISECOND {
            0 => Ok(()),
            rest => write!(f, ".{}", format!("{rest:06}").trim_end_matches('0')),
        }
    }
}

/// `hh:mm:ss:mmm`, with a fifth field for a fraction of a millisecond.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Time::INFINITY {
            return f.write_str("infinity");
        }
        let n = self.0;
        let (h, m, s, ms) = (n / HOUR, n / MINUTE % 60, n / SECOND % 60, n / MILLISECOND % 1000);
        write!(f, "{h:02}:{m:02}:{s:02}:{ms:03}")?;
        match n % MILLISECOND {
            0 => Ok(()),
            rest => write!(f, ":{}", Millis(rest)),
        }
    }
}

/// Text that is not a [`Time`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is not a time: write hh:mm:ss:mmm, or a number with a unit such as 500ms, 30s or 5h, \
     up to 584 years"
)]
pub struct ParseTimeError(String);

/// Reads `hh:mm:ss[:mmm[:fraction]]`, a number with a unit, or `infinity`.
impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Time, ParseTimeError> {
        let text = text.trim();
        if text == "infinity" {
            return Ok(Time::INFINITY);
        }
        let nanos = if text.contains(':') { clock_nanos(text) } else { unit_nanos(text) };
        nanos.filter(|&n| n != u64::MAX).map(Time).ok_or_else(|| ParseTimeError(text.to_owned()))
    }
}

fn clock_nanos(text: &str) -> Option<u64> {
    let fields: Vec<&str> = text.split(':').collect();
    if !(3..=5).contains(&fields.len()) {
        return None;
    }
    let units = [HOUR, MINUTE, SECOND, MILLISECOND, MILLISECOND];
    let mut parts = fields.iter().zip(units);
    parts.try_fold(0u64, |sum, (field, unit)| sum.checked_add(decimal_nanos(field, unit)?))
}

fn unit_nanos(text: &str) -> Option<u64> {
    if text == "0" {
        return Some(0);
    }
    let (number, name) = text.split_at(text.find(char::is_alphabetic)?);
    let (_, unit) = UNITS.iter().find(|(known, _)| *known == name)?;
    decimal_nanos(number.trim_end(), *unit)
}

/// Integer arithmetic throughout, so that `0.1s` is exact.
fn decimal_nanos(number: &str, unit: u64) -> Option<u64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digits = format!("{whole}{fraction}");
    if !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let scale = 10u128.checked_pow(u32::try_from(fraction.len()).ok()?)?;
    u64::try_from(digits.parse::<u128>().ok()?.checked_mul(unit.into())? / scale).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_notations_are_read_exactly() {
        for (text, nanos) in [
            ("00:05:00:000", 300_000_000_000),
            ("01:02:03", 3_723_000_000_000),
            ("100:0:0:1", 360_000_001_000_000),
            ("0:0:0:2:0.25", 2_250_000),
            ("0.1s", 100_000_000),
            ("500 ms", 500_000_000),
            ("5h", 18_000_000_000_000),
        ] {
            assert_eq!(text.parse(), Ok(Time(nanos)), "{text}");
            assert_eq!(Time(nanos).to_string().parse(), Ok(Time(nanos)));
        }
    }

    #[test]
    fn what_is_ambiguous_or_too_large_is_refused() {
        for text in ["", "100", "-1s", "1,5s", "1:2", "s", "1e3s", "999999999h", "0:0::1"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
