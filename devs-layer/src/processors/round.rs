//! The working state of one round of direct calls: who is due, who has input, and their bags.

use super::crowd::Crowd;
use super::place::Place;
use crate::bag::{Bag, END, Link};
use crate::plan::{Parcel, Plan, Route};

/// It emitted in this round.
pub(super) const DUE: u8 = 1;
/// It has input in this round.
pub(super) const INFLUENCED: u8 = 2;
pub(super) const HAS_BAG: u8 = 4;
/// For the whole run: some of its values go to another LP, or out of the model.
pub(super) const EXPORTS: u8 = 8;
/// It is due, and its internal transition is yet to be made.
pub(super) const UNRESTED: u8 = 16;

/// The synchronise set: the objects that are due or have input, each once.
///
/// The arrays start as zeroed pages, which cost nothing until they are touched.
pub(super) struct Included {
    /// By object.
    pub(super) flags: Vec<u8>,
    /// One longer than there are objects, so that a write past the last entry needs no branch.
    pub(super) objects: Vec<u32>,
    pub(super) count: usize,
}

/// Adds to the set, with its count in a register.
pub(super) struct Includer<'a> {
    flags: &'a mut [u8],
    objects: &'a mut [u32],
    count: usize,
}

impl Includer<'_> {
    #[inline(always)]
    pub(super) fn exports(&self, object: u32) -> bool {
        self.flags[object as usize] & EXPORTS != 0
    }

    /// Returns the flags that the object had. Whether it was in the set is hard to predict, so
    /// nothing here branches on that.
    #[inline(always)]
    pub(super) fn add(&mut self, object: u32, reason: u8) -> u8 {
        let flags = &mut self.flags[object as usize];
        let before = std::mem::replace(flags, *flags | reason);
        self.objects[self.count] = object;
        self.count += usize::from(before & (DUE | INFLUENCED) == 0);
        before
    }
}

impl Included {
    #[inline(always)]
    pub(super) fn with<T>(&mut self, work: impl FnOnce(&mut Includer<'_>) -> T) -> T {
        let mut includer = Includer { flags: &mut self.flags, objects: &mut self.objects, count: self.count };
        let result = work(&mut includer);
        self.count = includer.count;
        result
    }
}

/// The values of a round, and each object's list of those that it gets.
pub(super) struct Bags {
    parcels: Vec<Parcel>,
    links: Vec<Link>,
    /// The first link of each object that has a bag.
    first: Vec<u32>,
}

impl Bags {
    #[inline]
    pub(super) fn of(&self, object: u32, flags: u8, shift: u32) -> Bag<'_> {
        let first = if flags & HAS_BAG == 0 { END } else { self.first[object as usize] };
        Bag::linked(&self.links, &self.parcels, first, shift)
    }
}

/// How many of the last of `parcels` take the same several `routes`, and so can share their links.
#[inline(always)]
fn fellows(plan: &Plan, routes: &[Route], parcels: &[Parcel]) -> u8 {
    if routes.len() < 2 {
        return 0;
    }
    let is_fellow = |parcel: &&Parcel| std::ptr::eq(plan.routes.of(parcel.origin), routes);
    let count = parcels.iter().rev().take(u8::MAX.into()).take_while(is_fellow).count();
    // A bag that each value reaches twice must hold the two together.
    if count > 0 && routes.is_sorted_by(|a, b| a.target < b.target) { count as u8 } else { 0 }
}

pub(crate) struct Round {
    pub(super) included: Included,
    pub(super) bags: Bags,
    /// The rest of those that are due, in ensembles where many are.
    pub(super) crowds: Vec<Crowd>,
    /// By ensemble: whether its members get their neighbours' values in their bags.
    pub(super) hears_by_bag: Vec<bool>,
}

/// A copy of a round before its transitions.
pub(super) struct Unfinished {
    included: Vec<(u32, u8)>,
    crowds: Vec<Crowd>,
    parcels: Vec<Parcel>,
}

