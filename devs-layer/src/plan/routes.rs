//! The links of every level, and the direct routes that they add up to.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{ObjectId, ObjectMap};

use super::{Delivery, OUTSIDE};
use crate::bag::Origin;

/// Links that fork and join again multiply at each level, so a small model can pass this.
const MAX_STEPS: usize = 200_000_000;

/// A port, with the number of its object or level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Terminal {
    /// An output port at the start of a link, and an input port at its end.
    Object(u32, u16),
    Input(u32, u16),
    Output(u32, u16),
}

/// A chain of links from an output port to an input port, or to an output of the top model.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) from: u16,
    pub(crate) port: u16,
    pub(crate) target: u32,
}

impl Route {
    #[inline]
    pub(crate) fn delivery(self) -> Delivery {
        Delivery { target: self.target, port: self.port, neighbour: None }
    }
}

#[derive(Default)]
pub(crate) struct Routes {
    /// Sorted.
    edges: Vec<(Terminal, Terminal)>,
    routes: Vec<Route>,
    /// Each object's routes, which are sorted by output port.
    of_object: ObjectMap<Range<u32>>,
    of_top_input: Vec<Range<u32>>,
}

impl Routes {
    pub(super) fn flatten(mut edges: Vec<(Terminal, Terminal)>, inputs: usize) -> Result<Routes, Diagnostic> {
        edges.sort_unstable();
        edges.dedup();
        let mut all = Routes { edges, of_top_input: vec![0..0; inputs], ..Routes::default() };
        let (mut stack, mut steps) = (Vec::new(), 0);
        for index in 0..all.edges.len() {
            let (source, first) = all.edges[index];
            let (range, from) = match source {
                Terminal::Object(object, port) => (all.of_object.entry(ObjectId(object)), port),
                Terminal::Input(0, port) => (&mut all.of_top_input[usize::from(port)], port),
                _ => continue,
            };
            if range.start == range.end {
                range.start = all.routes.len() as u32;
            }
            // No link leads from a model's input to its own output, so this walk has no cycle.
            stack.push(first);
            while let Some(terminal) = stack.pop() {
                match terminal {
                    Terminal::Object(target, port) => all.routes.push(Route { from, port, target }),
                    Terminal::Output(0, port) => all.routes.push(Route { from, port, target: OUTSIDE }),
                    _ => stack.extend(linked(&all.edges, terminal).rev()),
                }
                steps += 1;
                if steps > MAX_STEPS {
                    let message = format!("the links are too many to flatten: more than {MAX_STEPS} steps");
                    return Err(
                        Diagnostic::error(message).help("look for links that fork and join at every level")
                    );
                }
            }
            range.end = all.routes.len() as u32;
        }
        // A bag holds a value that reaches two of its ports in the order of those ports.
        for source in all.edges.chunk_by(|a, b| a.0 == b.0).map(|edges| edges[0].0) {
            let (range, port) = match source {
                Terminal::Object(object, port) => (all.of_object.entry(ObjectId(object)).clone(), port),
                Terminal::Input(0, port) => (all.of_top_input[usize::from(port)].clone(), port),
                _ => continue,
            };
            let routes = &mut all.routes[range.start as usize..range.end as usize];
            let (start, end) = (
                routes.partition_point(|route| route.from < port),
                routes.partition_point(|route| route.from <= port),
            );
            routes[start..end].sort_unstable_by_key(|route| (route.target, route.port));
        }
        Ok(all)
    }

    /// The ends of the links that start at `terminal`, all on one level.
    pub(crate) fn linked(&self, terminal: Terminal) -> impl Iterator<Item = Terminal> {
        linked(&self.edges, terminal)
    }

    /// The routes from all of an object's ports.
    #[inline]
    pub(crate) fn leaving(&self, object: u32) -> &[Route] {
        self.of_object.get(ObjectId(object)).map_or(&[], |range| self.within(range))
    }

    /// The routes that a value takes.
    #[inline(always)]
    pub(crate) fn of(&self, origin: Origin) -> &[Route] {
        if origin.object == OUTSIDE {
            return self.within(&self.of_top_input[usize::from(origin.port)]);
        }
        match self.leaving(origin.object) {
            [] => &[],
            all @ ([first, .., last] | [first @ last])
                if first.from == origin.port && last.from == origin.port =>
            {
                all
            }
            all => {
                let rest = &all[all.partition_point(|route| route.from < origin.port)..];
                &rest[..rest.partition_point(|route| route.from == origin.port)]
            }
        }
    }

    #[inline]
    fn within(&self, range: &Range<u32>) -> &[Route] {
        &self.routes[range.start as usize..range.end as usize]
    }

    /// Every object that a route ends at, perhaps many times.
    pub(super) fn targets(&self) -> impl Iterator<Item = u32> {
        self.routes.iter().map(|route| route.target).filter(|&target| target != OUTSIDE)
    }

    /// Every object that a link starts at, in order.
    pub(crate) fn sources(&self) -> impl Iterator<Item = u32> {
        let object = |terminal| if let Terminal::Object(object, _) = terminal { Some(object) } else { None };
        self.edges.chunk_by(move |a, b| object(a.0) == object(b.0)).map_while(move |run| object(run[0].0))
    }

    /// Every route from one object to another, with its source.
    pub(super) fn between_objects(&self) -> impl Iterator<Item = (u32, Route)> {
        let sources = self.sources();
        let routes =
            sources.flat_map(|source| self.leaving(source).iter().map(move |&route| (source, route)));
        routes.filter(|(_, route)| route.target != OUTSIDE)
    }
}

fn linked(edges: &[(Terminal, Terminal)], terminal: Terminal) -> impl DoubleEndedIterator<Item = Terminal> {
    let rest = &edges[edges.partition_point(|edge| edge.0 < terminal)..];
    rest[..rest.iter().take_while(|edge| edge.0 == terminal).count()].iter().map(|edge| edge.1)
}
