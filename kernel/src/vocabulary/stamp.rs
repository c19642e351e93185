//! The virtual time that orders work within one instant.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::time::Time;

/// Virtual time: an instant, then a round, a phase and a hop that order the work within it.
///
/// A zero delay starts the next round. Phases and hops order the messages between a layer's own
/// processors, and never advance the round, so a model sees the same rounds on any route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    time: Time,
    /// 32 bits of round, 8 of phase, 24 of hop.
    step: u64,
}

impl Stamp {
    /// Before every event.
    pub const ZERO: Stamp = Stamp::at(Time::ZERO);
    /// After every event.
    pub const INFINITY: Stamp = Stamp::at(Time::INFINITY);

    /// The start of an instant.
    #[inline]
    pub const fn at(time: Time) -> Stamp {
        Stamp { time, step: 0 }
    }

    /// The instant.
    #[inline]
    pub const fn time(self) -> Time {
        self.time
    }

    /// How many zero delays led here within the instant.
    #[inline]
    pub const fn round(self) -> u32 {
        (self.step >> 32) as u32
    }

    /// The phase within the round.
    #[inline]
    pub const fn phase(self) -> u8 {
        (self.step >> 24) as u8
    }

    /// The start of `phase` in this round.
    #[inline]
    pub const fn in_phase(self, phase: u8) -> Stamp {
        Stamp { time: self.time, step: self.step >> 32 << 32 | (phase as u64) << 24 }
    }

    /// One hop on: the least stamp after this one.
    #[inline]
    pub const fn next_hop(self) -> Stamp {
        self.advanced(0)
    }

    /// The start of the next phase.
    #[inline]
    pub const fn next_phase(self) -> Stamp {
        self.advanced(24)
    }

    /// The start of the next round.
    #[inline]
    pub const fn next_round(self) -> Stamp {
        self.advanced(32)
    }

    #[inline]
    const fn advanced(self, shift: u32) -> Stamp {
        if self.time.as_nanos() == u64::MAX {
            return self;
        }
        Stamp { time: self.time, step: (self.step >> shift << shift).saturating_add(1 << shift) }
    }

    /// The start of this phase: what stays the same whichever route a message takes.
    #[inline]
    pub(crate) const fn phase_start(self) -> Stamp {
        self.in_phase(self.phase())
    }

    #[inline]
    const fn rank(self) -> u128 {
        (self.time.as_nanos() as u128) << 64 | self.step as u128
    }

    #[inline]
    pub(crate) const fn fingerprint(self) -> u32 {
        (self.time.as_nanos() ^ self.step ^ self.step >> 20) as u32
    }

    /// When something sent now with `delay` arrives; infinity if that does not fit.
    #[inline]
    pub fn after(self, delay: Time) -> Stamp {
        if delay == Time::ZERO { self.next_round() } else { Stamp::at(self.time.saturating_add(delay)) }
    }
}

/// As one wide number, which takes two instructions where a derived order takes eight.
impl Ord for Stamp {
    #[inline]
    fn cmp(&self, other: &Stamp) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Stamp {
    #[inline]
    fn partial_cmp(&self, other: &Stamp) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.round() {
            0 => write!(f, "{}", self.time),
            round => write!(f, "{} (round {round})", self.time),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hops_come_before_phases_and_phases_before_rounds() {
        let now = Stamp::at(Time::from_nanos(5)).in_phase(1);
        let later = [
            now,
            now.next_hop(),
            now.next_phase(),
            now.after(Time::from_nanos(0)),
            now.after(Time::from_nanos(1)),
        ];
        assert!(later.is_sorted_by(|a, b| a < b));
        assert_eq!(later.map(Stamp::round), [0, 0, 0, 1, 0]);
    }
}
