//! Walks the tree of coupled models, without recursion, and numbers everything in it.

use std::any::{Any, TypeId};
use std::sync::Arc;

use warpline_kernel::Digest;
use warpline_kernel::input::Diagnostic;

use super::{Kind, Leaf, Level, Segment, Terminal};
use crate::Coupled;
use crate::coupled::{Component, Pin, Prototype};

/// This leaves numbers for the coordinators.
const MAX_OBJECTS: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Numbering {
    pub(super) objects: u32,
    pub(super) levels: Vec<Level>,
    pub(super) leaves: Vec<Leaf>,
    pub(super) segments: Vec<Segment>,
    pub(super) kinds: Vec<Arc<dyn Kind>>,
    pub(super) identities: Vec<Digest>,
    pub(super) edges: Vec<(Terminal, Terminal)>,
}

/// What a component became.
#[derive(Clone, Copy)]
enum Place {
    Objects(u32),
    Level(u32),
}

/// A coupled model whose components are being numbered.
struct Frame {
    level: u32,
    identity: Digest,
    components: std::vec::IntoIter<(Arc<str>, Component)>,
    places: Vec<Place>,
    links: Vec<(Pin, Pin)>,
}

impl Frame {
    fn terminal(&self, pin: Pin, is_source: bool) -> Terminal {
        match (pin.component.map(|index| self.places[index as usize]), is_source) {
            (None, true) => Terminal::Input(self.level, pin.port),
            (None, false) => Terminal::Output(self.level, pin.port),
            (Some(Place::Level(level)), true) => Terminal::Output(level, pin.port),
            (Some(Place::Level(level)), false) => Terminal::Input(level, pin.port),
            (Some(Place::Objects(first)), _) => Terminal::Object(first + pin.member, pin.port),
        }
    }
}

impl Numbering {
    pub(super) fn of(top: Coupled) -> Result<Numbering, Diagnostic> {
        let (mut all, mut classes) = (Numbering::default(), Vec::new());
        let mut stack = vec![all.enter(top, None, Digest::default())];
        while let Some(frame) = stack.last_mut() {
            let Some((name, component)) = frame.components.next() else {
                let edge = |&(from, to)| (frame.terminal(from, true), frame.terminal(to, false));
                all.edges.extend(frame.links.iter().map(edge));
                stack.pop();
                continue;
            };
            let (level, identity) = (frame.level, frame.identity.text(&name));
            let (kind, member, size) = match component {
                Component::Coupled(inner) => {
                    frame.places.push(Place::Level(all.levels.len() as u32));
                    stack.push(all.enter(*inner, Some(level), identity));
                    continue;
                }
                Component::Atomic(model, _) => {
                    let (kind, member) = all.classify(&mut classes, model, identity);
                    (kind, member, None)
                }
                Component::Ensemble(ensemble) => {
                    let size =
                        ensemble.shape().iter().fold(1, |size: usize, &length| size.saturating_mul(length));
                    (all.add_kind(ensemble, identity), 0, Some(size))
                }
            };
            let first = all.objects;
            frame.places.push(Place::Objects(first));
            let end = all.add_objects(&name, kind, member, size.unwrap_or(1))?;
            all.leaves.push(Leaf { name, first, end, level, kind, is_grid: size.is_some() });
        }
        Ok(all)
    }

    fn enter(&mut self, mut model: Coupled, parent: Option<u32>, identity: Digest) -> Frame {
        self.levels.push(Level { name: std::mem::take(&mut model.name), parent });
        Frame {
            level: self.levels.len() as u32 - 1,
            identity,
            places: Vec::with_capacity(model.components.len()),
            components: std::mem::take(&mut model.components).into_iter(),
            links: std::mem::take(&mut model.links),
        }
    }

    fn add_kind(&mut self, kind: Arc<dyn Kind>, identity: Digest) -> usize {
        self.kinds.push(kind);
        self.identities.push(identity);
        self.kinds.len() - 1
    }

    /// Moves an atomic model into the ensemble of its type.
    fn classify(
        &mut self,
        classes: &mut Vec<(TypeId, usize)>,
        model: Box<dyn Prototype>,
        identity: Digest,
    ) -> (usize, u32) {
        let class = (&*model as &dyn Any).type_id();
        let known = classes.iter().find(|(known, _)| *known == class).map(|&(_, kind)| kind);
        let kind = known.unwrap_or_else(|| {
            classes.push((class, self.kinds.len()));
            self.add_kind(model.class().into(), Digest::default())
        });
        let ensemble = Arc::get_mut(&mut self.kinds[kind]).expect("a class is not shared while it is filled");
        (kind, model.join(ensemble, identity))
    }

    fn add_objects(&mut self, name: &str, kind: usize, member: u32, count: usize) -> Result<u32, Diagnostic> {
        let first = self.objects;
        if count == 0 || count > (MAX_OBJECTS - first) as usize {
            let message =
                format!("`{name}` does not fit: a model holds 1 to {MAX_OBJECTS} atomic models and cells");
            return Err(Diagnostic::error(message));
        }
        self.objects += count as u32;
        match self.segments.last_mut() {
            Some(last) if last.kind == kind => last.end = self.objects,
            _ => self.segments.push(Segment { first, end: self.objects, kind, shift: first - member }),
        }
        Ok(self.objects)
    }
}
