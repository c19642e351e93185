//! One LP's processors as the kernel's objects: which engine runs them, and who takes each event.

use std::sync::Arc;
use std::time::{Duration, Instant};

use warpline_kernel::input::Diagnostic;
use warpline_kernel::layer::{Domain, Objects, Site};
use warpline_kernel::protocol::Event;
use warpline_kernel::{CheckpointPart, LpId, ObjectId, Report, Stamp, Time, Value};

use super::groups::{self, model};
use super::saving::{Copied, Holder};
use crate::direct::{Direct, Group};
use crate::hierarchical::Hierarchy;
use crate::model::emission::Parcel;
use crate::model::ensemble::Members;
use crate::options::Options;
use crate::plan::Plan;
use crate::processors::flat_coordinator::FlatCoordinator;
use crate::processors::layout::Layout;
use crate::processors::message::{self, COLLECT, EXCHANGE, Message, Run};
use crate::processors::node_coordinator::NodeCoordinator;
use crate::processors::root::Root;
use crate::processors::simulator::Simulators;
use crate::processors::tally::Tally;

enum Engine {
    Direct(Box<Direct>),
    Flat(Box<FlatCoordinator>),
    Hierarchical(Hierarchy),
}

pub(super) struct Processors {
    layout: Layout,
    groups: Vec<Box<dyn Group>>,
    simulators: Simulators,
    root: Copied<Root>,
    node: Copied<NodeCoordinator>,
    engine: Engine,
    min_delay: Time,
    /// Values that have come from outside while the model ran.
    injected: u32,
}

impl Processors {
    pub(super) fn new(plan: &Arc<Plan>, options: Options, site: &Site<'_>) -> Result<Processors, Diagnostic> {
        let layout = Layout::new(plan, options, site);
        let is_direct = site.allows_direct_calls && !options.is_hierarchical();
        let groups = groups::build(&layout, site, is_direct)?;
        let engine = match (is_direct, options.is_hierarchical()) {
            (true, _) => Engine::Direct(Direct::new(&layout, &groups, site.config.scheduler.build()).into()),
            (_, false) => Engine::Flat(FlatCoordinator::new(&layout, site.config.scheduler.build()).into()),
            (_, true) => Engine::Hierarchical(Hierarchy::new(&layout, site.config)),
        };
        Ok(Processors {
            simulators: Simulators::new(layout.is_resumed),
            root: Copied::new(Root::new(layout.past_events)),
            node: Copied::new(NodeCoordinator::default()),
            min_delay: plan.min_delay(),
            injected: 0,
            layout,
            groups,
            engine,
        })
    }

    #[inline]
    fn holder(&mut self, object: ObjectId) -> Holder<'_> {
        let (layout, groups) = (&self.layout, &mut self.groups);
        match &mut self.engine {
            Engine::Direct(_) if object < layout.root() => Holder::Model(model(layout, groups, object)),
            _ if object < layout.root() => {
                Holder::Simulator(&mut self.simulators, model(layout, groups, object))
            }
            _ if object == layout.root() => Holder::Root(&mut self.root),
            Engine::Hierarchical(hierarchy) => {
                Holder::Coordinator(&mut hierarchy.coordinator(object).schedule)
            }
            _ if object != layout.flat() => Holder::NodeCoordinator(&mut self.node),
            Engine::Direct(direct) => Holder::Direct(direct, groups),
            Engine::Flat(flat) => Holder::Coordinator(&mut flat.0.schedule),
        }
    }

    fn tally(&self) -> Tally {
        match &self.engine {
            Engine::Direct(direct) => direct.state.schedule.core.tally,
            _ => self.simulators.tally(ObjectId::each(&self.layout.objects)),
        }
    }

    fn member(&self, object: ObjectId) -> (&dyn Members, u32) {
        let segment = self.layout.plan.segment(object.0);
        (self.groups[segment.kind].members(), object.0 - segment.shift)
    }
}

impl Objects for Processors {
    type Payload = Message;

    fn starters(&self) -> Vec<ObjectId> {
        // In the flat architecture each LP makes its own I message, so that Root is linked with none for it.
        let is_here =
            |root: &ObjectId| self.layout.is_local(root.0) || !matches!(self.engine, Engine::Hierarchical(_));
        Vec::from_iter(Some(self.layout.root()).filter(is_here))
    }

    fn start(&mut self, run: &mut Run<'_>) {
        let first = match &self.engine {
            Engine::Hierarchical(hierarchy) => hierarchy.sites.head(0),
            _ => self.layout.node(self.layout.lp),
        };
        message::tell(run, first, Message::Initialise);
    }

