//! Random nested models give what a plain Parallel DEVS interpreter gives, under every strategy.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Coupled, End, ExternalEvent, Inputs, Outputs, Port, Ports};
use warpline_kernel::output::Channel;
use warpline_kernel::{Counters, Random, Time};

use super::{cases, on, run_everywhere};

const PORTS: [Port<i64>; 2] = [Port::new("a"), Port::new("b")];
const UNTIL: u64 = 14;

/// Its state depends on every input, its order, the elapsed time and the kind of each transition.
#[derive(Clone, Serialize, Deserialize)]
struct Mixer {
    state: i64,
    /// Zero delays in a row, which it limits.
    hurried: u8,
}

impl Mixer {
    fn mix(&mut self, word: i64) {
        self.state = (self.state * 31 + word + 7) % 1_000_003;
    }

    fn delay(&self) -> Option<u64> {
        [Some(0), Some(0), Some(1), Some(1), Some(2), Some(5), None][self.state as usize % 7]
            .map(|delay| delay.max(u64::from(self.hurried > 3)))
    }

    fn emissions(&self) -> impl Iterator<Item = (usize, i64)> {
        (0..self.state / 7 % 4).map(|index| (((self.state / 28) >> index) as usize % 2, self.state + index))
    }

    fn step(&mut self, is_due: bool, elapsed: u64, bag: [Vec<i64>; 2]) {
        self.hurried = if elapsed == 0 { self.hurried.saturating_add(1) } else { 0 };
        self.mix(i64::from(is_due) + 2 * elapsed as i64);
        bag.join(&-1).into_iter().for_each(|value| self.mix(value));
    }

    fn own_delay(&self) -> u64 {
        self.delay().unwrap()
    }
}

fn bag(inputs: &Inputs) -> [Vec<i64>; 2] {
    PORTS.map(|port| inputs.get(port).collect())
}

impl Atomic for Mixer {
    fn ports() -> Ports {
        PORTS.into_iter().fold(Ports::new(), |ports, port| ports.input(port).output(port))
    }

    fn time_advance(&self) -> Time {
        self.delay().map_or(Time::INFINITY, Time::from_millis)
    }

    fn output(&self, outputs: &mut Outputs) {
        self.emissions().for_each(|(port, value)| outputs.send(PORTS[port], value));
    }

    fn internal(&mut self, _cx: &mut Context) {
        self.step(true, self.own_delay(), Default::default());
    }

    fn external(&mut self, elapsed: Time, inputs: &Inputs, _cx: &mut Context) {
        self.step(false, elapsed.as_millis_f64() as u64, bag(inputs));
    }

    fn confluent(&mut self, inputs: &Inputs, _cx: &mut Context) {
        self.step(true, self.own_delay(), bag(inputs));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Mixer(usize),
    Input(usize),
    Output(usize),
}

/// The same model twice: as the product takes it, and as lists for the interpreter.
#[derive(Default)]
struct Twin {
    mixers: Vec<Mixer>,
    levels: usize,
    links: Vec<((Node, usize), (Node, usize))>,
}

impl Twin {
    fn grow(&mut self, random: &mut Random, depth: u32) -> Coupled {
        let level = self.levels;
        self.levels += 1;
        let mut model = Coupled::new(format!("level{level}"));
        model.input("a").input("b").output("a").output("b");
        // Each as a name, a source and a destination.
        let mut parts = vec![(None, Node::Input(level), Node::Output(level))];
        for _ in 0..random.below(4) + u64::from(depth == 0) * 2 {
            if depth < 3 && random.below(3) == 0 {
                parts.push((
                    Some(format!("level{}", self.levels)),
                    Node::Output(self.levels),
                    Node::Input(self.levels),
                ));
                model.add_coupled(self.grow(random, depth + 1)).unwrap();
            } else {
                let (index, mixer) =
                    (self.mixers.len(), Mixer { state: random.below(1000) as i64, hurried: 0 });
                model.add(&format!("mixer{index}"), mixer.clone()).unwrap();
                self.mixers.push(mixer);
                parts.push((Some(format!("mixer{index}")), Node::Mixer(index), Node::Mixer(index)));
            }
        }
        for _ in 0..3 * parts.len() {
            let [from, to] = [(); 2]
                .map(|()| (&parts[random.below(parts.len() as u64) as usize], random.below(2) as usize));
            let [source, target] = [from, to].map(|((name, ..), port)| match name {
                Some(name) => End::of(name, PORTS[port].name()),
                None => End::own(PORTS[port].name()),
            });
            let link = ((from.0.1, from.1), (to.0.2, to.1));
            assert_eq!(model.connect(source, target).is_ok(), from.0.0.is_some() || to.0.0.is_some());
            if (from.0.0.is_some() || to.0.0.is_some()) && !self.links.contains(&link) {
                self.links.push(link);
            }
        }
        model
    }