impl Round {
    pub(super) fn new(objects: usize, kinds: usize) -> Round {
        let included = Included { flags: vec![0; objects], objects: vec![0; objects + 1], count: 0 };
        let bags = Bags { parcels: Vec::new(), links: Vec::new(), first: vec![0; objects] };
        Round { included, bags, crowds: Vec::new(), hears_by_bag: vec![false; kinds] }
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.included.count > 0 || !self.crowds.is_empty() || !self.bags.parcels.is_empty()
    }

    /// Keeps a value for [`Round::fill_bags`]. It is built in its place, which is much faster than a move.
    #[inline(always)]
    pub(super) fn post(&mut self, parcel: impl FnOnce() -> Parcel) {
        self.bags.parcels.extend(std::iter::once_with(parcel));
    }

    /// Puts each posted value in the bags here that it reaches. Returns how many it reached over links.
    ///
    /// The values go in last first, each at the front, so that no bag needs sorting.
    #[inline]
    pub(super) fn fill_bags(&mut self, place: &Place) -> u64 {
        if self.bags.parcels.is_empty() { 0 } else { self.deliver_parcels(place) }
    }

    #[inline(never)]
    fn deliver_parcels(&mut self, place: &Place) -> u64 {
        let Bags { parcels, links, first } = &mut self.bags;
        if !parcels.is_sorted_by_key(|parcel| parcel.origin) {
            parcels.sort_by_key(|parcel| parcel.origin);
        }
        let (plan, is_alone, mut inputs) = (&*place.plan, place.placement.lps() == 1, 0);
        let hears_by_bag = self.hears_by_bag.contains(&true).then_some(&self.hears_by_bag);
        self.included.with(|included| {
            let mut rest = &parcels[..];
            while let [earlier @ .., Parcel { origin, .. }] = rest {
                let routes = plan.routes.of(*origin);
                let more = if hears_by_bag.is_none() { fellows(plan, routes, earlier) } else { 0 };
                rest = &earlier[..earlier.len() - usize::from(more)];
                let mut deliver = |target: u32, port, is_from_neighbour| {
                    let has_bag = included.add(target, INFLUENCED | HAS_BAG) & HAS_BAG != 0;
                    let next = std::mem::replace(&mut first[target as usize], links.len() as u32);
                    let (parcel, next) = (rest.len() as u32, if has_bag { next } else { END });
                    links.push(Link { parcel, more, next, port, is_from_neighbour });
                };
                for route in routes.iter().rev() {
                    if is_alone && route.target < plan.objects || place.is_local(route.target) {
                        deliver(route.target, route.port, false);
                        inputs += 1 + u64::from(more);
                    }
                }
                if hears_by_bag.is_some_and(|kinds| {
                    origin.object < plan.objects && kinds[plan.segment(origin.object).kind]
                }) {
                    plan.each_hearer(*origin, |hearer| {
                        if place.is_local(hearer.target) {
                            deliver(hearer.target, hearer.port, true);
                        }
                    });
                }
            }
        });
        inputs
    }

    pub(super) fn unfinished(&self) -> Unfinished {
        let Included { flags, objects, count } = &self.included;
        let included = objects[..*count].iter().map(|&object| (object, flags[object as usize])).collect();
        Unfinished { included, crowds: self.crowds.clone(), parcels: self.bags.parcels.clone() }
    }

    /// Takes up a copy, once this has been cleared.
    pub(super) fn reopen(&mut self, round: &Unfinished) {
        self.included.with(|included| {
            round.included.iter().for_each(|&(object, flags)| _ = included.add(object, flags))
        });
        self.crowds.clone_from(&round.crowds);
        self.bags.parcels.clone_from(&round.parcels);
    }

    /// Ends the round, whether it was finished or rolled back.
    #[inline]
    pub(super) fn clear(&mut self) {
        let Included { flags, objects, count } = &mut self.included;
        objects[..std::mem::take(count)].iter().for_each(|&object| flags[object as usize] &= EXPORTS);
        self.crowds.clear();
        self.bags.parcels.clear();
        self.bags.links.clear();
    }
}
