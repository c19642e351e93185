//! Finds the state of any of an LP's processors, to save or restore it.

use slab::Slab;
use warpline_kernel::ObjectId;

use super::node::Node;
use super::root::Root;
use super::schedule::Schedule;
use super::simulator::Simulators;
use super::steps::Subject;
use super::sweep::Sweep;
use super::{Engine, Processors, subject};
use crate::ensemble::Members;

/// A small state, and its saved copies.
pub(super) struct Copied<T> {
    pub(super) state: T,
    saved: Slab<T>,
}

impl<T: Clone> Copied<T> {
    pub(super) fn new(state: T) -> Copied<T> {
        Copied { state, saved: Slab::new() }
    }

    #[inline]
    fn save(&mut self) -> u32 {
        self.saved.insert(self.state.clone()) as u32
    }

    fn restore(&mut self, saved: u32) {
        self.state.clone_from(&self.saved[saved as usize]);
    }
}

pub(super) enum Holder<'a> {
    /// A model that is called directly.
    Model(Subject<'a, dyn Members>),
    Simulator(&'a mut Simulators, Subject<'a, dyn Members>),
    Root(&'a mut Copied<Root>),
    Node(&'a mut Copied<Node>),
    Coordinator(&'a mut Schedule),
    /// The Flat Coordinator, when it makes direct calls.
    Sweep(&'a mut Sweep),
}

impl Processors {
    #[inline]
    pub(super) fn holder(&mut self, object: ObjectId) -> Holder<'_> {
        let (place, groups) = (&self.place, &mut self.groups);
        match &mut self.engine {
            Engine::Direct(_) if object < place.root() => Holder::Model(subject(place, groups, object)),
            _ if object < place.root() => {
                Holder::Simulator(&mut self.simulators, subject(place, groups, object))
            }
            _ if object == place.root() => Holder::Root(&mut self.root),
            Engine::Hierarchy(hierarchy) => Holder::Coordinator(&mut hierarchy.coordinator(object).schedule),
            _ if object != place.flat() => Holder::Node(&mut self.node),
            Engine::Direct(direct) => Holder::Sweep(&mut direct.sweep),
            Engine::Relayed(flat) => Holder::Coordinator(&mut flat.schedule),
        }
    }
}

impl Holder<'_> {
    #[inline]
    pub(super) fn save(self) -> u32 {
        match self {
            Holder::Model(model) => model.members.save(model.member),
            Holder::Simulator(simulators, model) => simulators.save(model),
            Holder::Root(root) => root.save(),
            Holder::Node(node) => node.save(),
            Holder::Coordinator(schedule) => schedule.save(),
            Holder::Sweep(sweep) => sweep.save(),
        }
    }

    pub(super) fn restore(self, saved: u32) {
        match self {
            Holder::Model(model) => model.members.restore(model.member, saved),
            Holder::Simulator(simulators, model) => simulators.restore(model, saved),
            Holder::Root(root) => root.restore(saved),
            Holder::Node(node) => node.restore(saved),
            Holder::Coordinator(schedule) => schedule.restore(saved),
            Holder::Sweep(sweep) => sweep.restore(saved),
        }
    }

    #[inline]
    pub(super) fn discard(self, saved: u32) {
        match self {
            Holder::Model(model) => model.members.discard(saved),
            Holder::Simulator(simulators, model) => simulators.discard(model, saved),
            Holder::Root(root) => drop(root.saved.remove(saved as usize)),
            Holder::Node(node) => drop(node.saved.remove(saved as usize)),
            Holder::Coordinator(schedule) => schedule.discard(saved),
            Holder::Sweep(sweep) => sweep.discard(saved),
        }
    }
}
