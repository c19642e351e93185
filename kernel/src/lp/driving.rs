//! The transport's side of an LP: its mail, its output, its pulse, and the end of its run.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::clock::Clock;
use super::load_meter::LoadMeter;
use super::logical_process::Lp;
use super::mail::Packet;
use super::reach::Reach;
use crate::model::layer::Beacon;
use crate::results::output::Shipment;
use crate::results::{LpOutcome, Reading, Sample};
use crate::vocabulary::{Event, LpId, Stamp, Time};

/// How long a checkpoint is rehearsed. One for a move must be cheap, and the next move checks again.
const REHEARSAL: Duration = Duration::from_millis(50);
const MOVE_REHEARSAL: Duration = Duration::from_millis(2);

impl Lp {
    /// Whether the run is about to stop, and waits for this step to end. A protocol with a loop of its
    /// own should end its batch here, as if it were full.
    #[inline]
    pub fn is_recalled(&self) -> bool {
        self.notes.beacon.is_recalled()
    }

    pub(crate) fn deliver(&mut self, packet: Packet) {
        self.inbox.push_back(packet);
    }

    pub(crate) fn outgoing(&mut self) -> impl Iterator<Item = (LpId, Packet)> {
        std::iter::from_fn(|| self.next_outgoing())
    }

    pub(crate) fn next_outgoing(&mut self) -> Option<(LpId, Packet)> {
        self.outbox.pop()
    }

    /// Appends a packet for another process.
    #[cfg(feature = "mpi")]
    pub(crate) fn encode_packet(&self, packet: &Packet, bytes: &mut Vec<u8>) -> Result<(), crate::RunError> {
        use super::mail::Letter;

        let before = bytes.len();
        let letters =
            postcard::to_io(&(packet.from, &packet.letters), &mut *bytes).map_err(|error| error.to_string());
        letters.map(drop).and_then(|()| self.store.encode_parcel(packet.payloads.as_ref(), bytes)).map_err(
            |fault| {
                crate::RunError::Aborted(format!(
                    "{} cannot serialise an event for another rank: {fault}",
                    self.id
                ))
            },
        )?;
        let count = |is: fn(&&Letter) -> bool| packet.letters.iter().filter(is).count() as u64;
        let in_memory = self.size_of_mail(
            count(|letter| !matches!(letter, Letter::Halt(_))),
            count(|letter| matches!(letter, Letter::Event(..))),
        );
        let excess = (bytes.len() - before) as i64 - in_memory as i64;
        self.serialised_excess.set(self.serialised_excess.get() + excess);
        Ok(())
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn decode_packet(&self, bytes: &[u8]) -> Result<Packet, crate::RunError> {
        let letters = postcard::take_from_bytes(bytes).map_err(|error| error.to_string());
        let packet = letters.and_then(|((from, letters), rest)| {
            Ok(Packet { from, letters, payloads: self.store.decode_parcel(rest)? })
        });
        packet.map_err(|fault| {
            crate::RunError::Aborted(format!("{} cannot read an event from another rank: {fault}", self.id))
        })
    }

    /// From now on it measures the work of the first so many objects.
    pub(crate) fn measure_load(&mut self, objects: u32) {
        (self.meter, self.until_watched) = (LoadMeter::on(self.id, objects), 1);
    }

    pub(crate) fn take_readings(&mut self) -> Vec<Reading> {
        self.meter.take(&self.counters)
    }

    pub(crate) fn horizon(&self) -> Stamp {
        self.horizon
    }

    pub(crate) fn unshipped(&self) -> usize {
        self.ledger.committed.len()
    }

    pub(crate) fn shipment(&mut self) -> Shipment {
        Shipment { from: self.id, horizon: self.horizon, records: std::mem::take(&mut self.ledger.committed) }
    }

    pub(crate) fn beacon(&self) -> &Arc<Beacon> {
        &self.notes.beacon
    }

    /// Takes the statistics of the step that has just ended, with the clock at `clock`.
    #[inline]
    pub(crate) fn observe(&mut self, clock: Duration) {
        if self.timeline.is_due(clock) {
            self.timeline.push(self.sample(clock));
            self.instruments.sample(clock);
        }
    }

    fn sample(&self, clock: Duration) -> Sample {
        let (local, counters) = (self.beacon().time(), &self.counters);
        let rollbacks = counters.rollbacks_primary + counters.rollbacks_secondary;
        // An idle LP's horizon can be infinite.
        let committed = Some(self.horizon.time()).filter(|_| self.horizon < self.end).unwrap_or(local);
        Sample { clock, local, committed, events: counters.events_executed, rollbacks }
    }

    pub(crate) fn reach(&mut self) -> Reach {
        let settled = self.latest_final.max(self.horizon.time().min(self.latest_run)).max(self.resumed_at);
        Reach { settled, latest_run: self.latest_run, next: self.next_stamp().time() }
    }

    /// Ends the run with the instant `time`. Between their [`Lp::reach`] and this call no LP may
    /// step, and all must be given the [`Reach::earliest_stop`] of them all.
    pub(crate) fn stop_after(&mut self, time: Time) {
        let end = Stamp::at(time.saturating_add(Time::from_nanos(1)));
        if end < self.until {
            self.stopped_after = Some(time);
            self.halt_at(end);
        }
    }

    pub(crate) fn leaves_checkpoint(&self) -> bool {
        self.keeps_checkpoint || self.stopped_after.is_some()
    }

    /// If the LP leaves a checkpoint, the transport must first have delivered
    /// every packet that was sent to it, and called [`crate::protocol::Protocol::settle`].
    pub(crate) fn outcome(&self) -> LpOutcome {
        let mut counters = self.counters;
        counters.events_committed = counters.events_executed.saturating_sub(counters.events_rolled_back);
        counters.bytes_sent = self.bytes_sent();
        // What an undone event sent to another LP is not cancelled once the run is over.
        let pending = || self.events.pending().filter(|(_, event)| event.key.send < self.end);
        let is_live = |(handle, event): (_, &Event)| !self.store.is_void(handle, event);
        let report = self.store.report();
        let rehearsal =
            if self.is_moving && self.stopped_after.is_some() { MOVE_REHEARSAL } else { REHEARSAL };
        let part = self
            .leaves_checkpoint()
            .then(|| self.store.checkpoint(&pending().collect::<Vec<_>>(), rehearsal));
        let elapsed = self.clock();
        self.instruments.sample(elapsed);
        LpOutcome {
            counters,
            report,
            elapsed,
            timings: self.timings,
            timeline: [&self.timeline.samples[..], &[self.sample(elapsed)]].concat(),
            peak_memory_bytes: 0,
            plugins: self.instruments.read(),
            charged: match &self.clock {
                Clock::Wall(_) => BTreeMap::new(),
                Clock::Modelled(clock) => clock.counts(&self.counters),
            },
            is_all_lightweight: self.is_all_lightweight,
            has_events_left: pending().any(is_live),
            stopped_after: self.stopped_after,
            latest_final: self.latest_final.max(self.ledger.gatherer.latest),
            observations: self.ledger.gatherer.observations(|number| self.notes.statistics.name(number)),
            part,
            readings: Vec::new(),
        }
    }
}
