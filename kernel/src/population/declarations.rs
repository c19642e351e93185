//! What a model has declared about its sends. Every protocol holds it to that, so that a false
//! declaration is the same failure everywhere and never a different result.

use std::sync::Arc;

use super::Plain;
use crate::input::Diagnostic;
use crate::layer::Site;
use crate::output::Names;
use crate::{LpId, Model, ObjectId, ObjectMap, Time};

/// The declarations of one LP's objects.
pub(crate) struct Declarations {
    pub(super) lookahead: Time,
    /// Sorted. `None` allows any.
    targets: ObjectMap<Option<Box<[ObjectId]>>>,
    /// For each LP, whether an object here may send to it.
    reaches: Vec<bool>,
    objects: u32,
    names: Arc<dyn Names>,
}

impl Declarations {
    pub(super) fn read<M: Model>(plain: &Arc<Plain<M>>, site: &Site<'_>) -> Result<Declarations, Diagnostic> {
        let (model, placement) = (&plain.0, site.placement);
        let (mut targets, mut reaches) = (ObjectMap::default(), vec![false; placement.lps()]);
        let mut reaches_all = false;
        for object in ObjectId::each(placement.objects_on(site.lp)) {
            let Some(mut declared) = model.targets(object) else {
                reaches_all = true;
                continue;
            };
            declared.sort_unstable();
            if let Some(missing) = declared.last().filter(|last| last.0 >= model.objects()) {
                let (name, missing) = (model.name(object), missing.0);
                let error = format!("{name} declares object {missing} as a target, which does not exist");
                return Err(Diagnostic::error(error).help("correct the model's `targets`"));
            }
            declared.iter().for_each(|&target| reaches[placement.lp_of(target).index()] = true);
            *targets.entry(object) = Some(declared.into());
        }
        if reaches_all {
            reaches = LpId::all(placement.lps()).map(|lp| !placement.objects_on(lp).is_empty()).collect();
        }
        let (lookahead, objects) = (model.lookahead(), model.objects());
        Ok(Declarations { lookahead, targets, reaches, objects, names: Arc::clone(plain) as _ })
    }

    pub(super) fn reaches(&self, lp: LpId) -> bool {
        self.reaches[lp.index()]
    }

    /// A send to an object that does not exist passes, since the kernel has its own words for that.
    #[inline]
    pub(crate) fn allow(&self, sender: ObjectId, target: ObjectId, delay: Time) -> bool {
        let is_linked = match self.targets.get(sender) {
            Some(Some(targets)) => targets.binary_search(&target).is_ok(),
            _ => true,
        };
        (is_linked && delay >= self.lookahead) || target == sender || target.0 >= self.objects
    }

    #[cold]
    pub(crate) fn explain_refusal(&self, target: ObjectId, delay: Time) -> String {
        let (name, lookahead) = (self.names.object(target), self.lookahead);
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
