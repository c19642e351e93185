//! PCS: a cellular telephone network, after the model of that name in ROOT-Sim. Its states are large,
//! and its events are long.

use std::f64::consts::LN_10;
use std::mem::take;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Model, ObjectId, Random, Report, Simulation, Time};
use warpline_runs::models::{Design, Recipe, shipped, within};

use crate::limits::span;

inventory::submit!(shipped::<Parameters>());

const MAX_CHANNELS: u32 = 100_000_000;
const HANDOFF_DELAY: Time = Time::from_nanos(100_000);
const FADING_PERIOD: Time = Time::from_secs(300);
const FADING_TIMER: u64 = 0;

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    size: u32,
    channels: u32,
    gap: f64,
    duration: f64,
    stay: f64,
}

impl Default for Parameters {
    fn default() -> Parameters {
        Parameters { size: 8, channels: 1000, gap: 0.48, duration: 120.0, stay: 300.0 }
    }
}

impl Recipe for Parameters {
    const NAME: &str = "pcs";
    const SUMMARY: &str = "a cellular telephone network, with power control and hand-offs";
    const KEYS: &[(&str, &str)] = &[
        ("size", "the side of the grid, in hexagonal cells"),
        ("channels", "the calls that a cell can carry"),
        ("gap", "the mean time between a cell's new calls, in seconds"),
        ("duration", "the mean length of a call, in seconds"),
        ("stay", "the mean time before a call moves to another cell, in seconds"),
    ];
    const UNTIL: Time = Time::from_secs(1000);
    const TRIAL: &[&str] =
        &["model.size=3", "model.channels=6", "model.gap=10", "model.duration=60", "model.stay=40"];
    const TRIAL_UNTIL: Time = Time::from_secs(400);

    fn design(&self, config: &Config) -> Result<Design, Diagnostic> {
        let Parameters { size, channels, .. } = *self;
        within(config, "size", size, 1..=300)?;
        within(config, "channels", channels, 1..=(MAX_CHANNELS / (size * size)).min(100_000))?;
        within(config, "stay", self.stay, 1e-3..=1e15)?;
        let gap = span(config, "gap", self.gap, 1e-3)?;
        let duration = span(config, "duration", self.duration, 1e-3)?;
        let stay = Time::from_secs_f64(self.stay).unwrap_or(Time::LAST);
        let neighbours = (0..size * size).map(|cell| neighbours(cell % size, cell / size, size)).collect();
        Ok(Design::Kernel(Simulation::new(Pcs { size, neighbours, channels, gap, duration, stay })))
    }
}

/// Odd rows lie half a cell to the right.
fn neighbours(x: u32, y: u32, size: u32) -> Vec<ObjectId> {
    let odd = (y % 2) as i32;
    let steps = [(odd - 1, -1), (odd, -1), (-1, 0), (1, 0), (odd - 1, 1), (odd, 1)];
    let step = |from: u32, by| from.checked_add_signed(by).filter(|&to| to < size);
    steps.into_iter().filter_map(|(dx, dy)| Some(ObjectId(step(y, dy)? * size + step(x, dx)?))).collect()
}

struct Pcs {
    size: u32,
    neighbours: Vec<Vec<ObjectId>>,
    channels: u32,
    gap: Time,
    duration: Time,
    stay: Time,
}

#[derive(Default, Serialize, Deserialize)]
struct Cell {
    /// A bit for each channel.
    busy: Vec<u64>,
    calls: Vec<Call>,
    offered: u64,
    blocked: u64,
    completed: u64,
    handoffs: u64,
    dropped: u64,
}

