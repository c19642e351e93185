//! Random cell spaces give what a plain interpreter of the semantics gives, under every strategy.

use warpline_cell_devs::{Cell, CellSpace, Delay};
use warpline_kernel::output::Channel;
use warpline_kernel::{Counters, Random, Time, Value};

use super::{cases, on, run_everywhere};

const UNTIL: u64 = 9;

#[derive(Clone)]
struct Sketch {
    shape: Vec<usize>,
    offsets: Vec<Vec<i64>>,
    is_wrapped: bool,
    is_inertial: bool,
    least_delay: u64,
    /// The far corner of a zone that starts at the origin.
    zone: Vec<usize>,
    initial: Vec<f64>,
}

/// The next value and its delay. With a zero delay the value only rises, so every instant ends.
fn rule(own: f64, neighbours: impl Iterator<Item = f64>, least_delay: u64, salt: u64) -> (f64, u64) {
    let hash = neighbours
        .fold(salt, |hash, value| (hash * 5 + if value.is_nan() { 4 } else { value as u64 }) % 1009);
    let (value, delay) = ((hash % 3) as f64, hash / 3 % 3 + least_delay);
    (value, if value > own { delay } else { delay.max(1) })
}

impl Sketch {
    fn new(random: &mut Random) -> Sketch {
        let dimensions = 1 + random.below(3);
        let shape: Vec<usize> = (0..dimensions).map(|_| 1 + random.below(15 / dimensions) as usize).collect();
        let reach = [1, 1, 2, 6][random.below(4) as usize];
        let count = 1 + random.below(4);
        let mut offset =
            |_| shape.iter().map(|_| random.below(2 * reach + 1) as i64 - reach as i64).collect();
        Sketch {
            offsets: (0..count).map(&mut offset).collect(),
            is_wrapped: random.below(2) == 0,
            is_inertial: random.below(2) == 0,
            least_delay: random.below(3),
            zone: shape.iter().map(|&length| random.below(length as u64) as usize).collect(),
            initial: (0..shape.iter().product()).map(|_: usize| random.below(3) as f64).collect(),
            shape,
        }
    }

    fn coordinates(&self, index: usize) -> Vec<usize> {
        let stride = |axis: usize| self.shape[axis + 1..].iter().product::<usize>();
        (0..self.shape.len()).map(|axis| index / stride(axis) % self.shape[axis]).collect()
    }

    fn neighbour(&self, index: usize, offset: &[i64]) -> Option<usize> {
        let is_there = |other: &usize| {
            let (from, to) = (self.coordinates(index), self.coordinates(*other));
            (0..from.len()).all(|axis| {
                let gap = from[axis] as i64 + offset[axis] - to[axis] as i64;
                if self.is_wrapped { gap % self.shape[axis] as i64 == 0 } else { gap == 0 }
            })
        };
        (0..self.initial.len()).find(is_there)
    }

    fn space(&self) -> CellSpace {
        let least_delay = self.least_delay;
        let salted = |salt| {
            move |cell: &mut Cell| {
                let (value, delay) = rule(cell.value(), cell.neighbours(), least_delay, salt);
                cell.set(value, Time::from_millis(delay));
            }
        };
        let space =
            CellSpace::new(&self.shape).neighbours(&self.offsets).min_delay(Time::from_millis(least_delay));
        let space = space.rule(salted(1)).zone(&self.zone, &vec![0; self.zone.len()], salted(2));
        let space = if self.is_wrapped { space.wrapped() } else { space };
        let space = if self.is_inertial { space.delay(Delay::Inertial) } else { space };
        self.initial
            .iter()
            .enumerate()
            .fold(space, |space, (index, &value)| space.initial_at(&self.coordinates(index), value))
    }

    fn interpret(&self) -> Vec<(u64, u32, String)> {
        let around =
            |index| self.offsets.iter().map(|offset| self.neighbour(index, offset)).collect::<Vec<_>>();
        let neighbours: Vec<_> = (0..self.initial.len()).map(around).collect();
        let (mut trace, mut shown, mut latest) = (Vec::new(), self.initial.clone(), self.initial.clone());
        let mut queues: Vec<Vec<(u64, f64)>> = self.initial.iter().map(|&value| vec![(0, value)]).collect();
        while let Some(now) =
            queues.iter().flatten().map(|pending| pending.0).min().filter(|&now| now <= UNTIL)
        {
            let mut has_emitted = vec![false; shown.len()];
            for (index, queue) in queues.iter_mut().enumerate() {
                for (_, value) in queue.extract_if(.., |pending| pending.0 == now) {
                    (shown[index], has_emitted[index]) = (value, true);
                    trace.push((now, index as u32, Value::Real(value).to_string()));
                }
            }
            for index in (0..shown.len())
                .filter(|&index| neighbours[index].iter().flatten().any(|&other| has_emitted[other]))
            {
                let values =
                    neighbours[index].iter().map(|other| other.map_or(f64::NAN, |other| shown[other]));
                let is_in_zone = self.coordinates(index).iter().zip(&self.zone).all(|(at, last)| at <= last);
                let (value, delay) = rule(shown[index], values, self.least_delay, 1 + u64::from(is_in_zone));
                if !self.is_inertial && value != shown[index] {
                    queues[index].push((now + delay, value));
                } else if self.is_inertial && value != latest[index] {
                    (queues[index], latest[index]) = (vec![(now + delay, value)], value);
                }
            }
        }
        trace
    }
}

#[test]
fn random_cell_spaces_follow_the_semantics_under_every_strategy() {
    let (mut counters, mut emitted) = (Counters::default(), 0);
    for seed in 0..cases(100) {
        let sketch = Sketch::new(&mut Random::new(seed, 1));
        let simulation = sketch.space().simulation("space").unwrap().until(Time::from_millis(UNTIL));
        let (_, records, found) = run_everywhere(&simulation, "", seed);
        assert_eq!(on(Channel::Trace, &records), sketch.interpret(), "seed {seed}");
        emitted += records.len();
        counters += found;
    }
    assert!(emitted > 5000, "{emitted}");
    assert!(counters.rollbacks_primary > 100 && counters.null_messages > 100, "{counters:?}");
}
