//! The folder that `--out` names.

use std::io;
use std::path::{Path, PathBuf};

use warpline_kernel::input::Diagnostic;
use warpline_kernel::output::{Channel, Names, Observer, Progress, Record};
use warpline_kernel::{Checkpoint, Outcome, Simulation, Stop};

use super::contents::{
    CHECKPOINT_FILE, FILES, Marks, OUTPUTS_FILE, PAGE_FILE, SCENE_FILE, STATS_FILE, Segment, TRACE_FILE,
    TraceParts, Tracing,
};
use super::earlier::Earlier;
use super::scene::Scene;
use super::trace::{Trace, part_path, phase_of};
use super::{Outputs, Sink, part_folders};
use crate::files::{Destination, Files, Lock, Mark};
use crate::job::Job;

/// It changes no file until the run is under way, so a run that is refused costs no earlier results.
pub struct Folder {
    path: PathBuf,
    files: Files,
    /// Of a traced run.
    scene: Option<Scene>,
    /// With a trace in parts: all of them so far, this process's rank, and its own part once that is begun.
    trace_parts: Option<(TraceParts, usize)>,
    part: Option<Trace>,
    /// The folders of parts that were there before the run, and those that its checkpoint needs.
    earlier_parts: Vec<PathBuf>,
    checkpoint_parts: Option<String>,
    has_outputs: bool,
    resumed: Option<Marks>,
    streams: Option<Streams>,
    /// The leader's. It comes last, so that it is held until the files are closed.
    lock: Option<Lock>,
}

struct Streams {
    trace: Option<Trace>,
    outputs: Option<Outputs>,
}

impl Folder {
    /// Locks the folder for a new run, which takes the place of any earlier one.
    pub fn new(path: &Path, tracing: Tracing, job: &mut Job) -> Result<Folder, Diagnostic> {
        let lock = job.config.is_leader().then(|| Lock::take(path)).transpose()?;
        let scene = (tracing != Tracing::Off && lock.is_some()).then(|| Scene::of(job));
        if lock.is_some() {
            FILES.iter().try_for_each(|name| job.files.check_replaceable(&path.join(name)))?;
        }
        let (path, files, has_outputs) = (path.to_owned(), job.files.clone(), job.model.has_outputs);
        Ok(Folder {
            trace_parts: (tracing == Tracing::InParts).then(|| another_segment(TraceParts::default(), job)),
            part: None,
            earlier_parts: part_folders::all(&path),
            checkpoint_parts: None,
            path,
            files,
            scene,
            has_outputs,
            resumed: None,
            streams: None,
            lock,
        })
    }

    /// Makes it the folder of a run that goes on from `checkpoint`, when its files had `marks`.
    pub(crate) fn resume(
        mut self,
        marks: Marks,
        checkpoint: &Checkpoint,
        job: &mut Job,
    ) -> Result<Folder, Diagnostic> {
        if self.lock.is_some() {
            if marks.trace_parts.is_none() {
                Destination::check_mark(&self.path.join(TRACE_FILE), marks.trace)?;
            }
            Destination::check_mark(&self.path.join(OUTPUTS_FILE), marks.outputs)?;
            self.scene = (marks.tracing() != Tracing::Off)
                .then(|| self.scene.take().unwrap_or_else(|| Scene::of(job)));
        }
        let trace_parts = marks.trace_parts.clone().map(|earlier| another_segment(earlier, job));
        Ok(Folder { trace_parts, checkpoint_parts: checkpoint.parts(), resumed: Some(marks), ..self })
    }

    /// Gives the simulation the places of its parts.
    pub(crate) fn prepare(&self, simulation: Simulation) -> Simulation {
        let simulation = simulation.checkpoint_in_parts(&self.path);
        if self.trace_parts.is_some() { simulation.trace_on_each_rank() } else { simulation }
    }

    fn part(&mut self) -> io::Result<Option<&mut Trace>> {
        if let (Some((parts, rank)), None) = (&self.trace_parts, &self.part) {
            let path = part_path(&self.path, parts.segments.len() - 1, *rank);
            self.part = Some(Trace::part(Destination::in_place(&path)?)?);
        }
        Ok(self.part.as_mut())
    }

    fn has_whole_trace(&self) -> bool {
        self.scene.is_some() && self.trace_parts.is_none()
    }

