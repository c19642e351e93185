//! The files in a run's folder.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::{Mark, head};

pub const CHECKPOINT_FILE: &str = "checkpoint.bin";
pub(crate) const STATS_FILE: &str = "stats.json";
pub(super) const TRACE_FILE: &str = "trace.csv";
pub(super) const OUTPUTS_FILE: &str = "outputs.out";
pub(super) const TRACE_PARTS: &str = "trace.parts";
pub const SCENE_FILE: &str = "scene.json";
pub const PAGE_FILE: &str = "view.html";

/// In the order of their removal: first those that vouch for the others.
pub(super) const FILES: [&str; 6] =
    [CHECKPOINT_FILE, STATS_FILE, SCENE_FILE, PAGE_FILE, TRACE_FILE, OUTPUTS_FILE];

/// How far each of the files that grow with the run had come, if the run has it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Marks {
    pub(crate) trace: Option<Mark>,
    pub(super) outputs: Option<Mark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trace_parts: Option<TraceParts>,
}

impl Marks {
    pub(crate) fn tracing(&self) -> Tracing {
        match (&self.trace_parts, self.trace) {
            (Some(_), _) => Tracing::InParts,
            (None, Some(_)) => Tracing::Whole,
            (None, None) => Tracing::Off,
        }
    }
}

/// Whether a run writes a trace, and who does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tracing {
    Off,
    Whole,
    /// Each rank writes its own part.
    InParts,
}

/// What belongs to a trace of the files in its folder.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct TraceParts {
    /// One for the start of the run, and one for each time that it was resumed.
    pub(super) segments: Vec<Segment>,
    /// The last that the trace has, if a failure or a stop ended the run.
    pub(super) last: Option<Phase>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Segment {
    pub(super) ranks: usize,
    /// Each rank's file counts up to its last of so many seals.
    pub(super) seals: u64,
}

/// A time in nanoseconds, a round and a phase.
pub(super) type Phase = (u64, u32, u8);

/// Whether the file is a page that some release of `warpline view` wrote.
pub fn is_page(path: &Path) -> bool {
    head(path).is_some_and(|head| head.starts_with("<!doctype html>") && head.contains(" · Warpline</title>"))
}
