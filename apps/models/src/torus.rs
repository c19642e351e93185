//! A packet network on a three-dimensional torus, with dimension-order routing and bubble flow control.
//! It is a simpler form of the torus in CODES. Its events are short, and it has little lookahead.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Inverse, Model, ObjectId, Random, Report, Simulation, Time, Undo};
use warpline_runs::models::{Design, Recipe, shipped, within};

inventory::submit!(shipped::<Parameters>());

const CREDITS: u8 = 16;
const HOP_TIME: Time = Time::from_nanos(169);
const CREDIT_DELAY: Time = Time::from_nanos(4);

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    size: u32,
    gap: f64,
}

impl Default for Parameters {
    fn default() -> Parameters {
        Parameters { size: 8, gap: 1000.0 }
    }
}

impl Recipe for Parameters {
    const NAME: &str = "torus";
    const SUMMARY: &str = "a packet network on a three-dimensional torus, with credits";
    const KEYS: &[(&str, &str)] = &[
        ("size", "the side of the cube, in nodes"),
        ("gap", "the mean time between a node's packets, in nanoseconds"),
    ];
    const UNTIL: Time = Time::from_nanos(500_000);
    const TRIAL: &[&str] = &["model.size=3"];
    const TRIAL_UNTIL: Time = Time::from_nanos(3000);

    fn design(&self, config: &Config) -> Result<Design, Diagnostic> {
        within(config, "size", self.size, 2..=100)?;
        within(config, "gap", self.gap, 10.0..=1e15)?;
        let gap = Time::from_nanos(self.gap.round() as u64);
        Ok(Design::Kernel(Simulation::new(Torus { size: self.size as u8, gap })))
    }
}

struct Torus {
    size: u8,
    gap: Time,
}

type Place = [u8; 3];

/// One of a node's six links: twice its dimension, plus 1 if it leads down.
type Way = u8;

#[derive(Serialize, Deserialize)]
struct Node {
    place: Place,
    links: [Link; 6],
    packets: u64,
    hops: u64,
}