/// By hand, so that a save reuses the room of the copy that it overwrites.
impl Clone for Cell {
    fn clone(&self) -> Cell {
        Cell { busy: self.busy.clone(), calls: self.calls.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Cell) {
        *self = Cell { busy: take(&mut self.busy), calls: take(&mut self.calls), ..*source };
        self.busy.clone_from(&source.busy);
        self.calls.clone_from(&source.calls);
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Call {
    channel: u32,
    ends: Time,
    power: f64,
    fading: f64,
}

#[derive(Clone, Serialize, Deserialize)]
enum Event {
    NewCall,
    Handoff { ends: Time },
    Release { channel: u32 },
    Fade,
}

/// 10 to a uniform power from 0 to 1.
fn shadowing(random: &mut Random) -> f64 {
    libm::exp(LN_10 * random.uniform())
}

impl Pcs {
    /// Says whether there was a free channel.
    fn admit(&self, cell: &mut Cell, ends: Time, cx: &mut Context<Event>) -> bool {
        let word = cell.busy.iter().position(|&word| word != u64::MAX);
        let lowest_free = word.map(|word| word as u32 * 64 + cell.busy[word].trailing_ones());
        let Some(channel) = lowest_free.filter(|&channel| channel < self.channels) else { return false };
        cell.busy[channel as usize / 64] |= 1 << (channel % 64);

        let (random, mut interference) = (cx.random(), 0.0);
        for call in &mut cell.calls {
            call.fading = random.exponential(1.0);
            interference += 5e-14 * shadowing(random) * call.power * call.fading;
        }
        let fading = random.exponential(1.0);
        let power = (10.0 * interference / (1e-10 * shadowing(random) * fading)).clamp(3.0, 3000.0);
        cell.calls.push(Call { channel, ends, power, fading });
        cx.observe("power", power);
        cx.set_level("busy_channels", cell.calls.len() as f64);

        // A plain event, since a cell has hundreds of these and never cancels one.
        let stay = if self.size > 1 { cx.random().exponential_time(self.stay) } else { Time::INFINITY };
        cx.send(cx.object(), stay.min(ends.since(cx.now())), Event::Release { channel });
        true
    }

    fn release(&self, cell: &mut Cell, channel: u32, cx: &mut Context<Event>) {
        let Some(index) = cell.calls.iter().position(|call| call.channel == channel) else {
            return cx.fail(format!("channel {channel} carries no call"));
        };
        let ends = cell.calls.swap_remove(index).ends;
        cell.busy[channel as usize / 64] &= !(1 << (channel % 64));
        cx.set_level("busy_channels", cell.calls.len() as f64);
        let neighbours = &self.neighbours[cx.object().index()];
        if ends <= cx.now() {
            cell.completed += 1;
        } else if let Some(&neighbour) = cx.random().choose(neighbours) {
            cell.handoffs += 1;
            cx.send(neighbour, HANDOFF_DELAY, Event::Handoff { ends });
        }
    }

    fn await_call(&self, cx: &mut Context<Event>) {
        let gap = cx.random().exponential_time(self.gap);
        cx.send(cx.object(), gap, Event::NewCall);
    }
}

impl Model for Pcs {
    type State = Cell;
    type Payload = Event;

    fn objects(&self) -> u32 {
        self.size * self.size
    }

    fn name(&self, cell: ObjectId) -> String {
        format!("cell({},{})", cell.0 % self.size, cell.0 / self.size)
    }

    fn lookahead(&self) -> Time {
        HANDOFF_DELAY
    }

    fn targets(&self, cell: ObjectId) -> Option<Vec<ObjectId>> {
        Some(self.neighbours[cell.index()].clone())
    }

    fn start(&self, cx: &mut Context<Event>) -> Cell {
        self.await_call(cx);
        let phase = Time::from_nanos(cx.random().below(FADING_PERIOD.as_nanos()));
        cx.set_timer(FADING_TIMER, phase, Event::Fade);
        cx.set_level("busy_channels", 0.0);
        Cell { busy: vec![0; self.channels.div_ceil(64) as usize], ..Cell::default() }
    }

    fn handle(&self, cell: &mut Cell, event: &Event, cx: &mut Context<Event>) {
        match *event {
            Event::NewCall => {
                let ends = cx.now().saturating_add(cx.random().exponential_time(self.duration));
                cell.offered += 1;
                cell.blocked += u64::from(!self.admit(cell, ends, cx));
                self.await_call(cx);
            }
            Event::Handoff { ends } => cell.dropped += u64::from(!self.admit(cell, ends, cx)),
            Event::Release { channel } => self.release(cell, channel, cx),
            Event::Fade => {
                cell.calls.iter_mut().for_each(|call| call.fading = cx.random().exponential(1.0));
                cx.set_timer(FADING_TIMER, FADING_PERIOD, Event::Fade);
            }
        }
    }

    fn finish(&self, cell: &Cell, report: &mut Report) {
        report.tally("calls", cell.offered);
        report.tally("blocked", cell.blocked);
        report.tally("completed", cell.completed);
        report.tally("handoffs", cell.handoffs);
        report.tally("dropped", cell.dropped);
    }
}
