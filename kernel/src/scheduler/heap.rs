//! The binary heap: O(log n), and hard to upset.

use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::entry::{self, Entry};
use super::{Scheduler, SchedulerPlugin};
use crate::Time;
use crate::registry::Plugin;

inventory::submit!(Plugin::new("scheduler", "heap", "a binary heap"));

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {}

#[typetag::serde(name = "heap")]
impl SchedulerPlugin for Options {
    fn build(&self) -> Box<dyn Scheduler> {
        Box::new(Heap(BinaryHeap::new()))
    }
}

struct Heap(BinaryHeap<Entry>);

impl Scheduler for Heap {
    fn push(&mut self, time: Time, item: u32) {
        self.0.push(Entry { time, item });
    }

    fn earliest(&mut self) -> Option<Time> {
        self.0.peek().map(|entry| entry.time)
    }

    fn pop_instant(&mut self, items: &mut Vec<u32>) -> Option<Time> {
        entry::pop_instant(&mut self.0, items)
    }
}