/// By hand, so that a save reuses the room of the copy that it overwrites.
impl Clone for Node {
    fn clone(&self) -> Node {
        Node { links: self.links.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Node) {
        (self.place, self.packets, self.hops) = (source.place, source.packets, source.hops);
        for (link, source) in self.links.iter_mut().zip(&source.links) {
            (link.credits, link.is_busy) = (source.credits, source.is_busy);
            for (queue, chunks) in
                [(&mut link.straight, &source.straight), (&mut link.entering, &source.entering)]
            {
                queue.clear();
                chunks.iter().for_each(|&chunk| queue.push_back(chunk));
            }
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Link {
    credits: u8,
    is_busy: bool,
    straight: VecDeque<Chunk>,
    entering: VecDeque<Chunk>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Chunk {
    made: Time,
    destination: Place,
    /// A packet's chunks pass through the same queues, so they stay in order.
    is_second: bool,
    /// The link whose credit it holds.
    came_by: Option<Way>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Event {
    NewPacket,
    Arrival(Chunk),
    Idle(Way),
    Credit(Way),
}

impl Node {
    fn queue(&mut self, way: Way, came_by: Option<Way>) -> &mut VecDeque<Chunk> {
        let link = &mut self.links[usize::from(way)];
        if came_by == Some(way) { &mut link.straight } else { &mut link.entering }
    }

    fn unserve(&mut self, way: Way, undo: &mut Undo) {
        let Some(chunk) = undo.recall::<Option<Chunk>>() else { return };
        let link = &mut self.links[usize::from(way)];
        (link.is_busy, link.credits) = (false, link.credits + 1);
        self.hops -= 1;
        self.queue(way, chunk.came_by).push_front(chunk);
    }
}

impl Torus {
    fn place(&self, node: ObjectId) -> Place {
        let size = u32::from(self.size);
        [node.0 % size, node.0 / size % size, node.0 / size / size].map(|at| at as u8)
    }

    fn neighbour(&self, mut place: Place, way: Way) -> ObjectId {
        let at = &mut place[usize::from(way / 2)];
        *at += if way & 1 == 0 { 1 } else { self.size - 1 };
        *at -= if *at >= self.size { self.size } else { 0 };
        ObjectId(place.iter().rfold(0, |node, &at| node * u32::from(self.size) + u32::from(at)))
    }

    /// `None` at the destination.
    fn way(&self, from: Place, to: Place) -> Option<Way> {
        let dimension = (0..3).find(|&dimension| from[dimension] != to[dimension])?;
        let (from, to) = (from[dimension], to[dimension]);
        let wraps = 2 * from.abs_diff(to) > self.size;
        Some(2 * dimension as u8 + u8::from((to < from) != wraps))
    }

    fn route(&self, node: &mut Node, chunk: Chunk, cx: &mut Context<Event>) {
        let Some(way) = self.way(node.place, chunk.destination) else {
            if chunk.is_second {
                cx.observe("latency", cx.now().since(chunk.made).as_nanos() as f64);
            }
            return self.return_credit(node.place, chunk, cx);
        };
        node.queue(way, chunk.came_by).push_back(chunk);
        self.serve(node, way, cx);
    }

    fn serve(&self, node: &mut Node, way: Way, cx: &mut Context<Event>) {
        let link = &mut node.links[usize::from(way)];
        if link.is_busy || link.credits == 0 {
            return cx.remember(None::<Chunk>);
        }
        // A chunk that enters a ring leaves a credit over, so that the ring can always move.
        let may_enter = link.credits >= 2;
        let next = link.straight.pop_front().or_else(|| may_enter.then(|| link.entering.pop_front())?);
        cx.remember(next);
        let Some(chunk) = next else { return };
        (link.is_busy, link.credits) = (true, link.credits - 1);
        node.hops += 1;
        self.return_credit(node.place, chunk, cx);
        cx.send(
            self.neighbour(node.place, way),
            HOP_TIME,
            Event::Arrival(Chunk { came_by: Some(way), ..chunk }),
        );
        cx.send(cx.object(), HOP_TIME, Event::Idle(way));
    }

    fn unroute(&self, node: &mut Node, destination: Place, came_by: Option<Way>, undo: &mut Undo) {
        if let Some(way) = self.way(node.place, destination) {
            node.unserve(way, undo);
            node.queue(way, came_by).pop_back();
        }
    }

    fn destination(&self, source: ObjectId, random: &mut Random) -> Place {
        let other = random.below((self.objects() - 1).into()) as u32;
        self.place(ObjectId(other + u32::from(other >= source.0)))
    }

    fn return_credit(&self, place: Place, chunk: Chunk, cx: &mut Context<Event>) {
        if let Some(way) = chunk.came_by {
            cx.send(self.neighbour(place, way ^ 1), CREDIT_DELAY, Event::Credit(way));
        }
    }

    fn await_packet(&self, cx: &mut Context<Event>) {
        let gap = cx.random().exponential_time(self.gap);
        cx.send(cx.object(), gap, Event::NewPacket);
    }
}

impl Model for Torus {
    type State = Node;
    type Payload = Event;

    fn objects(&self) -> u32 {
        u32::from(self.size).pow(3)
    }

    fn name(&self, node: ObjectId) -> String {
        let [x, y, z] = self.place(node);
        format!("node({x},{y},{z})")
    }

    fn lookahead(&self) -> Time {
        CREDIT_DELAY
    }

    fn targets(&self, node: ObjectId) -> Option<Vec<ObjectId>> {
        Some((0..6).map(|way| self.neighbour(self.place(node), way)).collect())
    }

    fn start(&self, cx: &mut Context<Event>) -> Node {
        self.await_packet(cx);
        let links = std::array::from_fn(|_| Link { credits: CREDITS, ..Link::default() });
        Node { place: self.place(cx.object()), links, packets: 0, hops: 0 }
    }

    fn handle(&self, node: &mut Node, event: &Event, cx: &mut Context<Event>) {
        match *event {
            Event::NewPacket => {
                let destination = self.destination(cx.object(), cx.random());
                for is_second in [false, true] {
                    self.route(node, Chunk { made: cx.now(), destination, is_second, came_by: None }, cx);
                }
                node.packets += 1;
                self.await_packet(cx);
            }
            Event::Arrival(chunk) => self.route(node, chunk, cx),
            Event::Idle(way) => {
                node.links[usize::from(way)].is_busy = false;
                self.serve(node, way, cx);
            }
            Event::Credit(way) => {
                node.links[usize::from(way)].credits += 1;
                self.serve(node, way, cx);
            }
        }
    }

    fn inverse(&self) -> Option<Inverse<Self>> {
        Some(|torus, node, event, undo| match *event {
            Event::NewPacket => {
                node.packets -= 1;
                let destination = torus.destination(undo.object(), undo.random());
                (0..2).for_each(|_| torus.unroute(node, destination, None, undo));
            }
            Event::Arrival(chunk) => torus.unroute(node, chunk.destination, chunk.came_by, undo),
            Event::Idle(way) => {
                node.unserve(way, undo);
                node.links[usize::from(way)].is_busy = true;
            }
            Event::Credit(way) => {
                node.unserve(way, undo);
                node.links[usize::from(way)].credits -= 1;
            }
        })
    }

    fn finish(&self, node: &Node, report: &mut Report) {
        report.tally("packets", node.packets);
        report.tally("hops", node.hops);
    }
}
