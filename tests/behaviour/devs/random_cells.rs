//! Random cell spaces give what a plain interpreter of the semantics gives, under every strategy.

use warpline_cell_devs::{Cell, CellSpace, Delay};
use warpline_kernel::input::Source;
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
    rule: HashRule,
    /// The far corner of a zone that starts at the origin. With none, the rule is in CD++'s language.
    zone: Option<Vec<usize>>,
    initial: Vec<f64>,
}

#[derive(Clone, Copy)]
struct HashRule {
    values: u64,
    delays: u64,
    least_delay: u64,
}

impl HashRule {
    /// The next value and its delay. With a zero delay the value only rises, so every instant ends.
    fn apply(self, own: f64, neighbours: impl Iterator<Item = f64>, salt: u64) -> (f64, u64) {
        let hash = neighbours
            .fold(salt, |hash, value| (hash * 5 + if value.is_nan() { 4 } else { value as u64 }) % 1009);
        let (value, delay) = ((hash % self.values) as f64, hash / 3 % self.delays + self.least_delay);
        (value, if value > own { delay } else { delay.max(1) })
    }

    fn in_cdpp(self, offsets: &[Vec<i64>]) -> String {
        let cell = |offset: &[i64]| format!("{offset:?}").replace('[', "(").replace(']', ")");
        let hash = offsets.iter().map(|offset| cell(offset)).fold("1".to_owned(), |hash, cell| {
            format!("remainder({hash} * 5 + if(isundefined({cell}), 4, {cell}), 1009)")
        });
        let (value, own) = (format!("remainder({hash}, {})", self.values), cell(&vec![0; offsets[0].len()]));
        let delay = format!("remainder(trunc({hash} / 3), {}) + {}", self.delays, self.least_delay);
        format!(
            "rule : {{ {value} }} {{ {delay} }} {{ {value} > {own} }}
             rule : {{ {value} }} {{ max({delay}, 1) }} {{ t }}"
        )
    }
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
            rule: HashRule { values: 3, delays: 3, least_delay: random.below(3) },
            zone: Some(shape.iter().map(|&length| random.below(length as u64) as usize).collect()),
            initial: (0..shape.iter().product()).map(|_: usize| random.below(3) as f64).collect(),
            shape,
        }
    }

    /// Large enough, and with few enough values, that its rounds are worked a block at a time.
    /// Cells start with two values, so a third changes every key in the middle of the run.
    fn crowded(random: &mut Random) -> Sketch {
        let shape = [vec![13, 21], vec![5, 70], vec![40, 7], vec![6, 7, 8]][random.below(4) as usize].clone();
        let (reach, mut offsets) = (1 + random.below(2), vec![vec![0; shape.len()]]);
        for _ in 0..=random.below(5) {
            offsets.push(shape.iter().map(|_| random.below(2 * reach + 1) as i64 - reach as i64).collect());
        }
        offsets.sort();
        offsets.dedup();
        let (values, delays) = (2 + random.below(3), [1, 1, 3][random.below(3) as usize]);
        Sketch {
            offsets,
            is_wrapped: random.below(2) == 0,
            is_inertial: random.below(2) == 0,
            rule: HashRule { values, delays, least_delay: random.below(3) },
            zone: None,
            initial: (0..shape.iter().product()).map(|_: usize| random.below(2) as f64).collect(),
            shape,
        }
    }

    fn coordinates(&self, index: usize) -> Vec<usize> {
        let stride = |axis: usize| self.shape[axis + 1..].iter().product::<usize>();
        (0..self.shape.len()).map(|axis| index / stride(axis) % self.shape[axis]).collect()
    }

    fn neighbour(&self, index: usize, offset: &[i64]) -> Option<usize> {
        let mut axes = self.coordinates(index).into_iter().zip(offset).zip(&self.shape);
        axes.try_fold(0, |other, ((from, step), &length)| {
            let (to, axis) = (from as i64 + step, 0..length as i64);
            (self.is_wrapped || axis.contains(&to)).then(|| other * length + to.rem_euclid(axis.end) as usize)
        })
    }

    fn space(&self) -> CellSpace {
        let rule = self.rule;
        let salted = |salt| {
            move |cell: &mut Cell| {
                let (value, delay) = rule.apply(cell.value(), cell.neighbours(), salt);
                cell.set(value, Time::from_millis(delay));
            }
        };
        let space = CellSpace::new(&self.shape).neighbours(&self.offsets);
        let space = match &self.zone {
            Some(zone) => space.rule(salted(1)).zone(zone, &vec![0; zone.len()], salted(2)),
            None => space.cdpp_rules(&Source::new("rules", &rule.in_cdpp(&self.offsets))).unwrap(),
        };
        let space = space.min_delay(Time::from_millis(rule.least_delay));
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
                let holds = |zone| self.coordinates(index).iter().zip(zone).all(|(at, last)| at <= last);
                let salt = 1 + u64::from(self.zone.as_ref().is_some_and(holds));
                let (value, delay) = self.rule.apply(shown[index], values, salt);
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

fn assert_follow_the_semantics(sketch: fn(&mut Random) -> Sketch, count: u64) {
    let (mut counters, mut emitted) = (Counters::default(), 0);
    for seed in 0..cases(count) {
        let sketch = sketch(&mut Random::new(seed, 1));
        let simulation = sketch.space().simulation("space").unwrap().until(Time::from_millis(UNTIL));
        let (_, records, found) = run_everywhere(&simulation, "", seed);
        assert!(on(Channel::Trace, &records) == sketch.interpret(), "seed {seed}");
        emitted += records.len();
        counters += found;
    }
    assert!(emitted > 5000, "{emitted}");
    assert!(counters.rollbacks_primary > 100 && counters.null_messages > 100, "{counters:?}");
}

#[test]
fn random_cell_spaces_follow_the_semantics_under_every_strategy() {
    assert_follow_the_semantics(Sketch::new, 100);
}

#[test]
fn crowded_rounds_of_compiled_rules_follow_the_semantics_under_every_strategy() {
    assert_follow_the_semantics(Sketch::crowded, 30);
}
