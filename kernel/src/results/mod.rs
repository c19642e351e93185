//! What is measured, and all else that a run gives back: its output, its outcome and its checkpoint.

mod checkpoint;
mod counters;
mod load;
pub mod metrics;
mod observations;
mod outcome;
pub mod output;
mod plugin_metrics;
mod report;
mod statistic;
mod timeline;

pub use checkpoint::{Checkpoint, CheckpointPart};
pub(crate) use checkpoint::{EventPlace, Generation};
pub use counters::Counters;
pub use load::{Move, Reading};
pub(crate) use observations::{Observations, OpenLevel};
pub use outcome::{Failure, LpOutcome, Modelled, Outcome, RunError, Stop};
pub use report::Report;
pub use statistic::{Bin, Statistic};
pub(crate) use statistic::{Bucket, Rank};
pub(crate) use timeline::{SAVES_PER_TIMING, Timeline, sample_save};
pub use timeline::{Sample, Timings};