    /// Removes the parts of every checkpoint but the folder's own, which from now on is `stored` if given.
    pub(crate) fn prune(&mut self, stored: Option<&Checkpoint>) {
        if let Some(stored) = stored {
            self.checkpoint_parts = stored.parts();
        }
        let kept = self.checkpoint_parts.as_ref().map(|name| self.path.join(name));
        let spent =
            part_folders::of_checkpoints(&self.path).into_iter().filter(|parts| Some(parts) != kept.as_ref());
        spent.for_each(|parts| part_folders::remove(&parts));
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The file of the top model's outputs, if it can be read back.
    pub(crate) fn outputs(&self) -> Option<PathBuf> {
        Some(self.path.join(OUTPUTS_FILE)).filter(|path| self.has_outputs && path.is_file())
    }

    fn streams(&mut self) -> io::Result<&mut Streams> {
        let streams = match self.streams.take() {
            Some(streams) => streams,
            None => self.open()?,
        };
        Ok(self.streams.insert(streams))
    }

    fn open(&self) -> io::Result<Streams> {
        let stale: &[&str] = match (&self.resumed, &self.trace_parts) {
            (None, _) => &FILES,
            (Some(_), None) => &[STATS_FILE, SCENE_FILE, PAGE_FILE],
            (Some(_), Some(_)) => &[STATS_FILE, SCENE_FILE, PAGE_FILE, TRACE_FILE],
        };
        let earlier = Earlier::find(&self.path);
        let spared = if self.resumed.is_some() {
            earlier.make_way_to_resume(stale)
        } else {
            earlier.make_way(&self.earlier_parts)
        };
        spared.map_err(in_the_run)?;
        stale.iter().try_for_each(|name| self.files.clear(&self.path.join(name))).map_err(in_the_run)?;
        let begin = |name, mark| match mark {
            Some(mark) => Destination::resume(&self.path.join(name), mark),
            None => self.create(name),
        };
        let marks = self.resumed.clone().unwrap_or_default();
        let trace = || Trace::new(begin(TRACE_FILE, marks.trace)?, marks.trace.is_none());
        let outputs = || begin(OUTPUTS_FILE, marks.outputs).map(|file| Outputs::new(file, None));
        Ok(Streams {
            trace: self.has_whole_trace().then(trace).transpose()?,
            outputs: self.has_outputs.then(outputs).transpose()?,
        })
    }

    fn create(&self, name: &str) -> io::Result<Destination> {
        self.files.clone().create(&self.path.join(name)).map_err(in_the_run)
    }

    /// Puts all the output so far on the disk, where it stays whatever becomes of the run.
    pub(crate) fn secure(&mut self) -> io::Result<Marks> {
        let Streams { trace, outputs } = self.streams()?;
        let trace = trace.as_mut().map(Trace::secure).transpose()?;
        let outputs = outputs.as_mut().map(Outputs::secure).transpose()?;
        Ok(Marks { trace, outputs, trace_parts: self.trace_parts.clone().map(|(parts, _)| parts) })
    }

    /// Closes the files. Returns `stats.json`, which comes last, and the marks by which it vouches for them.
    pub(crate) fn finish(&mut self, outcome: &Outcome) -> io::Result<(Destination, Marks)> {
        let Streams { trace, outputs } = self.streams.take().map_or_else(|| self.open(), Ok)?;
        trace.map_or(Ok(()), Trace::finish)?;
        outputs.map_or(Ok(()), |outputs| Box::new(outputs).finish(outcome))?;
        let mark =
            |name, is_written: bool| Mark::of_finished(&self.path.join(name)).ok().filter(|_| is_written);
        let last = match &outcome.stop {
            Stop::Failed(failure) => Some(phase_of(failure.stamp)),
            Stop::Condition(time) => Some((time.as_nanos(), u32::MAX, u8::MAX)),
            _ => None,
        };
        let marks = Marks {
            trace_parts: self.trace_parts.clone().map(|(parts, _)| TraceParts { last, ..parts }),
            trace: mark(TRACE_FILE, self.has_whole_trace()),
            outputs: mark(OUTPUTS_FILE, self.has_outputs),
        };
        self.prune(None);
        // Statistics make a page worth viewing, even without a trace.
        let bare = || (!outcome.report.statistics.is_empty()).then(Scene::bare);
        if let Some(mut scene) = self.scene.take().or_else(bare) {
            scene.add_timelines(outcome);
            let mut file = self.create(SCENE_FILE)?;
            serde_json::to_writer(&mut file, &scene)?;
            file.finish()?;
        }
        Ok((self.create(STATS_FILE)?, marks))
    }

    pub(crate) fn remove_checkpoint(&mut self) -> io::Result<()> {
        self.files.clear(&self.path.join(CHECKPOINT_FILE)).map_err(in_the_run)?;
        self.checkpoint_parts = None;
        self.prune(None);
        Ok(())
    }
}

fn another_segment(mut parts: TraceParts, job: &Job) -> (TraceParts, usize) {
    let (rank, ranks) = job.config.rank();
    parts.segments.push(Segment { ranks, seals: 0 });
    (parts, rank)
}

fn in_the_run(error: Diagnostic) -> io::Error {
    io::Error::other(error.message())
}

impl Observer for Folder {
    fn wants(&self, channel: Channel) -> bool {
        channel == Channel::Trace && self.scene.is_some() || channel == Channel::Output && self.has_outputs
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        if record.channel == Channel::Trace
            && let Some(part) = self.part()?
        {
            return part.record_in_part(record, names);
        }
        match (self.streams()?, record.channel) {
            (Streams { trace: Some(trace), .. }, Channel::Trace) => trace.record(record, names),
            (Streams { outputs: Some(outputs), .. }, Channel::Output) => outputs.record(record, names),
            _ => Ok(()),
        }
    }

    fn caught_up(&mut self) -> io::Result<()> {
        self.part()?.map_or(Ok(()), Trace::seal)?;
        let current = self.trace_parts.as_mut().and_then(|(parts, _)| parts.segments.last_mut());
        current.into_iter().for_each(|segment| segment.seals += 1);
        Ok(())
    }

    fn progress(&mut self, progress: Progress) {
        // This clears an earlier run's parts away before any rank begins its own.
        // An error here comes again with the next record, or at the end.
        if self.lock.is_some()
            && let Ok(Streams { outputs: Some(outputs), .. }) = self.streams()
        {
            outputs.progress(progress);
        }
    }
}
