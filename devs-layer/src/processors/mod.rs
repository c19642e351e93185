//! The abstract simulator: the kernel objects that run a model on one LP.
//!
//! The flat architecture (E. Glinsky, "New Techniques for Parallel Simulation of DEVS and Cell-DEVS
//! Models in CD++", 2004) has four processors: a [`simulator`] for each model, and on each LP a Flat
//! Coordinator under a [`node`] Coordinator, all started by [`root`]. Their [`message`]s are either
//! [`relayed`] as events or made as [`direct`] calls. The other architecture is the [`hierarchy`].
//!
//! We depart from the thesis in one way: rounds and their phases are virtual time. A value that
//! comes late for its round is an ordinary straggler, so no processor has a special case for it.

mod agenda;
mod border;
mod coordinator;
mod direct;
mod group;
mod hierarchy;
mod log;
mod message;
mod node;
mod place;
mod relayed;
mod root;
mod round;
mod saving;
mod schedule;
mod simulator;
mod steps;

use std::sync::Arc;

use coordinator::Coordinator;
use direct::Direct;
pub(crate) use group::{Group, TypedGroup};
use hierarchy::{Hierarchy, Sites};
pub(crate) use message::FROM_NEIGHBOUR;
pub use message::MessageKind;
use message::{COLLECT, EXCHANGE, Message, Run};
use node::Node;
use place::{Place, clip};
use root::Root;
use saving::Copied;
use simulator::Simulators;
use steps::Subject;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::layer::{Domain, Objects, Site};
use warpline_kernel::partition::Placement;
use warpline_kernel::{LpId, ObjectId, Report, Stamp, Time};

use crate::Options;
use crate::ensemble::{Members, Share};
use crate::plan::Plan;

/// The LP of Root, then of each coordinator.
pub(crate) fn homes(plan: &Plan, options: Options, placement: &Placement) -> Vec<LpId> {
    let mut homes = vec![LpId(0)];
    if options.is_hierarchical() {
        homes.extend(Sites::new(plan, placement).homes);
    } else {
        homes.extend(LpId::all(placement.lps()).flat_map(|lp| [lp, lp]));
    }
    homes
}

enum Engine {
    Direct(Direct),
    Relayed(Coordinator),
    Hierarchy(Hierarchy),
}

pub(crate) struct Processors {
    place: Place,
    groups: Vec<Box<dyn Group>>,
    simulators: Simulators,
    root: Copied<Root>,
    node: Copied<Node>,
    engine: Engine,
    min_delay: Time,
}

fn groups(place: &Place, seed: u64, may_share_board: bool) -> Result<Vec<Box<dyn Group>>, Diagnostic> {
    let plan = &place.plan;
    let share = |&identity| Share { members: Vec::new(), may_share_board, seed, identity };
    let mut shares: Vec<Share> = plan.identities.iter().map(share).collect();
    for segment in &plan.segments {
        let objects = clip(&place.objects, segment.first..segment.end);
        shares[segment.kind]
            .members
            .extend(objects.map(|run| run.start - segment.shift..run.end - segment.shift));
    }
    plan.kinds.iter().zip(&shares).map(|(kind, share)| Arc::clone(kind).group(share)).collect()
}

#[inline]
fn subject<'a>(
    place: &Place,
    groups: &'a mut [Box<dyn Group>],
    object: ObjectId,
) -> Subject<'a, dyn Members> {
    let segment = place.plan.segment(object.0);
    Subject { members: groups[segment.kind].members_mut(), member: object.0 - segment.shift, object }
}

impl Processors {
    pub(crate) fn new(plan: &Arc<Plan>, options: Options, site: &Site<'_>) -> Result<Processors, Diagnostic> {
        let place = Place::new(plan, options, site);
        let is_direct = site.allows_direct_calls && !options.is_hierarchical();
        let groups = groups(&place, site.config.run.seed, is_direct)?;
        let engine = match (is_direct, options.is_hierarchical()) {
            (true, _) => Engine::Direct(Direct::new(&place, &groups, site.config.scheduler.build())),
            (_, false) => Engine::Relayed(relayed::flat_coordinator(&place, site.config.scheduler.build())),
            (_, true) => Engine::Hierarchy(Hierarchy::new(&place, site.config)),
        };
        let (simulators, root, node) = Default::default();
        Ok(Processors { place, groups, simulators, root, node, engine, min_delay: plan.min_delay() })
    }
}

