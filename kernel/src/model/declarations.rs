//! What a model has declared about its sends. Every protocol holds it to that, so that a false
//! declaration is the same failure everywhere and never a different result.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::results::output::Names;
use crate::vocabulary::{LpId, ObjectId, ObjectMap, Time};

/// Targets in order, each with the least delay of an event for it.
type Links = Box<[(ObjectId, Time)]>;

/// The declarations of one LP's objects.
pub(crate) struct Declarations {
    pub(super) lookahead: Time,
    /// `None` allows any.
    pub(super) targets: ObjectMap<Option<Links>>,
    /// The least lookahead of the declared links from here to each LP that has any.
    pub(super) reaches: BTreeMap<LpId, Time>,
    /// Whether some object here declares no targets.
    pub(super) reaches_all: bool,
    pub(super) objects: u32,
    pub(super) names: Arc<dyn Names>,
}

impl Declarations {
    pub(super) fn lookahead_to(&self, lp: LpId) -> Option<Time> {
        if self.reaches_all { Some(self.lookahead) } else { self.reaches.get(&lp).copied() }
    }

    /// `None` if there is no such link.
    #[inline]
    fn least_delay(&self, sender: ObjectId, target: ObjectId) -> Option<Time> {
        let Some(Some(links)) = self.targets.get(sender) else { return Some(self.lookahead) };
        links.binary_search_by_key(&target, |&(other, _)| other).ok().map(|index| links[index].1)
    }

    /// A send to an object that does not exist passes, since the kernel has its own words for that.
    #[inline]
    pub(crate) fn allow(&self, sender: ObjectId, target: ObjectId, delay: Time) -> bool {
        self.least_delay(sender, target).is_some_and(|least| delay >= least)
            || target == sender
            || target.0 >= self.objects
    }

    #[cold]
    pub(crate) fn explain_refusal(&self, sender: ObjectId, target: ObjectId, delay: Time) -> String {
        let (name, lookahead) =
            (self.names.object(target), self.least_delay(sender, target).unwrap_or(self.lookahead));
        if delay < lookahead {
            format!(
                "it sent an event to {name} with a delay of {delay}, below the declared lookahead of \
                 {lookahead}. Lengthen the delay, or declare less lookahead"
            )
        } else {
            format!("it sent an event to {name}, which is not among its declared targets. Add it to them")
        }
    }
}
