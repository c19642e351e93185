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
mod bags;
mod border;
mod coordinator;
mod crowd;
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
mod sweep;
mod tally;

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
use tally::Tally;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::layer::{Domain, Objects, Site};
use warpline_kernel::partition::Placement;
use warpline_kernel::{CheckpointPart, LpId, ObjectId, Report, Stamp, Time, Value};

use crate::Options;
use crate::ensemble::{Members, Share};
use crate::plan::{Parcel, Plan};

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
    Direct(Box<Direct>),
    Relayed(Box<Coordinator>),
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
    /// Values that have come from outside while the model ran.
    injected: u32,
}

fn groups(place: &Place, site: &Site<'_>, may_share_board: bool) -> Result<Vec<Box<dyn Group>>, Diagnostic> {
    let plan = &place.plan;
    let share = |&identity| Share {
        members: Vec::new(),
        may_share_board,
        seed: site.config.run.seed,
        identity,
        checkpoint: site.checkpoint.cloned(),
        shifts: Vec::new(),
    };
    let mut shares: Vec<Share> = plan.identities.iter().map(share).collect();
    for segment in &plan.segments {
        shares[segment.kind].shifts.push((segment.end - segment.shift, segment.shift));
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
        let groups = groups(&place, site, is_direct)?;
        let engine = match (is_direct, options.is_hierarchical()) {
            (true, _) => Engine::Direct(Direct::new(&place, &groups, site.config.scheduler.build()).into()),
            (_, false) => {
                Engine::Relayed(relayed::flat_coordinator(&place, site.config.scheduler.build()).into())
            }
            (_, true) => Engine::Hierarchy(Hierarchy::new(&place, site.config)),
        };
        Ok(Processors {
            simulators: Simulators::new(place.is_resumed),
            root: Copied::new(Root::new(place.past_events)),
            node: Copied::new(Node::default()),
            min_delay: plan.min_delay(),
            injected: 0,
            place,
            groups,
            engine,
        })
    }

    fn tally(&self) -> Tally {
        match &self.engine {
            Engine::Direct(direct) => direct.sweep.schedule.core.tally,
            _ => self.simulators.tally(ObjectId::each(&self.place.objects)),
        }
    }

    fn member(&self, object: ObjectId) -> (&dyn Members, u32) {
        let segment = self.place.plan.segment(object.0);
        (self.groups[segment.kind].members(), object.0 - segment.shift)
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
        self.holder(object).restore(saved);
    }

    #[inline]
    fn discard(&mut self, object: ObjectId, saved: u32) {
        self.holder(object).discard(saved);
    }

    fn encode(&self, object: ObjectId, bytes: &mut Vec<u8>) -> bool {
        object < self.place.root() && !matches!(self.engine, Engine::Direct(_)) && {
            let (members, member) = self.member(object);
            self.simulators.encode(members, member, object, bytes)
        }
    }

    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        self.simulators.decode(subject(&self.place, &mut self.groups, object), bytes)
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        self.tally().add_to(&mut report, self.place.objects.iter().map(|run| run.len() as u64).sum());
        self.groups.iter().for_each(|group| group.members().finish(&mut report));
        report
    }

    fn checkpoint(&self, part: &mut CheckpointPart) {
        self.tally().add_to(part.carried(), 0);
        for object in ObjectId::each(&self.place.objects) {
            let (members, member) = self.member(object);
            part.state(object, |bytes| members.checkpoint(member, bytes));
        }
    }

    fn restarts_its_events(&self) -> bool {
        true
    }

    fn inject(&mut self, time: Time, port: &str, value: Value, run: &mut Run<'_>) -> Result<(), Diagnostic> {
        if matches!(self.engine, Engine::Hierarchy(_)) {
            return Err(Diagnostic::error("live input needs the flat architecture"));
        }
        let (place, plan) = (&self.place, &self.place.plan);
        let origin = plan.outside(port, plan.given_events.saturating_add(self.injected))?;
        self.injected = self.injected.saturating_add(1);
        run.send(
            place.node(place.lp),
            Stamp::at(time).in_phase(EXCHANGE),
            Message::External(Parcel { origin, value }),
        );
        Ok(())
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
            Engine::Direct(direct) => direct.earliest_output(next, reaction),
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
