//! Times a random few of an LP's events, to learn where its work lies.

use std::time::Duration;

use crate::model::layer::Notes;
use crate::results::{Counters, Reading};
use crate::vocabulary::{EventHandle, Events, LpId, ObjectId, Random, Time};

/// The work between two timed events. Timing one takes under a hundredth of it.
const GAP_NANOS: f64 = 25_000.0;
const MAX_STRIDE: f64 = 4096.0;

pub(super) struct LoadMeter {
    /// Events until the next that is timed. It never runs out while the meter is off.
    pub(super) countdown: u64,
    /// The mean number of events from one that is timed to the next.
    stride: u64,
    mean_nanos: f64,
    begun: Duration,
    random: Random,
    /// How many of the objects are the model's. A layer's own stay where it puts them.
    objects: u32,
    readings: Vec<Reading>,
    /// The events executed and rolled back when the readings were last taken.
    counted: (u64, u64),
}

impl LoadMeter {
    pub(super) fn off() -> LoadMeter {
        LoadMeter {
            countdown: u64::MAX,
            stride: 1,
            mean_nanos: GAP_NANOS,
            begun: Duration::ZERO,
            random: Random::new(0, 0),
            objects: 0,
            readings: Vec::new(),
            counted: (0, 0),
        }
    }

    /// A meter for the first so many objects.
    pub(super) fn on(lp: LpId, objects: u32) -> LoadMeter {
        LoadMeter { countdown: 1, objects, random: Random::new(0, lp.0.into()), ..LoadMeter::off() }
    }

    #[cold]
    pub(super) fn begin(&mut self, clock: Duration, notes: &mut Notes) {
        (self.begun, notes.is_timed) = (clock, true);
    }

    /// `started` is the instant in which the objects started or resumed.
    #[cold]
    pub(super) fn end(
        &mut self,
        clock: Duration,
        notes: &mut Notes,
        (events, handle): (&Events, EventHandle),
        started: Time,
    ) {
        let took = clock.saturating_sub(self.begun).as_nanos() as f64;
        let (time, stride) = (events[handle].key.receive.time(), self.stride as f32);
        let objects = self.objects;
        let is_modelled = |object: &ObjectId| object.0 < objects;
        let (object, nanos) = (events[handle].target, took as f32 * stride);
        let reading = Reading {
            time,
            object,
            nanos,
            events: stride * (1 + notes.calls) as f32,
            parts: 1,
            messages: stride,
            target: None,
        };
        // The instant in which objects start is like no other.
        if time > started {
            if !notes.workers.is_empty() {
                let parts = notes.workers.len() as f32;
                let (nanos, messages) = (nanos / parts, stride * notes.emitters as f32 / parts);
                let part = |&object| Reading {
                    object,
                    nanos,
                    events: reading.events / parts,
                    parts: parts as u8,
                    messages,
                    ..reading
                };
                self.readings.extend(notes.workers.iter().map(part));
            } else if is_modelled(&object) {
                let targets = || notes.sent.iter().map(|&sent| events[sent].target).filter(is_modelled);
                let count = targets().count();
                let target = targets().nth(self.random.below(count.max(1) as u64) as usize);
                let messages = stride * count.max(notes.sent.len().min(1)) as f32;
                self.readings.push(Reading { messages, target, ..reading });
            }
            // One event in which the thread lost its core must not stand for the mean.
            self.mean_nanos += (took.min(4.0 * GAP_NANOS) - self.mean_nanos) / 8.0;
            self.stride = (GAP_NANOS / self.mean_nanos).clamp(1.0, MAX_STRIDE) as u64;
        }
        notes.is_timed = false;
        notes.workers.clear();
        // At random, so that it falls in step with no pattern of events.
        self.countdown = 1 + self.random.below(2 * self.stride - 1);
    }

    /// The readings since the last call, less the share of the work that was rolled back.
    pub(super) fn take(&mut self, counters: &Counters) -> Vec<Reading> {
        let (executed, undone) = (counters.events_executed, counters.events_rolled_back);
        let earlier = std::mem::replace(&mut self.counted, (executed, undone));
        let kept = (1.0 - (undone - earlier.1) as f32 / (executed - earlier.0).max(1) as f32).max(0.0);
        let mut readings = std::mem::take(&mut self.readings);
        for reading in &mut readings {
            reading.nanos *= kept;
            reading.events *= kept;
            reading.messages *= kept;
        }
        readings
    }
}
