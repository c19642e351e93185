//! The committed events that an object may yet have to coast through, and the save before them.
//!
//! They wait here, for as long as the object's next save takes, so that the log can be freed whole.

use super::entry::Entry;
use crate::lp::logical_process::Lp;
use crate::lp::saving::Saved;
use crate::vocabulary::{EventHandle, ObjectId, ObjectMap};

/// One object's committed entries since its last committed save. It fills two cache lines.
#[derive(Default)]
#[repr(align(64))]
struct Run {
    saved: Option<Saved>,
    /// The last of its events.
    latest: Option<EventHandle>,
    /// `None` while the object has no run.
    last: Option<Entry>,
}

#[derive(Default)]
pub(super) struct Runs {
    runs: ObjectMap<Run>,
    /// By event: the one before it in its run, or itself for the first.
    earlier: Vec<EventHandle>,
    open: usize,
}

/// The events of a run, the latest first.
fn events(earlier: &[EventHandle], latest: Option<EventHandle>) -> impl Iterator<Item = EventHandle> {
    std::iter::successors(latest, |&event| Some(earlier[event.index()]).filter(|&before| before != event))
}

impl Runs {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.open == 0
    }

    #[inline]
    pub(super) fn last(&self, object: ObjectId) -> Option<&Entry> {
        self.runs.get(object)?.last.as_ref()
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        self.runs.prefetch(object);
    }

    /// Adds the object's events to `found`, the latest first, and returns the save before them.
    pub(super) fn since_save(&self, object: ObjectId, found: &mut Vec<EventHandle>) -> Option<Saved> {
        let run = self.runs.get(object)?;
        found.extend(events(&self.earlier, run.latest));
        run.saved
    }

    /// Takes an object's next committed entry, and frees what that makes needless.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        object: ObjectId,
        entry: &Entry,
        lp: &mut Lp,
        mut discard: impl FnMut(&mut Lp, Saved),
    ) {
        let run = self.runs.entry(object);
        if (entry.save_follows || entry.before.is_some()) && run.last.take().is_some() {
            events(&self.earlier, run.latest.take()).for_each(|event| lp.release_executed(event));
            run.saved.take().into_iter().for_each(|saved| discard(lp, saved));
            self.open -= 1;
        }
        if entry.save_follows {
            return entry.free(lp, discard);
        }
        if run.last.is_none() {
            (run.saved, self.open) = (entry.before, self.open + 1);
        }
        run.last = Some(Entry { effects: None, weight: 0, ..*entry });
        let Some(event) = entry.event else { return };
        if self.earlier.len() <= event.index() {
            self.earlier.resize(event.index() + 1, event);
        }
        self.earlier[event.index()] = run.latest.replace(event).unwrap_or(event);
    }
}