    #[inline]
    fn handle(&mut self, message: &Message, run: &mut Run<'_>) {
        let (layout, object) = (&self.layout, run.object());
        match &mut self.engine {
            _ if object < layout.root() => {
                self.simulators.handle(model(layout, &mut self.groups, object), message, run)
            }
            _ if object == layout.root() => self.root.state.handle(&layout.plan, message, run),
            Engine::Direct(direct) => {
                direct.handle(&mut self.node.state, &mut self.groups, layout, message, run)
            }
            Engine::Flat(flat) if object == layout.flat() => flat.handle(layout, message, run),
            Engine::Flat(_) => self.node.state.handle(layout, message, run),
            Engine::Hierarchical(hierarchy) => hierarchy.handle(layout, message, run),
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
        object < self.layout.root() && self.layout.is_local(object.0) && {
            let (members, member) = self.member(object);
            self.simulators.encode(members, member, object, bytes)
        }
    }

    fn decode(&mut self, object: ObjectId, bytes: &[u8]) -> bool {
        self.simulators.decode(model(&self.layout, &mut self.groups, object), bytes)
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        self.tally().add_to(&mut report, self.layout.objects.iter().map(|run| run.len() as u64).sum());
        self.groups.iter().for_each(|group| group.members().finish(&mut report));
        report
    }

    fn checkpoint(&self, part: &mut CheckpointPart) {
        self.tally().add_to(part.carried(), 0);
        for object in ObjectId::each(&self.layout.objects) {
            let (members, member) = self.member(object);
            part.state(object, |bytes| members.checkpoint(member, bytes));
        }
    }

    fn check_checkpoint(
        &self,
        _pending: &mut dyn Iterator<Item = (&Event, &Message)>,
        longest: Duration,
    ) -> Result<(), String> {
        let share = longest / self.groups.len().max(1) as u32;
        self.groups.iter().try_for_each(|group| group.members().check_checkpoint(Instant::now() + share))
    }

    fn restarts_its_events(&self) -> bool {
        true
    }

    fn inject(&mut self, time: Time, port: &str, value: Value, run: &mut Run<'_>) -> Result<(), Diagnostic> {
        if matches!(self.engine, Engine::Hierarchical(_)) {
            return Err(Diagnostic::error("live input needs the flat architecture"));
        }
        let (layout, plan) = (&self.layout, &self.layout.plan);
        let origin = plan.outside(port, plan.given_events.saturating_add(self.injected))?;
        self.injected = self.injected.saturating_add(1);
        run.send(
            layout.node(layout.lp),
            Stamp::at(time).in_phase(EXCHANGE),
            Message::External(Parcel { origin, value }),
        );
        Ok(())
    }

    fn domains(&self) -> Vec<Domain> {
        let members = match &self.engine {
            Engine::Hierarchical(hierarchy) => return hierarchy.domains(self.layout.plan.objects),
            Engine::Flat(_) => self.layout.objects.clone(),
            Engine::Direct(direct) => direct.unlogged(&self.layout, &self.groups),
        };
        vec![Domain { interface: self.layout.flat(), members }]
    }

    fn earliest_output(&mut self, next: Stamp) -> Option<Stamp> {
        let reaction = self.earliest_reaction(next.in_phase(EXCHANGE));
        let floor = match &mut self.engine {
            Engine::Direct(direct) => direct.earliest_output(next, reaction),
            Engine::Flat(_) if next.phase() <= COLLECT => next.in_phase(EXCHANGE),
            Engine::Flat(_) => next.next_round().in_phase(EXCHANGE),
            Engine::Hierarchical(_) => next.next_hop(),
        };
        Some(floor.min(Stamp::INFINITY))
    }

    fn earliest_reaction(&self, arrival: Stamp) -> Stamp {
        let first_exchange = Stamp::ZERO.in_phase(EXCHANGE);
        match self.engine {
            Engine::Hierarchical(_) => arrival.next_hop(),
            _ if arrival < first_exchange => first_exchange,
            _ => arrival.after(self.min_delay).in_phase(EXCHANGE).min(Stamp::INFINITY),
        }
    }

    fn receivers(&self) -> Option<Vec<LpId>> {
        match &self.engine {
            Engine::Direct(direct) => Some(self.layout.receivers(direct.exporters.iter().copied())),
            Engine::Flat(_) => Some(self.layout.receivers(self.layout.objects.iter().cloned().flatten())),
            Engine::Hierarchical(_) => None,
        }
    }

    fn synchronises_itself(&self) -> bool {
        matches!(self.engine, Engine::Hierarchical(_))
    }

    fn is_void(&self, message: &Message, _receive: Stamp) -> bool {
        matches!(message, Message::Wake) && self.node.state.is_passive()
    }
}
