//! The states and pending events of some of a model's objects.

use serde::{Deserialize, Serialize};

use super::strings::Strings;
use crate::vocabulary::{Event, ObjectId};

/// Those of one LP, or of one block of its file.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Share {
    pub(super) objects: Vec<ObjectId>,
    pub(super) states: Strings,
    pub(super) events: Vec<Event>,
    pub(super) payloads: Strings,
}

/// Each item as its key, its part and its place there, in the order of the keys.
fn merged<K: Ord, I: Iterator<Item = K>>(parts: impl Iterator<Item = I>) -> Vec<(K, u32, u32)> {
    let places = |(keys, part): (I, u32)| keys.zip(0..).map(move |(key, index)| (key, part, index));
    let mut all: Vec<_> = parts.zip(0..).flat_map(places).collect();
    all.sort();
    all
}

impl Share {
    /// All the states in the order of their objects, which it does not list, and the events in theirs.
    pub(super) fn join(shares: &[Share]) -> Share {
        let (mut all, mut runs) = (Share::default(), Vec::new());
        for share in shares {
            let mut end = 0;
            for run in share.objects.chunk_by(|a, b| b.0.checked_sub(a.0) == Some(1)) {
                end += run.len();
                runs.push((run[0], &share.states, end - run.len()..end));
            }
        }
        runs.sort_by_key(|run| run.0);
        all.states.ends.reserve(shares.iter().map(|share| share.objects.len()).sum());
        all.states.bytes.reserve(shares.iter().map(|share| share.states.bytes.len()).sum());
        runs.into_iter().for_each(|(_, from, indices)| all.states.copy(from, indices));
        for (_, share, index) in merged(shares.iter().map(|share| share.events.iter().map(|event| event.key)))
        {
            all.events.push(shares[share as usize].events[index as usize]);
            all.payloads.copy(&shares[share as usize].payloads, index as usize..index as usize + 1);
        }
        all
    }
}
