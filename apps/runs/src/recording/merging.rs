//! Merges the ranks' parts of a trace into `trace.csv`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use csv::ByteRecord;
use serde::Deserialize;
use warpline_kernel::input::Diagnostic;

use super::contents::{Marks, Phase, STATS_FILE, TRACE_FILE, TraceParts};
use super::trace::{HEADING, PART_HEADING, SEAL, part_path};
use crate::error::Error;
use crate::files::{Destination, Lock, Mark, spare};

/// The fields of a row that give its order.
const KEYS: usize = 4;

/// Holds no descriptor between reads, since a run may have more ranks than a process may have open files.
struct Reopening(PathBuf, u64);

impl Read for Reopening {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.0)?;
        file.seek(SeekFrom::Start(self.1))?;
        file.read(buffer).inspect(|&count| self.1 += count as u64)
    }
}

struct Part {
    rows: csv::Reader<Reopening>,
    row: ByteRecord,
    seals_left: u64,
    latest: (Phase, u32),
}

impl Part {
    fn open(path: PathBuf, seals: u64) -> Result<Part, Diagnostic> {
        let mut rows = csv::ReaderBuilder::new();
        let rows =
            rows.has_headers(false).flexible(true).buffer_capacity(1 << 15).from_reader(Reopening(path, 0));
        let mut part = Part { rows, row: ByteRecord::new(), seals_left: seals, latest: Default::default() };
        part.read()?;
        if part.row != PART_HEADING[..] {
            return Err(part.fault("is not a part of a trace that this release can read"));
        }
        Ok(part)
    }

    fn fault(&self, what: &str) -> Diagnostic {
        Diagnostic::error(format!("`{}` {what}", self.rows.get_ref().0.display()))
            .help("put every rank's part there, as the run wrote it")
    }

    fn read(&mut self) -> Result<(), Diagnostic> {
        match self.rows.read_byte_record(&mut self.row) {
            Ok(true) => Ok(()),
            Ok(false) => Err(self.fault("is cut short")),
            Err(error) => Err(self.fault(&format!("cannot be read: {error}"))),
        }
    }

    fn field<T: FromStr>(&self, index: usize) -> Option<T> {
        str::from_utf8(self.row.get(index)?).ok()?.parse().ok()
    }

    /// Reads the next row, and returns its place in the order.
    fn advance(&mut self) -> Result<Option<(Phase, u32)>, Diagnostic> {
        while self.seals_left > 0 {
            self.read()?;
            if self.row == [SEAL][..] {
                self.seals_left -= 1;
                continue;
            }
            let key = || Some(((self.field(0)?, self.field(1)?, self.field(2)?), self.field(3)?));
            let line = self.row.position().map_or(0, csv::Position::line);
            let key = key().filter(|&key| key >= self.latest && self.row.len() == KEYS + HEADING.len());
            self.latest = key.ok_or_else(|| self.fault(&format!("is damaged at line {line}")))?;
            return Ok(key);
        }
        Ok(None)
    }
}

fn write(folder: &Path, trace: &TraceParts, out: impl Write) -> Result<u64, Error> {
    let (mut out, mut count) = (csv::Writer::from_writer(out), 0);
    out.write_record(HEADING).map_err(io::Error::from)?;
    for (number, segment) in trace.segments.iter().enumerate() {
        let (mut parts, mut heads) = (Vec::new(), BinaryHeap::new());
        for rank in 0..segment.ranks {
            parts.push(Part::open(part_path(folder, number, rank), segment.seals)?);
            heads.extend(parts[rank].advance()?.map(|key| Reverse((key, rank))));
        }
        while let Some(Reverse((_, rank))) =
            heads.pop().filter(|&Reverse(((phase, _), _))| trace.last.is_none_or(|last| phase <= last))
        {
            out.write_record(parts[rank].row.iter().skip(KEYS)).map_err(io::Error::from)?;
            heads.extend(parts[rank].advance()?.map(|key| Reverse((key, rank))));
            count += 1;
        }
    }
    out.flush()?;
    Ok(count)
}

/// Returns the trace's path, and how many rows it has.
pub fn merge(folder: &Path) -> Result<(PathBuf, u64), Error> {
    let (stats_path, path) = (folder.join(STATS_FILE), folder.join(TRACE_FILE));
    let unreadable = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(format!("cannot read `{}`: {cause}", stats_path.display()))
            .help("name the --out folder of a run that has ended. Resume one that was killed")
    };
    fs::metadata(&stats_path).map_err(|error| unreadable(&error))?;
    let _lock = Lock::take(folder)?;
    let bytes = fs::read(&stats_path).map_err(|error| unreadable(&error))?;
    let mut stats: serde_json::Value = serde_json::from_slice(&bytes).map_err(|error| unreadable(&error))?;
    let marks = stats.get("files").map(Marks::deserialize).transpose().map_err(|error| unreadable(&error))?;
    let Some(Marks { trace: merged, trace_parts: Some(parts), .. }) = marks else {
        let error = Diagnostic::error(format!("the run in `{}` has no trace in parts", folder.display()));
        return Err(error.help("a run writes one with --trace-parts").into());
    };
    let mut trace = Destination::replacing(&path)?;
    let rows = write(folder, &parts, &mut trace)?;
    spare(folder, &[TRACE_FILE], |_| merged.is_some() && Mark::of_finished(&path).ok() == merged)?;
    trace.finish()?;
    // By this mark a later run knows the file for its own.
    stats["files"]["trace"] = serde_json::to_value(Mark::of_finished(&path)?).map_err(io::Error::from)?;
    let mut file = Destination::replacing(&stats_path)?;
    writeln!(file, "{stats:#}")?;
    file.finish()?;
    Ok((path, rows))
}
