//! Committed output: what leaves a run, in the same order under every strategy.

use std::io;

use serde::{Deserialize, Serialize};

use crate::{ObjectId, Stamp, Time, Value};

/// The kinds of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Channel {
    /// A value that an object emitted.
    Trace,
    /// A value that left the model through one of its own ports.
    Output,
    /// Text about something doubtful.
    Warning,
    /// Text that says why the run cannot go on. It is reported in the run's outcome.
    Failure,
}

/// The channels that are being recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channels(u8);

impl Channels {
    pub(crate) fn wanted_by(observer: &dyn Observer) -> Channels {
        let wanted =
            [Channel::Trace, Channel::Output, Channel::Warning].into_iter().filter(|&c| observer.wants(c));
        Channels(wanted.chain([Channel::Failure]).fold(0, |set, channel| set | 1 << channel as u8))
    }

    #[inline]
    pub(crate) fn contains(self, channel: Channel) -> bool {
        self.0 >> channel as u8 & 1 == 1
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
    /// Whether to record this channel. Asked once, before the run.
    fn wants(&self, _channel: Channel) -> bool {
        true
    }

    /// Takes the next record: by stamp, then by source, then in the order of their making.
    ///
    /// # Errors
    /// An error ends the run.
    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()>;

    /// Called about ten times a second.
    fn progress(&mut self, _progress: Progress) {}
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

/// Keeps every record.
impl Observer for Vec<Record> {
    fn record(&mut self, record: &Record, _names: &dyn Names) -> io::Result<()> {
        self.push(record.clone());
        Ok(())
    }
}
