//! Coupled models: components, and the links between their ports.

use std::any::{Any, TypeId};
use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Digest, Simulation};

use crate::atomics::Atomics;
use crate::ensemble::Ensemble;
use crate::plan::Kind;
use crate::port::Declared;
use crate::{Atomic, End, ExternalEvent, Network, Ports};

const MAX_PORTS: usize = u16::MAX as usize;

/// A coupled model. Components keep the order of their adding, which orders input bags.
pub struct Coupled {
    pub(crate) name: String,
    pub(crate) ports: Ports,
    pub(crate) components: Vec<(Arc<str>, Component)>,
    pub(crate) links: Vec<(Pin, Pin)>,
    by_name: HashMap<Arc<str>, u32>,
    /// The ports of each type of atomic model here.
    classes: Vec<(TypeId, Arc<Ports>)>,
}

pub(crate) enum Component {
    Atomic(Box<dyn Prototype>, Arc<Ports>),
    Ensemble(Arc<dyn Kind>),
    Coupled(Box<Coupled>),
}

/// One end of a link, resolved.
#[derive(Clone, Copy)]
pub(crate) struct Pin {
    /// `None` for the coupled model itself.
    pub(crate) component: Option<u32>,
    pub(crate) member: u32,
    pub(crate) port: u16,
}

/// An atomic model without its type.
pub(crate) trait Prototype: Any + Send {
    /// An empty ensemble for models of this type.
    fn class(&self) -> Box<dyn Kind>;
    /// Moves the model into that ensemble, and returns its number there.
    fn join(self: Box<Self>, class: &mut dyn Any, identity: Digest) -> u32;
}

impl<A: Atomic> Prototype for A {
    fn class(&self) -> Box<dyn Kind> {
        Box::new(Atomics::<A>::new())
    }

    fn join(self: Box<Self>, class: &mut dyn Any, identity: Digest) -> u32 {
        class.downcast_mut::<Atomics<A>>().expect("a model joins its own class").push(*self, identity)
    }
}

impl Coupled {
    /// An empty model.
    pub fn new(name: impl Into<String>) -> Coupled {
        Coupled {
            name: name.into(),
            ports: Ports::new(),
            components: Vec::new(),
            links: Vec::new(),
            by_name: HashMap::default(),
            classes: Vec::new(),
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its own ports.
    pub fn ports(&self) -> &Ports {
        &self.ports
    }

    /// Gives it an input port, unless it has that one. The port passes on values of any type.
    pub fn input(&mut self, name: &str) -> &mut Coupled {
        declare(&mut self.ports.inputs, name);
        self
    }

    /// Gives it an output port, unless it has that one.
    pub fn output(&mut self, name: &str) -> &mut Coupled {
        declare(&mut self.ports.outputs, name);
        self
    }

    /// Adds an atomic model, in its first state.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add<A: Atomic>(&mut self, name: &str, model: A) -> Result<(), Diagnostic> {
        let known = self.classes.iter().position(|(class, _)| *class == TypeId::of::<A>());
        let class = known.unwrap_or_else(|| {
            self.classes.push((TypeId::of::<A>(), Arc::new(A::ports())));
            self.classes.len() - 1
        });
        self.insert(name, Component::Atomic(Box::new(model), Arc::clone(&self.classes[class].1)))
    }

    /// Adds a coupled model, under its own name.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add_coupled(&mut self, model: Coupled) -> Result<(), Diagnostic> {
        self.insert(&model.name.clone(), Component::Coupled(Box::new(model)))
    }

