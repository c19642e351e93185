//! What an optimistic protocol keeps so that it can undo its work, and fossil collection.
//!
//! An entry joins the three queues of Time Warp: a processed event of the input queue, its part of
//! the output queue, and the state saved before it, if any. All of an LP's entries lie in one log, and
//! each points to its object's previous one.

mod coasting;
mod entry;
mod fossils;
mod log;
mod output_queue;

use std::sync::OnceLock;
use std::time::Instant;

use coasting::Runs;
pub use entry::Entry;
use log::{Log, Node};
pub use output_queue::{OutputQueue, Sent, Ticket};

use super::clock::Cost;
use super::logical_process::Lp;
use super::saving::Saved;
use crate::vocabulary::{EventHandle, EventKey, ObjectId, ObjectMap, Stamp};

/// The empty places that a log may have, beyond one for each entry.
const SLACK: usize = 256;

/// One object's end of the history.
#[derive(Clone, Copy, Default)]
struct Chain {
    /// The position of its latest entry.
    last: u64,
    /// Its events since the last save, or 0 if a save is due.
    unsaved: u32,
}

/// The history of one LP's objects.
pub struct History {
    log: Log,
    chains: ObjectMap<Chain>,
    committed: Runs,
    /// Of the entries in the log: their number and their weight.
    entries: usize,
    uncommitted: u64,
    speculating: OnceLock<Vec<ObjectId>>,
    /// The negative copies of sent events.
    pub output: OutputQueue,
}

impl History {
    /// An empty history for one of so many LPs.
    pub fn new(_lps: usize) -> History {
        History {
            // Position 0 stands for no entry.
            log: Log::starting_at(1),
            chains: ObjectMap::default(),
            committed: Runs::default(),
            entries: 0,
            uncommitted: 0,
            speculating: OnceLock::new(),
            output: OutputQueue::new(),
        }
    }

    /// The weight of the entries that are not yet committed.
    #[inline]
    pub fn uncommitted(&self) -> u64 {
        self.uncommitted
    }

