//! The timers that one object has set, and not yet cancelled, moved or received.
//!
//! A timer is an ordinary event to oneself, and stays in the input queue when it is cancelled. Only
//! this table, which rolls back with the object, says whether it still counts.

use serde::{Deserialize, Serialize};

use crate::vocabulary::{EventKey, Time};

/// The one that is due first is last.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Timers(Vec<(EventKey, u64)>);

impl Clone for Timers {
    fn clone(&self) -> Timers {
        Timers(self.0.clone())
    }

    fn clone_from(&mut self, source: &Timers) {
        self.0.clone_from(&source.0);
    }
}

impl Timers {
    pub(crate) fn set(&mut self, timer: u64, event: EventKey) {
        self.cancel(timer);
        self.0.insert(self.0.partition_point(|(other, _)| *other > event), (event, timer));
    }

    pub(crate) fn cancel(&mut self, timer: u64) -> bool {
        self.0.iter().rposition(|&(_, other)| other == timer).map(|index| self.0.remove(index)).is_some()
    }

    pub(crate) fn due(&self, timer: u64) -> Option<Time> {
        self.0.iter().rfind(|&&(_, other)| other == timer).map(|(event, _)| event.receive.time())
    }

    /// Takes the event of a timer, and says whether it still counts.
    pub(crate) fn expire(&mut self, event: &EventKey) -> bool {
        self.0.pop_if(|(first, _)| first == event).is_some()
    }

    pub(crate) fn awaits(&self, event: &EventKey) -> bool {
        self.0.binary_search_by(|(other, _)| event.cmp(other)).is_ok()
    }
}