impl Objects for Processors {
    type Payload = Message;

    fn starters(&self) -> Vec<ObjectId> {
        Vec::from_iter(Some(self.place.root()).filter(|root| self.place.is_local(root.0)))
    }

    fn start(&mut self, run: &mut Run<'_>) {
        if let Engine::Hierarchy(hierarchy) = &self.engine {
            return message::tell(run, hierarchy.sites.head(0), Message::Initialise);
        }
        for lp in LpId::all(self.place.placement.lps()) {
            message::tell(run, self.place.node(lp), Message::Initialise);
        }
    }

    #[inline]
    fn handle(&mut self, message: &Message, run: &mut Run<'_>) {
        let (place, object) = (&self.place, run.object());
        match &mut self.engine {
            _ if object < place.root() => {
                self.simulators.handle(subject(place, &mut self.groups, object), message, run)
            }
            _ if object == place.root() => self.root.state.handle(&place.plan, message, run),
            Engine::Direct(direct) => {
                direct.handle(&mut self.node.state, &mut self.groups, place, message, run)
            }
            Engine::Relayed(flat) if object == place.flat() => {
                relayed::handle_at_flat(flat, place, message, run)
            }
            Engine::Relayed(_) => relayed::handle_at_node(&mut self.node.state, place, message, run),
            Engine::Hierarchy(hierarchy) => hierarchy.handle(place, message, run),
        }
    }

    #[inline]
    fn save(&mut self, object: ObjectId) -> u32 {
        self.holder(object).save()
    }

    fn restore(&mut self, object: ObjectId, saved: u32) {
        // A save is never made within a round of direct calls.
        if let Engine::Direct(direct) = &mut self.engine
            && object == self.place.flat()
        {
            direct.sweep.round.clear();
        }
        self.holder(object).restore(saved);
    }

    #[inline]
    fn discard(&mut self, object: ObjectId, saved: u32) {
        self.holder(object).discard(saved);
    }

    fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool {
        object < self.place.root() && !matches!(self.engine, Engine::Direct(_)) && {
            let segment = self.place.plan.segment(object.0);
            self.simulators.encode(
                self.groups[segment.kind].members(),
                object.0 - segment.shift,
                object,
                bytes,
            )
        }
    }

    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        self.simulators.decode(subject(&self.place, &mut self.groups, object), bytes)
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        match &self.engine {
            Engine::Direct(direct) => direct.sweep.schedule.core.tally.add_to(&mut report),
            _ => self.simulators.tally(ObjectId::each(&self.place.objects)).add_to(&mut report),
        }
        self.groups.iter().for_each(|group| group.members().finish(&mut report));
        report
    }

    fn domains(&self) -> Vec<Domain> {
        let (interface, mut members) = (self.place.flat(), self.place.objects.clone());
        match &self.engine {
            Engine::Hierarchy(hierarchy) => return hierarchy.domains(self.place.plan.objects),
            Engine::Relayed(_) => {}
            Engine::Direct(direct) => {
                let others = direct.ghosts.iter().copied().chain([self.place.node(self.place.lp).0]);
                members.extend(others.map(|object| object..object + 1));
            }
        }
        vec![Domain { interface, members }]
    }

    fn earliest_output(&mut self, next: Stamp) -> Option<Stamp> {
        let reaction = self.earliest_reaction(next.in_phase(EXCHANGE));
        let floor = match &mut self.engine {
            Engine::Direct(direct) => direct.earliest_output(&self.place, next, reaction),
            Engine::Relayed(_) if next.phase() <= COLLECT => next.in_phase(EXCHANGE),
            Engine::Relayed(_) => next.next_round().in_phase(EXCHANGE),
            Engine::Hierarchy(_) => next.next_hop(),
        };
        Some(floor.min(Stamp::INFINITY))
    }

    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        let first_exchange = Stamp::ZERO.in_phase(EXCHANGE);
        match self.engine {
            Engine::Hierarchy(_) => arrival.next_hop(),
            _ if arrival < first_exchange => first_exchange,
            _ => arrival.after(self.min_delay).in_phase(EXCHANGE).min(Stamp::INFINITY),
        }
    }

    fn synchronises_itself(&self) -> bool {
        matches!(self.engine, Engine::Hierarchy(_))
    }

    fn is_void(&self, message: &Message, _receive: Stamp) -> bool {
        matches!(message, Message::Wake) && self.node.state.is_passive()
    }
}
