//! What an event leaves for the kernel, apart from payloads.

use std::sync::Arc;

use super::beacon::Beacon;
use super::statistic_names::StatisticNames;
use crate::results::output::{Channel, Channels, Record};
use crate::vocabulary::{Digest, EventHandle, ObjectId, Stamp, Value};

/// The last rounds that an instant may have, in which the objects at work are noted.
const WATCHED_ROUNDS: u32 = 64;
/// The most members among which the work of a timed event is shared out.
const NAMED_WORKERS: usize = 4;

/// An object's say in whether its state is saved after the current event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum SaveFlag {
    /// The state manager decides.
    #[default]
    Unset,
    /// Save, whatever the period.
    Do,
    /// Do not save. This outranks [`SaveFlag::Do`].
    Skip,
}

/// What the current event has left for the kernel, apart from payloads, and the limits on it.
pub(crate) struct Notes {
    pub(crate) sent: Vec<EventHandle>,
    pub(crate) records: Vec<Record>,
    pub(crate) touched: Vec<ObjectId>,
    pub(crate) calls: u64,
    /// States that the layer has saved by itself, and that are yet to be counted.
    pub(crate) saves: u64,
    /// Those that no modelled clock has been charged for yet.
    pub(crate) transitions: u64,
    pub(crate) flag: SaveFlag,
    pub(crate) is_save_point: bool,
    pub(crate) ends_slice: bool,
    pub(crate) tracks_changes: bool,
    /// Whether the event is being timed, and if so: a few of the members that it worked for, and how
    /// many emitted.
    pub(crate) is_timed: bool,
    pub(crate) workers: Vec<ObjectId>,
    pub(crate) emitters: usize,
    pub(crate) channels: Channels,
    pub(crate) beacon: Arc<Beacon>,
    pub(crate) statistics: StatisticNames,
    pub(super) objects: u32,
    pub(super) max_rounds: u32,
    pub(super) first_watched_round: u32,
}

impl Notes {
    pub(crate) fn new(channels: Channels, objects: u32, max_rounds: u32) -> Notes {
        Notes {
            sent: Vec::new(),
            records: Vec::new(),
            touched: Vec::new(),
            calls: 0,
            saves: 0,
            transitions: 0,
            flag: SaveFlag::Unset,
            is_save_point: true,
            ends_slice: false,
            tracks_changes: false,
            is_timed: false,
            workers: Vec::new(),
            emitters: 0,
            channels,
            beacon: Arc::default(),
            statistics: StatisticNames::default(),
            objects,
            max_rounds,
            first_watched_round: max_rounds.saturating_sub(WATCHED_ROUNDS).max(1),
        }
    }

    #[inline(never)]
    pub(super) fn record(
        &mut self,
        now: Stamp,
        channel: Channel,
        source: ObjectId,
        port: u32,
        value: &Value,
    ) {
        self.records.push(Record { stamp: now.phase_start(), source, channel, port, value: value.clone() });
    }

    #[cold]
    pub(super) fn name_workers(&mut self, now: Stamp, members: &[u32], have_emitted: bool) {
        let step = members.len().div_ceil(NAMED_WORKERS).max(1);
        let first = Digest::default().word(now.time().as_nanos()).finish() as usize % step;
        self.workers.clear();
        self.workers.extend(members.iter().skip(first).step_by(step).copied().map(ObjectId));
        self.emitters = if have_emitted { members.len() } else { 0 };
    }

    #[inline]
    pub(crate) fn begin_event(&mut self) {
        self.sent.clear();
        self.touched.clear();
        (self.calls, self.flag, self.is_save_point, self.ends_slice) = (0, SaveFlag::Unset, true, false);
    }
}
