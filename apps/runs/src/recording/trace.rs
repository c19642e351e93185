//! `trace.csv`: a row for each value that a cell or an atomic model emits.

use std::fmt::{Display, Write};
use std::io;
use std::path::{Path, PathBuf};

use warpline_kernel::output::{Names, Record};
use warpline_kernel::{Stamp, Value};

use super::contents::{Phase, TRACE_PARTS};
use crate::files::{Destination, Mark};

pub(super) const HEADING: [&str; 4] = ["time", "source", "port", "value"];
/// The first row of a part: what it is, and its format version.
pub(super) const PART_HEADING: [&str; 2] = ["warpline trace part", "1"];
pub(super) const SEAL: &str = "sealed";

pub(super) fn part_path(folder: &Path, segment: usize, rank: usize) -> PathBuf {
    folder.join(TRACE_PARTS).join(format!("rows-{segment}-{rank}.csv"))
}

pub(super) fn phase_of(stamp: Stamp) -> Phase {
    (stamp.time().as_nanos(), stamp.round(), stamp.phase())
}

pub(super) struct Trace {
    rows: csv::Writer<Destination>,
    field: String,
}

impl Trace {
    pub(super) fn new(destination: Destination, with_heading: bool) -> io::Result<Trace> {
        let mut rows = csv::Writer::from_writer(destination);
        if with_heading {
            rows.write_record(HEADING)?;
        }
        Ok(Trace { rows, field: String::new() })
    }

    /// Begins one rank's part, in which each row first has its place in the order.
    pub(super) fn part(destination: Destination) -> io::Result<Trace> {
        let mut rows = csv::WriterBuilder::new().flexible(true).from_writer(destination);
        rows.write_record(PART_HEADING)?;
        Ok(Trace { rows, field: String::new() })
    }

    pub(super) fn record_in_part(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        let (nanos, round, phase) = phase_of(record.stamp);
        [nanos, round.into(), phase.into(), record.source.0.into()]
            .into_iter()
            .try_for_each(|key| self.number(key))?;
        self.record(record, names)
    }

    /// Marks a part as whole up to here, and puts it on the disk.
    pub(super) fn seal(&mut self) -> io::Result<()> {
        self.rows.write_record([SEAL])?;
        self.secure().map(drop)
    }

    fn number(&mut self, number: impl Display) -> csv::Result<()> {
        self.field.clear();
        write!(self.field, "{number}").map_err(io::Error::other)?;
        self.rows.write_field(&self.field)
    }

    /// An apostrophe keeps a spreadsheet from running the text as a formula.
    fn text(&mut self, text: &str) -> csv::Result<()> {
        if text.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) {
            return self.rows.write_field(format!("'{text}"));
        }
        self.rows.write_field(text)
    }

    pub(super) fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        self.number(record.stamp.time().millis())?;
        self.text(&names.object(record.source))?;
        self.text(names.port(record))?;
        match &record.value {
            Value::Text(text) => self.text(text)?,
            value => self.number(value)?,
        }
        Ok(self.rows.write_record(None::<&[u8]>)?)
    }

    pub(super) fn secure(&mut self) -> io::Result<Mark> {
        self.rows.flush()?;
        self.rows.get_ref().secure()
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.rows.into_inner().map_err(csv::IntoInnerError::into_error)?.finish()
    }
}
