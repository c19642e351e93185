//! Where a run's committed output goes.

mod console;
mod contents;
mod earlier;
mod folder;
mod merging;
mod outputs;
mod part_folders;
pub mod scene;
mod trace;

use std::io;

pub(crate) use console::Console;
pub use contents::{CHECKPOINT_FILE, PAGE_FILE, SCENE_FILE, Tracing, is_page};
pub(crate) use contents::{Marks, STATS_FILE};
pub(crate) use earlier::CHECKPOINT_MAGIC;
pub use folder::Folder;
pub use merging::merge;
pub use outputs::Outputs;
use warpline_kernel::Outcome;
use warpline_kernel::output::{Channel, Names, Observer, Progress, Record, Stream};

/// An observer with something to close.
pub trait Sink: Observer {
    /// Called if the run gave an outcome, even a failure of the model.
    fn finish(self: Box<Self>, outcome: &Outcome) -> io::Result<()>;

    /// Whether it shows the text that a model prints there. The console shows the rest.
    fn shows(&self, _stream: Stream) -> bool {
        false
    }
}

/// Hands each record to the sinks that want it.
#[derive(Default)]
pub struct Sinks(Vec<Box<dyn Sink>>);

impl Sinks {
    pub fn add(&mut self, sink: impl Sink + 'static) {
        self.0.push(Box::new(sink));
    }

    pub(crate) fn unshown_streams(&self) -> Vec<Stream> {
        Stream::ALL.iter().copied().filter(|&stream| !self.0.iter().any(|sink| sink.shows(stream))).collect()
    }

    pub(crate) fn finish(self, outcome: &Outcome) -> io::Result<()> {
        self.0.into_iter().try_for_each(|sink| sink.finish(outcome))
    }
}

impl Observer for Sinks {
    fn wants(&self, channel: Channel) -> bool {
        self.0.iter().any(|sink| sink.wants(channel))
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        self.0.iter_mut().filter(|sink| sink.wants(record.channel)).try_for_each(|s| s.record(record, names))
    }

    fn progress(&mut self, progress: Progress) {
        self.0.iter_mut().for_each(|sink| sink.progress(progress));
    }

    fn notice(&mut self, notice: &str) {
        self.0.iter_mut().for_each(|sink| sink.notice(notice));
    }
}
