//! A whole [`Model`], as output and partitioners see it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::input::Diagnostic;
use crate::model::declarations::Declarations;
use crate::model::{Model, Placement, Topology};
use crate::results::output::Names;
use crate::vocabulary::{LpId, ObjectId, ObjectMap, Time};

pub(crate) struct Plain<M>(pub(crate) M);

impl<M: Model> Plain<M> {
    /// What the model declares for the objects on `lp`.
    pub(super) fn declarations(
        self: &Arc<Self>,
        placement: &Placement,
        lp: LpId,
    ) -> Result<Declarations, Diagnostic> {
        let (model, names) = (&self.0, Arc::clone(self) as Arc<dyn Names>);
        let (mut targets, mut reaches) = (ObjectMap::default(), BTreeMap::new());
        let mut reach = |lp: LpId, lookahead: Time| {
            let least = reaches.entry(lp).or_insert(lookahead);
            *least = lookahead.min(*least);
        };
        let mut reaches_all = false;
        for object in ObjectId::each(placement.objects_on(lp)) {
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
            let links: Box<[_]> =
                declared.into_iter().map(|target| (target, self.lookahead(object, target))).collect();
            links.iter().for_each(|&(target, lookahead)| reach(placement.lp_of(target), lookahead));
            *targets.entry(object) = Some(links);
        }
        let (lookahead, objects) = (model.lookahead(), model.objects());
        Ok(Declarations { lookahead, targets, reaches, reaches_all, objects, names })
    }
}

impl<M: Model> Names for Plain<M> {
    fn object(&self, object: ObjectId) -> String {
        self.0.name(object)
    }
}

impl<M: Model> Topology for Plain<M> {
    fn objects(&self) -> u32 {
        self.0.objects()
    }

    fn lookahead(&self, sender: ObjectId, target: ObjectId) -> Time {
        self.0.link_lookahead(sender, target).max(self.0.lookahead())
    }

    fn links(&self, link: &mut dyn FnMut(ObjectId, ObjectId)) -> bool {
        let objects = self.0.objects();
        if (0..objects).any(|object| self.0.targets(ObjectId(object)).is_none()) {
            return false;
        }
        for sender in (0..objects).map(ObjectId) {
            // A target that does not exist is reported when the LPs are built.
            let targets = self.0.targets(sender).into_iter().flatten().filter(|target| target.0 < objects);
            targets.for_each(|target| link(sender, target));
        }
        true
    }
}
