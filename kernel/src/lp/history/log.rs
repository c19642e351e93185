//! All of an LP's entries, in the order in which they ran, with their sends in line.
//!
//! An entry's *position* never changes, so what is freed drops out of its object's chain with no visit to
//! that object. Between two rollbacks the entries are in order of time, so fossil collection need read
//! only the start of each such *stretch*.

use std::collections::VecDeque;
use std::ops::Range;

use super::entry::Entry;
use super::output_queue::Sent;
use crate::vocabulary::{EventHandle, ObjectId, Stamp, Time};

pub(super) struct Node {
    /// `None` once it is undone or committed.
    pub(super) entry: Option<Entry>,
    pub(super) object: ObjectId,
    /// The position of the object's entry before this one.
    pub(super) previous: u64,
    /// Where its sends begin, as a position that wraps. They end where the next node's begin.
    first_send: u32,
}

#[derive(Default)]
pub(super) struct Log {
    nodes: Vec<Node>,
    /// The position of the first node.
    base: u64,
    sends: Vec<Sent>,
    sends_base: u32,
    /// The object of the last node, while that holds an entry.
    sender: Option<ObjectId>,
    /// What is left of each stretch but the last, and where that of the last begins.
    stretches: VecDeque<Range<u64>>,
    last_stretch: u64,
    last_stamp: Stamp,
    /// No entry of the earlier stretches is after this.
    latest_before: Time,
}

impl Log {
    pub(super) fn starting_at(base: u64) -> Log {
        Log { base, last_stretch: base, ..Log::default() }
    }

    /// The positions that may hold an entry.
    #[inline]
    pub(super) fn span(&self) -> Range<u64> {
        self.stretches.front().map_or(self.last_stretch, |first| first.start)..self.end()
    }

    #[inline]
    fn end(&self) -> u64 {
        self.base + self.nodes.len() as u64
    }

    /// Whether some entry may be at or after `time`.
    #[inline]
    pub(super) fn reaches(&self, time: Time) -> bool {
        time <= self.last_stamp.time() || time <= self.latest_before
    }

    #[inline]
    pub(super) fn node(&self, position: u64) -> Option<&Node> {
        self.nodes.get(usize::try_from(position.wrapping_sub(self.base)).ok()?)
    }

    #[inline]
    pub(super) fn entry(&self, position: u64) -> Option<&Entry> {
        self.node(position)?.entry.as_ref()
    }

    /// Where in `sends` those of the nodes at these indices are.
    #[inline]
    fn sends_of(&self, indices: Range<usize>) -> Range<usize> {
        let start = |node: &Node| node.first_send.wrapping_sub(self.sends_base) as usize;
        let start = |index| self.nodes.get(index).map_or(self.sends.len(), start);
        start(indices.start)..start(indices.end)
    }

    /// Takes out the entry at `position`, and adds its sends to `sends`, the latest first.
    pub(super) fn take(&mut self, position: u64, sends: &mut Vec<Sent>) -> Option<(Entry, &Node)> {
        let index = usize::try_from(position.wrapping_sub(self.base)).ok()?;
        let (entry, own) = (self.nodes.get_mut(index)?.entry.take()?, self.sends_of(index..index + 1));
        // Fossil collection passes over what is left in their place.
        let blank = |sent: &mut Sent| std::mem::replace(sent, Sent::Local(EventHandle::default()));
        sends.extend(self.sends[own].iter_mut().rev().map(blank));
        self.sender.take_if(|_| index + 1 == self.nodes.len());
        Some((entry, &self.nodes[index]))
    }

    /// Adds an entry whose object's last is at `previous`, and returns its position.
    #[inline(always)]
    pub(super) fn push(&mut self, object: ObjectId, entry: Entry, previous: u64) -> u64 {
        if entry.key.receive < self.last_stamp {
            self.end_stretch();
        }
        (self.last_stamp, self.sender) = (entry.key.receive, Some(object));
        let (position, first_send) = (self.end(), self.sends_base.wrapping_add(self.sends.len() as u32));
        self.nodes.push(Node { entry: Some(entry), object, previous, first_send });
        position
    }

    #[cold]
    fn end_stretch(&mut self) {
        self.stretches.push_back(self.last_stretch..self.end());
        (self.last_stretch, self.latest_before) =
            (self.end(), self.latest_before.max(self.last_stamp.time()));
    }

    /// Whether the last entry of all is this object's.
    #[inline]
    pub(super) fn ends_with(&self, object: ObjectId) -> bool {
        self.sender == Some(object)
    }

    /// Adds a send to the last entry of all.
    #[inline(always)]
    pub(super) fn push_sent(&mut self, sent: Sent) {
        self.sends.push(sent);
    }

    /// Shows `collect` each stretch, and frees as many of its first nodes as that returns. Their sends
    /// go to `retire`.
    #[inline]
    pub(super) fn shorten<T>(
        &mut self,
        context: &mut T,
        mut collect: impl FnMut(&mut T, &mut [Node]) -> usize,
        mut retire: impl FnMut(&mut T, &[Sent]),
    ) {
        let mut stretches = std::mem::take(&mut self.stretches);
        stretches.push_back(self.last_stretch..self.end());
        for stretch in &mut stretches {
            let [start, end] = [stretch.start, stretch.end].map(|position| (position - self.base) as usize);
            let freed = collect(context, &mut self.nodes[start..end]);
            retire(context, &self.sends[self.sends_of(start..start + freed)]);
            stretch.start += freed as u64;
        }
        self.last_stretch = stretches.pop_back().map_or(self.end(), |last| last.start);
        stretches.retain(|stretch| !stretch.is_empty());
        if stretches.is_empty() {
            self.latest_before = Time::ZERO;
        }
        self.stretches = stretches;
        let freed = (self.span().start - self.base) as usize;
        // Each entry that is moved is paid for by three that are freed.
        if 4 * freed >= 3 * self.nodes.len() {
            let sends = self.sends_of(0..freed).end;
            self.sends.drain(..sends);
            self.nodes.drain(..freed);
            (self.base, self.sends_base) =
                (self.base + freed as u64, self.sends_base.wrapping_add(sends as u32));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocabulary::EventKey;

    fn push(log: &mut Log, nanos: u64) -> u64 {
        let key = EventKey::floor(Stamp::at(Time::from_nanos(nanos)));
        let position = log.push(ObjectId(0), Entry::bare(key), 0);
        log.push_sent(Sent::Local(EventHandle(nanos as u32)));
        position
    }

    #[test]
    fn a_step_back_in_time_begins_a_stretch_and_positions_outlive_what_is_freed() {
        let mut log = Log::starting_at(1);
        let positions = [1, 2, 9, 3, 4].map(|nanos| push(&mut log, nanos));
        assert!(log.reaches(Time::from_nanos(9)) && !log.reaches(Time::from_nanos(10)));
        let (mut retired, mut sends) = (Vec::new(), Vec::new());
        log.shorten(
            &mut retired,
            |_, stretch| if stretch.len() == 3 { 3 } else { 1 },
            |retired, sends| retired.extend(sends.iter().map(|sent| sent.event().0)),
        );
        assert_eq!((retired, log.span(), log.nodes.len()), (vec![1, 2, 9, 3], 5..6, 1));
        assert!(!log.reaches(Time::from_nanos(5)) && log.take(positions[4], &mut sends).is_some());
        assert!(matches!(sends[..], [Sent::Local(EventHandle(4))]));
    }
}
