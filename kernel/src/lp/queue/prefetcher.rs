//! Asks for the memory that the next few events will need, so that its cache misses overlap.

use crate::machine::prefetch_whole;
use crate::model::layer::Store;
use crate::vocabulary::{EventHandle, Events, ObjectId, ObjectMap, SendCount};

/// The tables of an LP with no more objects than this stay in the cache by themselves.
pub(crate) const FEW_OBJECTS: usize = 1024;

/// The tables to fetch from.
pub(crate) struct Prefetcher<'a> {
    pub(crate) store: &'a dyn Store,
    pub(crate) sends: &'a ObjectMap<SendCount>,
    /// Unless the objects are few: where to list the events and their receivers.
    pub(crate) coming: Option<&'a mut Vec<(EventHandle, ObjectId)>>,
}

impl Prefetcher<'_> {
    #[inline]
    pub(super) fn foresee(&mut self, handles: impl Iterator<Item = EventHandle> + Clone, events: &Events) {
        handles.clone().for_each(|handle| prefetch_whole(&events[handle]));
        let Some(coming) = &mut self.coming else { return };
        coming.clear();
        coming.extend(handles.map(|handle| (handle, events[handle].target)));
        coming.iter().for_each(|&(_, object)| self.sends.prefetch(object));
        self.store.prefetch(coming);
    }
}
