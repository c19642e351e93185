//! Writes the committed messages of a DEVS model as a CD++ log.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use warpline_devs::{MessageKind, Network};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::output::{Channel, Names, Observer, Record};
use warpline_kernel::partition::{Grid, Topology};
use warpline_kernel::{LpId, ObjectId, Time, Value};

use super::log_files::{Parts, clear_parts};
use super::{NumberFormat, Split};
use crate::files::Destination;
use crate::job::Job;
use crate::recording::Sink;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Form {
    /// 0 / L / Y / ..., as in CD++ 3 and 4
    Parallel,
    /// Mensaje Y / ..., as in the older, standalone CD++
    Standalone,
}

/// What to log, and how.
pub(crate) struct LogOptions {
    /// The letters of the message types.
    pub(crate) types: String,
    pub(crate) split: Split,
    pub(crate) form: Form,
    pub(crate) numbers: NumberFormat,
}

pub(crate) struct LogWriter {
    options: LogOptions,
    processors: Processors,
    /// Each object's LP, if the log is split by LP. Any other log is the same under every strategy.
    homes: Vec<LpId>,
    /// The log, or the index of its parts.
    main: Destination,
    parts: Option<Parts>,
    line: Vec<u8>,
}

/// The names and numbers in a log. Root is 0; then come the coupled models, the cell spaces, and
/// the objects.
struct Processors {
    network: Network,
    grids: Vec<Grid>,
    first_grid: u32,
}

impl Processors {
    fn new(network: Network, model: &dyn Topology) -> Processors {
        let parents = (0..model.objects()).filter_map(|object| network.parent(ObjectId(object)));
        let first_grid = parents.map(|(level, _)| level + 2).max().unwrap_or(2);
        Processors { grids: model.grids(), network, first_grid }
    }

    fn number(&self, object: ObjectId) -> u32 {
        self.first_grid + self.grids.len() as u32 + object.0
    }

    /// To CD++ and its tools, a cell's parent is its space.
    fn parent(&self, object: ObjectId) -> Option<(&str, u32)> {
        let index = self.grids.partition_point(|grid| grid.objects().end <= object.index());
        match self.grids.get(index).filter(|grid| grid.first <= object) {
            Some(grid) => Some((&grid.name, self.first_grid + index as u32)),
            None => self.network.parent(object).map(|(level, name)| (name, level + 1)),
        }
    }
}

impl LogWriter {
    pub(crate) fn new(path: &Path, options: LogOptions, job: &mut Job) -> Result<LogWriter, Diagnostic> {
        let network = job.model.network.clone().ok_or_else(|| {
            Diagnostic::error(format!("`{}` is not a DEVS model, so it has no messages to log", job.name))
        })?;
        let homes = match (options.split, job.config.lps()) {
            (Split::Lp, lps @ 2..) => job.config.partition.assign(job.model.simulation.model(), lps)?,
            _ => Vec::new(),
        };
        let parts = (options.split != Split::Merged).then(|| Parts::new(path, &job.files)).transpose()?;
        job.files.check_free(path)?;
        clear_parts(path, &job.files)?;
        let main = job.files.create(path)?;
        Ok(LogWriter {
            options,
            processors: Processors::new(network, job.model.simulation.model()),
            homes,
            main,
            parts,
            line: Vec::new(),
        })
    }

    fn type_of(&self, channel: Channel) -> Option<(MessageKind, char)> {
        let mut all = MessageKind::ALL.into_iter();
        all.find(|(kind, letter)| kind.channel() == channel && self.options.types.contains(*letter))
    }
}

impl Observer for LogWriter {
    fn wants(&self, channel: Channel) -> bool {
        self.type_of(channel).is_some()
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        let (Some((kind, letter)), Some(parent)) =
            (self.type_of(record.channel), self.processors.parent(record.source))
        else {
            return Ok(());
        };
        let name = names.object(record.source);
        let child = (name.as_str(), self.processors.number(record.source));
        let is_upward = matches!(kind, MessageKind::Output | MessageKind::Done);
        let (sender, receiver) = if is_upward { (child, parent) } else { (parent, child) };
        let lp = self.homes.get(record.source.index()).map_or(0, |lp| lp.0);

        let line = &mut self.line;
        line.clear();
        let separator = match self.options.form {
            Form::Parallel => write!(line, "{lp} / L /").map(|()| "/")?,
            Form::Standalone => write!(line, "Mensaje").map(|()| "para")?,
        };
        write!(line, " {letter} / {} / {}({:02})", record.stamp.time(), sender.0, sender.1)?;
        match (kind, &record.value) {
            (MessageKind::Output | MessageKind::External, value) => {
                write!(line, " / {} / {}", names.port(record), self.options.numbers.show(value))?;
            }
            (MessageKind::Done, &Value::Integer(nanos)) => {
                write!(line, " / {}", Time::from_nanos(nanos as u64))?
            }
            (MessageKind::Done, _) => write!(line, " / ...")?,
            _ => {}
        }
        writeln!(line, " {separator} {}({:02})", receiver.0, receiver.1)?;

        match (&mut self.parts, self.options.split) {
            (Some(parts), Split::Lp) => parts.append(lp.into(), parent.0, line),
            (Some(parts), _) => parts.append(receiver.1, receiver.0, line),
            (None, _) => self.main.write_all(line),
        }
    }
}

impl Sink for LogWriter {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        if let Some(parts) = self.parts {
            parts.finish(&mut self.main)?;
        }
        self.main.finish()
    }
}
