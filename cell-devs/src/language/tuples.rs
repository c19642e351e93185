//! Operations on values that may be tuples, spelt out lane by lane at compile time.
//!
//! The machine therefore knows doubles only, and a model without tuples never comes here.

use super::functions::Function;
use super::graph::{Graph, Id, Test};
use super::operators::{Comparison, Operator};
use super::range::Range;

/// The nodes of a value: one if it is sure to be a number, else one for each of the space's lanes.
pub(super) type Lanes = Vec<Id>;

impl Graph {
    /// The value in a space whose values are `width` lanes.
    pub(super) fn widen(&mut self, mut value: Lanes, width: usize) -> Lanes {
        if value.len() < width {
            value.insert(0, self.constant(0.0));
            value.resize(width, self.constant(f64::NAN));
        }
        value
    }

    pub(super) fn tuple(&mut self, mut elements: Vec<Id>, width: usize) -> Lanes {
        elements.insert(0, self.constant(elements.len() as f64));
        elements.resize(width, self.constant(f64::NAN));
        if elements.iter().all(|&id| self.is_pure(id)) { elements } else { self.group(elements) }
    }

    /// Where a number is needed, a tuple is `?`.
    pub(super) fn number(&mut self, value: &[Id]) -> Id {
        match *value {
            [length, first, ..] => {
                let undefined = self.constant(f64::NAN);
                self.choose(self.is_tuple(length), undefined, first)
            }
            _ => value[0],
        }
    }

    /// `value!index`. A number is its own element 0, and an element that is not there is `?`.
    pub(super) fn element(&mut self, mut value: Lanes, mut index: Id) -> Id {
        let first = usize::from(value.len() > 1);
        let is_pure = value.iter().all(|&id| self.is_pure(id));
        if !is_pure || self.as_constant(index).is_none() {
            value.push(index);
            value = self.group(value);
            index = value.pop().unwrap_or(index);
        }
        let undefined = self.constant(f64::NAN);
        value[first..].iter().enumerate().rfold(undefined, |otherwise, (position, &element)| {
            let range = Range::only(position as f64).widened_for_counts();
            self.choose(self.within(index, range), element, otherwise)
        })
    }

    /// Element by element; a number goes with every element of a tuple.
    pub(super) fn arithmetic(&mut self, operator: Operator, a: Lanes, b: Lanes) -> Lanes {
        if let ([a], [b]) = (&a[..], &b[..]) {
            return vec![self.apply(operator, *a, *b)];
        }
        let [a, b] = self.paired(a, b);
        let (a_length, b_length) = (self.length(a[0]), self.length(b[0]));
        let is_longer = self.compare(Comparison::Greater, a_length, b_length, true);
        let length = self.choose(is_longer, a_length, b_length);
        let undefined = self.constant(f64::NAN);
        let mut result = vec![length, self.apply(operator, a[1], b[1])];
        for lane in 2..a.len() {
            let [x, y] = [&a, &b].map(|side| self.choose(self.is_tuple(side[0]), side[lane], side[1]));
            let element = self.apply(operator, x, y);
            result.push(self.choose(self.is_tuple(length), element, undefined));
        }
        self.group(result)
    }

    /// The truth value of `a = b`.
    pub(super) fn equality(&mut self, a: Lanes, b: Lanes) -> Id {
        let [mut a, mut b] = self.paired(a, b);
        (a[0], b[0]) = (self.length(a[0]), self.length(b[0]));
        let difference = self.apply(Operator::Subtract, a[0], b[0]);
        let (yes, no) = (self.constant(1.0), self.constant(0.0));
        let is_as_long = self.choose(self.within(difference, Range::only(0.0)), yes, no);
        a.iter().zip(&b).skip(1).fold(is_as_long, |so_far, (&a, &b)| {
            let is_equal = self.apply(Operator::Compare(Comparison::Equal), a, b);
            self.apply(Operator::Call(Function::AND), so_far, is_equal)
        })
    }

    /// Both at one width, evaluated once and in order however often their lanes are used.
    fn paired(&mut self, a: Lanes, b: Lanes) -> [Lanes; 2] {
        let width = a.len().max(b.len());
        let both = [self.widen(a, width), self.widen(b, width)].concat();
        let mut a = self.group(both);
        let b = a.split_off(width);
        [a, b]
    }

    fn is_tuple(&self, length: Id) -> Test {
        self.within(length, Range::from(1.0))
    }

    /// Beyond a border the length lane is NaN, like the others.
    fn length(&mut self, lane: Id) -> Id {
        let zero = self.constant(0.0);
        self.choose(self.is_tuple(lane), lane, zero)
    }
}
