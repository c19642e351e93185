//! Committed output: what leaves a run, in the same order under every strategy.

use std::io;

use serde::{Deserialize, Serialize};

use crate::vocabulary::{LpId, ObjectId, Stamp, Time, Value};

/// The kinds of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Channel {
    /// A value that an object emitted.
    Trace,
    /// A value that left the model through one of its own ports.
    Output,
    /// A message between a layer's own processors, by the layer's number for its type: 0 to 7.
    Message(u8),
    /// Text about something doubtful.
    Warning,
    /// An object that is still at work near the last round that an instant may have. A failure for an
    /// endless loop names these.
    Looping,
    /// Text that says why the run cannot go on. It is reported in the run's outcome.
    Failure,
    /// A value for a statistic. This channel and the next two end in the run's outcome, not at an observer.
    Observation,
    /// A value that holds until its object's next, for a statistic that is weighted by time.
    Level,
    /// The nanosecond of the last instant that the model wants run.
    Stop,
    /// Text that a model has printed. The port is its [`Stream`].
    Text,
}

/// Where a model means its text to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Stream {
    /// Standard output.
    Out,
    /// Standard error.
    Error,
    /// Among the top model's outputs.
    Outputs,
}

impl Stream {
    /// Each, in the order of their numbers.
    pub const ALL: &[Stream] = &[Stream::Out, Stream::Error, Stream::Outputs];

    /// The stream of a record, if it is printed text.
    pub fn of(record: &Record) -> Option<Stream> {
        Stream::ALL.get(record.port as usize).copied().filter(|_| record.channel == Channel::Text)
    }
}

impl Channel {
    #[inline]
    const fn bit(self) -> u16 {
        match self {
            Channel::Message(kind) => 1 << (kind % 8),
            Channel::Trace => 1 << 8,
            Channel::Output => 1 << 9,
            Channel::Warning => 1 << 10,
            Channel::Looping => 1 << 11,
            Channel::Failure | Channel::Observation | Channel::Level | Channel::Stop => 1 << 12,
            Channel::Text => 1 << 13,
        }
    }
}

/// The channels that are being recorded.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Channels(u16);

impl Channels {
    pub(crate) fn wanted_by(observer: &dyn Observer) -> Channels {
        let optional = [Channel::Trace, Channel::Output, Channel::Warning, Channel::Text].into_iter();
        let wanted = optional.chain((0..8).map(Channel::Message)).filter(|&channel| observer.wants(channel));
        Channels(
            wanted.fold(Channel::Failure.bit() | Channel::Looping.bit(), |set, channel| set | channel.bit()),
        )
    }

    #[inline]
    pub(crate) fn contains(self, channel: Channel) -> bool {
        self.0 & channel.bit() != 0
    }
}

/// One piece of output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The start of the phase in which it was made.
    pub stamp: Stamp,
    /// The object that it is about.
    pub source: ObjectId,
    /// Its kind.
    pub channel: Channel,
    /// The port, which [`Names::port`] names.
    pub port: u32,
    /// The value or the text.
    pub value: Value,
}

impl Record {
    /// The last instant, if this is a request to stop.
    #[inline]
    pub(crate) fn stop(&self) -> Option<Time> {
        match (self.channel, &self.value) {
            (Channel::Stop, &Value::Integer(nanos)) => Some(Time::from_nanos(nanos as u64)),
            _ => None,
        }
    }

    /// Where the run ends if this is committed: after a failure's phase, or after the last instant.
    #[inline]
    pub(crate) fn barrier(&self) -> Option<Stamp> {
        let after = |time: Time| Stamp::at(time.saturating_add(Time::from_nanos(1)));
        if self.channel == Channel::Failure { Some(self.stamp.next_phase()) } else { self.stop().map(after) }
    }
}

/// The port in the record of a failure for an endless loop.
pub(crate) const ENDLESS_LOOP: u32 = 1;

/// Output that an LP has committed since its last shipment.
#[derive(Serialize, Deserialize)]
pub(crate) struct Shipment {
    pub(crate) from: LpId,
    /// The LP has shipped all of its records before this stamp.
    pub(crate) horizon: Stamp,
    pub(crate) records: Vec<Record>,
}

/// The names of a model's objects and ports.
pub trait Names {
    /// The object's name in output and errors.
    fn object(&self, object: ObjectId) -> String {
        format!("object {}", object.0)
    }

    /// The name of the port of a record.
    fn port(&self, _record: &Record) -> &str {
        "out"
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// Everything before this time is committed.
    pub committed: Time,
    /// Events executed so far.
    pub events: u64,
    /// Rollbacks so far.
    pub rollbacks: u64,
}

/// Receives a run's committed output, on the thread that started the run.
pub trait Observer {
    /// Whether to record this channel. Asked once, before the run. By default, all but messages.
    fn wants(&self, channel: Channel) -> bool {
        !matches!(channel, Channel::Message(_))
    }

    /// Takes the next record: by stamp, then by source, then in the order of their making.
    ///
    /// # Errors
    /// An error ends the run.
    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()>;

    /// Called on every rank when it has had all its records so far, and before any rank learns the outcome.
    /// That is at the end of the run, and at each move of objects.
    ///
    /// # Errors
    /// An error ends the run.
    fn caught_up(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Called about ten times a second.
    fn progress(&mut self, _progress: Progress) {}

    /// Asked with each report of progress. True ends the run soon, between two instants, with whole
    /// output and a checkpoint.
    fn should_interrupt(&mut self) -> bool {
        false
    }

    /// Asked whenever [`Observer::should_interrupt`] says no. True ends the run in the same way, for a
    /// caller that means to go on from the checkpoint.
    fn should_pause(&mut self) -> bool {
        false
    }

    /// Called last if the run ended for a pause, and no observer asked for an interrupt. Under MPI every
    /// rank hears this or none does, so that all can agree to go on.
    fn paused(&mut self) {}

    /// Takes a remark about the run itself, such as what holds it back. It is no part of the result.
    fn notice(&mut self, _notice: &str) {}

    /// Asked after each report of progress. If true, the run ends in [`crate::RunError::Stopped`].
    fn should_stop(&self) -> bool {
        false
    }
}

/// Records nothing.
impl Observer for () {
    fn wants(&self, _channel: Channel) -> bool {
        false
    }

    fn record(&mut self, _record: &Record, _names: &dyn Names) -> io::Result<()> {
        Ok(())
    }
}

/// Keeps every record but those of messages.
impl Observer for Vec<Record> {
    fn record(&mut self, record: &Record, _names: &dyn Names) -> io::Result<()> {
        self.push(record.clone());
        Ok(())
    }
}