    fn pass(&self, from: (Node, usize), value: i64, bags: &mut [[Vec<i64>; 2]], outputs: &mut Vec<i64>) {
        for &(_, to) in self.links.iter().filter(|link| link.0 == from) {
            match to {
                (Node::Mixer(mixer), port) => bags[mixer][port].push(value),
                (Node::Output(0), _) => outputs.push(value),
                _ => self.pass(to, value, bags, outputs),
            }
        }
    }

    /// The trace and the sorted outputs.
    fn interpret(mut self, mut events: &[(u64, usize, i64)]) -> [Vec<(u64, u32, String)>; 2] {
        let (mut trace, mut outputs, mut latest) = (Vec::new(), Vec::new(), vec![0; self.mixers.len()]);
        loop {
            let due: Vec<_> =
                self.mixers.iter().zip(&latest).map(|(mixer, at)| Some(at + mixer.delay()?)).collect();
            let next = due.iter().flatten().copied().chain(events.first().map(|event| event.0)).min();
            let Some(now) = next.filter(|&now| now <= UNTIL) else { break };
            let mut bags = vec![[Vec::new(), Vec::new()]; self.mixers.len()];
            for (index, mixer) in self.mixers.iter().enumerate().filter(|(index, _)| due[*index] == Some(now))
            {
                let (mut emissions, mut left): (Vec<_>, _) = (mixer.emissions().collect(), Vec::new());
                trace.extend(emissions.iter().map(|(_, value)| (now, index as u32, value.to_string())));
                emissions.sort_by_key(|&(port, _)| port);
                emissions.into_iter().for_each(|(port, value)| {
                    self.pass((Node::Mixer(index), port), value, &mut bags, &mut left)
                });
                outputs.extend(left.into_iter().map(|value| (now, index as u32, value.to_string())));
            }
            while let Some((&(_, port, value), rest)) =
                events.split_first().filter(|(event, _)| event.0 == now)
            {
                self.pass((Node::Input(0), port), value, &mut bags, &mut Vec::new());
                events = rest;
            }
            for (index, bag) in bags.into_iter().enumerate() {
                if due[index] == Some(now) || bag.iter().any(|values| !values.is_empty()) {
                    self.mixers[index].step(due[index] == Some(now), now - latest[index], bag);
                    latest[index] = now;
                }
            }
        }
        outputs.sort();
        [trace, outputs]
    }
}

#[test]
fn random_nested_models_follow_parallel_devs_under_every_strategy() {
    let (mut counters, mut emitted, mut left) = (Counters::default(), 0, 0);
    for seed in 0..cases(120) {
        let (mut random, mut twin) = (Random::new(seed, 0), Twin::default());
        let top = twin.grow(&mut random, 0);
        let mut events: Vec<_> =
            (0..5).map(|value| (random.below(UNTIL + 3), random.below(2) as usize, value)).collect();
        let event = |&(time, port, value): &(u64, usize, i64)| {
            ExternalEvent::new(Time::from_millis(time), PORTS[port].name(), value)
        };
        let network = top.build(&events.iter().map(event).collect::<Vec<_>>()).unwrap();
        let (_, records, found) =
            run_everywhere(&network.simulation().until(Time::from_millis(UNTIL)), "", seed);

        events.sort();
        let [trace, outputs] = twin.interpret(&events);
        assert_eq!(on(Channel::Trace, &records), trace, "seed {seed}");
        let mut written = on(Channel::Output, &records);
        written.sort();
        assert_eq!(written, outputs, "seed {seed}");
        (emitted, left) = (emitted + trace.len(), left + outputs.len());
        counters += found;
    }
    assert!(emitted > 5000 && left > 500, "{emitted} values emitted, {left} written");
    assert!(counters.rollbacks_primary > 100 && counters.rollbacks_secondary > 100, "{counters:?}");
    assert!(counters.null_messages > 100 && counters.volatile_events > 100, "{counters:?}");
}
