//! Random nested DEVS models, with external events, and on request a cell space among their parts.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Context, Coupled, ExternalEvent, Inputs, Outputs, Port, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Digest, Random, Simulation, Time};

use super::{cells, one_in, pick};

const IN: Port<f64> = Port::new("in");
const OUT: Port<f64> = Port::new("out");
const MAX_DEPTH: u32 = 2;

/// Its state takes in all that it is told, so one wrong input changes everything after it.
#[derive(Clone, Serialize, Deserialize)]
struct Gossip {
    memory: Digest,
    /// Transitions in this instant. After a few it takes no more zero delays.
    haste: u8,
    is_fragile: bool,
}

impl Gossip {
    fn learn(&mut self, elapsed: Time, cx: &mut Context) {
        self.haste = if elapsed == Time::ZERO { self.haste.saturating_add(1) } else { 0 };
        self.memory = self.memory.word(elapsed.as_nanos()).word(cx.random().bits());
        if self.is_fragile && self.memory.finish().is_multiple_of(11) {
            cx.fail("the model fails here by design");
        }
    }
}

impl Atomic for Gossip {
    fn ports() -> Ports {
        Ports::new().input(IN).output(OUT)
    }

    fn time_advance(&self) -> Time {
        match self.memory.finish() % 6 {
            0 | 1 if self.haste < 3 => Time::ZERO,
            5 => Time::INFINITY,
            dice => Time::from_millis(1 + dice % 3),
        }
    }

    fn output(&self, outputs: &mut Outputs) {
        let dice = self.memory.finish() >> 8;
        (0..dice % 3).for_each(|index| outputs.send(OUT, (dice / 3 % 100 + index) as f64));
    }

    fn internal(&mut self, cx: &mut Context) {
        self.learn(self.time_advance(), cx);
    }

    fn external(&mut self, elapsed: Time, inputs: &Inputs, cx: &mut Context) {
        self.memory = inputs.get(IN).fold(self.memory, |memory, value| memory.word(value.to_bits()));
        self.learn(elapsed, cx);
    }
}

pub(super) fn simulation(random: &mut Random, with_cells: bool) -> Result<Simulation, Diagnostic> {
    let until = 3 + random.below(8);
    let top = level(random, "top", if with_cells { MAX_DEPTH } else { 0 }, with_cells)?;
    let event =
        |value| ExternalEvent::new(Time::from_millis(random.below(until + 2)), "in", f64::from(value));
    let events: Vec<_> = (0..4).map(event).collect();
    Ok(top.build(&events)?.simulation().until(Time::from_millis(until)))
}

fn level(random: &mut Random, name: &str, depth: u32, with_cells: bool) -> Result<Coupled, Diagnostic> {
    let mut model = Coupled::new(name);
    model.input("in").output("out");
    let (mut sources, mut targets) = (Vec::new(), Vec::new());
    if with_cells {
        let (space, [entry, exit]) = cells::space(random);
        space.add_to(&mut model, "space")?;
        sources.push(format!("space{exit}.total"));
        targets.push(format!("space{entry}.in"));
    }
    for index in 0..random.below(3) + if with_cells { 0 } else { 2 } {
        let name = format!("{name}_{index}");
        if depth < MAX_DEPTH && one_in(random, 4) {
            model.add_coupled(level(random, &name, depth + 1, false)?)?;
        } else {
            let memory = Digest::default().word(random.bits());
            model.add(&name, Gossip { memory, haste: 0, is_fragile: one_in(random, 40) })?;
        }
        sources.push(format!("{name}.out"));
        targets.push(format!("{name}.in"));
    }
    model.connect("in", pick(random, &targets).as_str())?;
    model.connect(pick(random, &sources).as_str(), "out")?;
    for _ in 0..2 * sources.len() {
        let (from, to) = (pick(random, &sources), pick(random, &targets));
        // A cell answers an input at once, so one that fed itself would never let time advance.
        if !(from.starts_with("space") && to.starts_with("space")) {
            model.connect(from.as_str(), to.as_str())?;
        }
    }
    Ok(model)
}