    /// Adds an ensemble, such as a cell space. Links name its members as `name(2,3)`.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add_ensemble(&mut self, name: &str, ensemble: impl Ensemble) -> Result<(), Diagnostic> {
        self.insert(name, Component::Ensemble(Arc::new(ensemble)))
    }

    fn insert(&mut self, name: &str, component: Component) -> Result<(), Diagnostic> {
        let Entry::Vacant(entry) = self.by_name.entry(name.into()) else {
            let error = Diagnostic::error(format!("`{}` has two components called `{name}`", self.name));
            return Err(error.help("give each component its own name"));
        };
        self.components.push((Arc::clone(entry.key()), component));
        entry.insert(self.components.len() as u32 - 1);
        Ok(())
    }

    /// Links two ports, as in `connect("clock.out", "queue.in")`; see [`End`]. A link that is made
    /// twice counts once.
    ///
    /// # Errors
    /// If either port does not exist, or if the link leads from the model's own input straight to
    /// its own output.
    pub fn connect<'a>(
        &mut self,
        from: impl Into<End<'a>>,
        to: impl Into<End<'a>>,
    ) -> Result<(), Diagnostic> {
        let (from, to) = (from.into(), to.into());
        let link = (self.resolve(&from, true)?, self.resolve(&to, false)?);
        if link.0.component.is_none() && link.1.component.is_none() {
            let (name, from, to) = (&self.name, from.port, to.port);
            let error = Diagnostic::error(format!("`{name}` links its input `{from}` to its output `{to}`"));
            return Err(error.help("DEVS has no such link: put a component between them"));
        }
        self.links.push(link);
        Ok(())
    }

    fn resolve(&self, end: &End<'_>, is_source: bool) -> Result<Pin, Diagnostic> {
        let Some(name) = end.component else {
            let port = find_port(&self.name, &self.ports, is_source, end.port)?;
            return Ok(Pin { component: None, member: 0, port });
        };
        let Some(&index) = self.by_name.get(name) else {
            let error = Diagnostic::error(format!("`{}` has no component `{name}`", self.name));
            return Err(error.suggest(name, self.components.iter().map(|(name, _)| &**name)));
        };
        let (ports, shape) = match &self.components[index as usize].1 {
            Component::Atomic(_, ports) => (&**ports, &[][..]),
            Component::Ensemble(ensemble) => (ensemble.ports(), ensemble.shape()),
            Component::Coupled(coupled) => (&coupled.ports, &[][..]),
        };
        let (member, port) = (end.member(name, shape)?, find_port(name, ports, !is_source, end.port)?);
        Ok(Pin { component: Some(index), member, port })
    }

    /// The model as the top of a run, with the events that reach its input ports from outside.
    ///
    /// # Errors
    /// If linked ports differ in type, if an event names no input port, or if the model is too large.
    pub fn build(self, events: &[ExternalEvent]) -> Result<Network, Diagnostic> {
        Network::new(self, events)
    }

    /// A simulation of the model with no external events.
    ///
    /// # Errors
    /// As [`Coupled::build`].
    pub fn simulation(self) -> Result<Simulation, Diagnostic> {
        Ok(self.build(&[])?.simulation())
    }
}

/// A loop, since the usual drop would recurse on the depth of the model.
impl Drop for Coupled {
    fn drop(&mut self) {
        while let Some((_, component)) = self.components.pop() {
            if let Component::Coupled(mut inner) = component {
                self.components.append(&mut inner.components);
            }
        }
    }
}

fn declare(ports: &mut Vec<Declared>, name: &str) {
    if ports.iter().all(|port| port.name != name) {
        ports.push(Declared::untyped(name));
    }
}

pub(crate) fn find_port(model: &str, ports: &Ports, is_input: bool, name: &str) -> Result<u16, Diagnostic> {
    let (side, declared, others) = match is_input {
        true => ("input", &ports.inputs, &ports.outputs),
        false => ("output", &ports.outputs, &ports.inputs),
    };
    match declared.iter().position(|port| port.name == name) {
        Some(index) if index < MAX_PORTS => Ok(index as u16),
        Some(_) => Err(Diagnostic::error(format!("`{model}` has more than {MAX_PORTS} {side} ports"))),
        None => {
            let error = Diagnostic::error(format!("`{model}` has no {side} port `{name}`"));
            if others.iter().any(|port| port.name == name) {
                return Err(
                    error.help(format!("its `{name}` faces the other way: a link names its source first"))
                );
            }
            Err(error.suggest(name, declared.iter().map(|port| port.name.as_str())))
        }
    }
}