    /// How many entries are not yet committed.
    #[inline]
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// Whether no object has any entry.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries == 0 && self.committed.is_empty()
    }

    /// The objects that may have entries that are not yet committed.
    pub fn speculating(&self) -> &[ObjectId] {
        self.speculating.get_or_init(|| {
            let if_first = |position| {
                let Node { entry, object, previous, .. } = self.log.node(position)?;
                (entry.is_some() && self.log.entry(*previous).is_none()).then_some(*object)
            };
            self.log.span().filter_map(if_first).collect()
        })
    }

    /// The object's latest entry.
    #[inline]
    pub fn last(&self, object: ObjectId) -> Option<&Entry> {
        self.log.entry(self.chains.get(object)?.last).or_else(|| self.committed.last(object))
    }

    /// How many events the object has run since its last save, or 0 if a save is due before the next.
    #[inline]
    pub fn unsaved(&self, object: ObjectId) -> u32 {
        self.chains.get(object).map_or(0, |chain| chain.unsaved)
    }

    /// Asks for its part of the memory that the LP's next few events will need.
    #[inline(always)]
    pub fn prefetch(&self, lp: &mut Lp) {
        let Some(coming) = &mut lp.coming else { return };
        lp.events.prefetch_vacancy();
        if !coming.is_empty() {
            coming.drain(..).for_each(|(_, object)| self.chains.prefetch(object));
        }
    }

    /// Whether the object has an entry at or after `key` that is not yet committed.
    #[inline(always)]
    pub fn has_passed(&self, object: ObjectId, key: &EventKey) -> bool {
        self.log.reaches(key.receive.time()) && self.has_entry_from(object, key)
    }

    fn has_entry_from(&self, object: ObjectId, key: &EventKey) -> bool {
        self.chains
            .get(object)
            .and_then(|chain| self.log.entry(chain.last))
            .is_some_and(|last| last.key >= *key)
    }

    /// Adds an entry to the object's chain.
    #[inline(always)]
    pub fn push(&mut self, object: ObjectId, entry: Entry) {
        if self.speculating.get().is_some() {
            self.speculating.take();
        }
        self.entries += 1;
        self.uncommitted += entry.weight;
        let chain = self.chains.entry(object);
        chain.unsaved = entry.unsaved_after();
        chain.last = self.log.push(object, entry, chain.last);
    }

    /// Adds a send to the object's latest entry.
    #[inline(always)]
    pub fn push_sent(&mut self, object: ObjectId, sent: Sent) {
        if !self.log.ends_with(object) {
            self.move_to_end(object);
        }
        self.log.push_sent(sent);
    }

    /// An entry's sends lie side by side, so only the last in the log can have more.
    #[cold]
    fn move_to_end(&mut self, object: ObjectId) {
        let mut sends = Vec::new();
        let entry = self.pop_from(object, &EventKey::floor(Stamp::ZERO), &mut sends);
        self.push(object, entry.expect("the object has an entry"));
        sends.into_iter().rev().for_each(|sent| self.log.push_sent(sent));
    }

    /// Takes off the object's latest entry if it is at or after `key` and not yet committed, and adds its
    /// sends to `sends`, the latest first.
    pub fn pop_from(&mut self, object: ObjectId, key: &EventKey, sends: &mut Vec<Sent>) -> Option<Entry> {
        let chain = self.chains.entry(object);
        self.log.entry(chain.last).filter(|entry| entry.key >= *key)?;
        let (entry, node) = self.log.take(chain.last, sends)?;
        chain.last = node.previous;
        self.chains.entry(object).unsaved = self.last(object).map_or(0, Entry::unsaved_after);
        self.entries -= 1;
        self.uncommitted -= entry.weight;
        Some(entry)
    }

    /// The object's last saved state. Fills `events` with those kept since then, in order.
    pub fn since_last_save(&self, object: ObjectId, events: &mut Vec<EventHandle>) -> Option<Saved> {
        events.clear();
        let (mut position, mut saved) = (self.chains.get(object)?.last, None);
        while let (None, Some(Node { entry: Some(entry), previous, .. })) = (saved, self.log.node(position)) {
            events.extend(entry.event);
            (position, saved) = (*previous, entry.before);
        }
        let saved = saved.or_else(|| self.committed.since_save(object, events));
        events.reverse();
        saved
    }

    /// Commits every entry before `gvt`, and frees all but the last save before it and the events
    /// since that save. `discard` frees a saved state.
    pub fn collect_fossils(
        &mut self,
        lp: &mut Lp,
        gvt: Stamp,
        mut discard: impl FnMut(&mut Lp, ObjectId, Saved),
    ) {
        if self.log.span().is_empty() {
            return lp.commit_before(gvt);
        }
        let (begun, entries) = (Instant::now(), self.entries);
        self.speculating.take();
        let History { log, committed, output, .. } = self;
        let collect = |lp: &mut Lp, stretch: &mut [Node]| {
            let collected = fossils::collect(stretch, gvt, committed, lp, &mut discard);
            self.entries -= collected.nodes - collected.holes;
            self.uncommitted -= collected.weight;
            lp.latest_final = lp.latest_final.max(collected.latest);
            collected.nodes
        };
        let retire = |lp: &mut Lp, sends: &[Sent]| sends.iter().for_each(|&sent| output.retire(lp, sent));
        lp.collecting(|lp| log.shorten(lp, collect, retire));
        if self.log.span().count() > 2 * self.entries + SLACK {
            self.compact();
        }
        lp.commit_before(gvt);
        lp.counters().fossil_collections += 1;
        lp.charge(Cost::Fossil, (entries - self.entries) as u64);
        lp.timings.fossil_collection += begun.elapsed();
    }

    /// Writes the log anew, since an entry that is far ahead has kept all that came after it there.
    #[cold]
    fn compact(&mut self) {
        let span = self.log.span();
        let mut old = std::mem::replace(&mut self.log, Log::starting_at(span.end));
        (self.entries, self.uncommitted) = (0, 0);
        let mut sends = Vec::new();
        for position in span {
            if let Some((entry, node)) = old.take(position, &mut sends) {
                self.push(node.object, entry);
                sends.drain(..).rev().for_each(|sent| self.log.push_sent(sent));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_can_send_after_a_later_one_has() {
        let (mut history, key) = (History::new(1), EventKey::floor(Stamp::ZERO));
        for object in [0, 1] {
            history.push(ObjectId(object), Entry::bare(key));
            history.push_sent(ObjectId(object), Sent::Local(EventHandle(10 * object)));
        }
        history.push_sent(ObjectId(0), Sent::Local(EventHandle(1)));
        let mut sends = Vec::new();
        assert!([0, 1].iter().all(|&object| history.pop_from(ObjectId(object), &key, &mut sends).is_some()));
        assert_eq!(sends.iter().map(|sent| sent.event().0).collect::<Vec<_>>(), [1, 0, 10]);
        assert!(history.is_empty());
    }
}
