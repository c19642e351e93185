//! The cell as a DEVS atomic model: its output function and its transitions.

use std::sync::Arc;

use warpline_devs::ensemble::{Emission, Members, Turn};
use warpline_kernel::{Random, Report, Time, Value};

use super::Arrival;
use super::delay::{Delay, Pending};
use super::lattice::Lattice;
use super::states::States;
use crate::lanes;
use crate::rule::{Assignment, Cell, Results, Rule};

/// One LP's cells.
pub(super) struct Cells {
    lattice: Arc<Lattice>,
    bench: Bench,
    arrivals: Vec<Arrival>,
}

/// The states, and working room for one cell at a time.
struct Bench {
    states: States,
    neighbourhood: Vec<f64>,
    scratch: Vec<f64>,
    results: Results,
    /// Stands in for a cell's stream where no rule draws from one.
    idle_stream: Random,
    /// Whether the current transition has changed the cell.
    is_changed: bool,
}

#[inline]
fn value_of(pending: &[Pending]) -> Value {
    match pending {
        [only] => Value::Real(only.lane),
        _ => lanes::unpack(&pending.iter().map(|pending| pending.lane).collect::<Vec<_>>()),
    }
}

impl Cells {
    pub(super) fn new(lattice: Arc<Lattice>, states: States) -> Cells {
        let bench = Bench {
            states,
            neighbourhood: vec![0.0; lattice.space.offsets.len() * lattice.stride],
            scratch: Vec::new(),
            results: Results::default(),
            idle_stream: Random::new(0, 0),
            is_changed: false,
        };
        Cells { lattice, bench, arrivals: Vec::new() }
    }

    /// δ_ext for a cell that has a bag, with τ_con if it is also due.
    fn take_bag(&mut self, cell: u32, turn: &mut Turn<'_>) -> Result<(), String> {
        let Cells { lattice, bench, arrivals } = self;
        arrivals.clear();
        for input in turn.inputs {
            let arrival = |neighbour| Arrival { neighbour, port: input.port, value: input.value.clone() };
            match input.neighbour {
                None => arrivals.push(arrival(None)),
                // On a small torus, one cell can be several of the neighbours.
                Some(emitter) if bench.states.has_own_boards => {
                    let places =
                        lattice.geometry.neighbours(cell).enumerate().filter(|&(_, other)| other == emitter);
                    arrivals.extend(places.map(|(place, _)| arrival(Some(place))));
                }
                Some(_) => {}
            }
        }
        if let Some(choose) = lattice.space.confluent.as_ref().filter(|_| turn.is_due) {
            choose(arrivals);
            if arrivals.is_empty() {
                return Ok(());
            }
        }
        arrivals.iter().try_for_each(|arrival| bench.remember(lattice, cell, arrival))?;
        if arrivals.iter().all(|arrival| arrival.neighbour.is_some()) {
            return bench.evaluate(lattice, lattice.local_rule(cell), cell, None, turn);
        }
        for arrival in arrivals.iter().filter(|arrival| arrival.neighbour.is_none()) {
            bench.remember(lattice, cell, arrival)?;
            let take_value = TakeInput(lattice.space.default_delay);
            let rule = lattice.input_rule(cell, arrival.port).unwrap_or(&take_value);
            bench.evaluate(lattice, rule, cell, Some(arrival.port), turn)?;
        }
        Ok(())
    }
}

/// An input with no rule becomes the cell's value after the default delay.
struct TakeInput(Time);

impl Rule for TakeInput {
    fn evaluate(&self, cell: &mut Cell<'_>) -> Result<(), String> {
        let value = cell.input().cloned().unwrap_or(Value::UNDEFINED);
        cell.set_value(0, &value, self.0)
    }
}

impl Bench {
    /// δ_int: what the cell has emitted is now what it shows.
    #[inline]
    fn finish_emitting(&mut self, width: usize, cell: u32, now: Time) {
        let (slot, shown) = (self.states.slot(cell), self.states.shown_range(cell));
        let (queue, shown) = (&mut self.states.cores[slot].queue, &mut self.states.shown[shown]);
        let (emitted, mut lane) = (queue.split(now).0, 0);
        for pending in emitted {
            if let Some(shown) = shown.get_mut(usize::from(pending.port) * width + lane) {
                *shown = pending.lane;
            }
            lane = if lane + 1 == width { 0 } else { lane + 1 };
        }
        queue.remove_first(emitted.len());
    }

    fn remember(&mut self, lattice: &Lattice, cell: u32, arrival: &Arrival) -> Result<(), String> {
        let (slot, port, states) = (self.states.slot(cell), usize::from(arrival.port), &mut self.states);
        self.is_changed = true;
        let Some(place) = arrival.neighbour else {
            let values = &mut states.cores[slot].rare.get_or_insert_default().port_values;
            values.resize(values.len().max(port + 1), Value::UNDEFINED);
            values[port] = arrival.value.clone();
            return Ok(());
        };
        let (hidden, width) = (states.hidden_range(slot), lattice.space.width);
        let shown =
            &mut states.hidden[hidden][states.variable_lanes + place * lattice.stride..][..lattice.stride];
        lanes::pack(&arrival.value, &mut shown[port * width..][..width])
    }

    #[inline]
    fn gather(&mut self, lattice: &Lattice, cell: u32) {
        let (neighbours, shown, stride) =
            (lattice.geometry.neighbours(cell), &self.states.shown[..], lattice.stride);
        if stride == 1 {
            for (lane, other) in self.neighbourhood.iter_mut().zip(neighbours) {
                *lane = shown.get(other as usize).copied().unwrap_or(f64::NAN);
            }
            return;
        }
        for (lanes, other) in self.neighbourhood.chunks_exact_mut(stride).zip(neighbours) {
            match shown.get(self.states.shown_range(other)) {
                Some(shown) => lanes.copy_from_slice(shown),
                None => lanes.fill(f64::NAN),
            }
        }
    }

    #[inline]
    fn evaluate(
        &mut self,
        lattice: &Lattice,
        rule: &dyn Rule,
        cell: u32,
        this_port: Option<u16>,
        turn: &mut Turn<'_>,
    ) -> Result<(), String> {
        if !self.states.has_own_boards {
            self.gather(lattice, cell);
        }
        let states = &mut self.states;
        let (slot, shown) = (states.slot(cell), states.shown_range(cell));
        let (hidden, rare) = (states.hidden_range(slot), states.cores[slot].rare.as_deref());
        let (variables, board) = states.hidden[hidden].split_at_mut(states.variable_lanes);
        self.is_changed |= lattice.is_random || !variables.is_empty();
        self.results.clear();
        rule.evaluate(&mut Cell {
            neighbourhood: if states.has_own_boards { board } else { &self.neighbourhood },
            shown: &states.shown[shown],
            variables,
            width: lattice.space.width,
            this_port,
            port_values: rare.map_or(&[], |rare| &rare.port_values),
            now: turn.now,
            index: cell as usize,
            shape: &lattice.space.shape,
            random: states.streams.get_mut(slot).unwrap_or(&mut self.idle_stream),
            is_warned: rare.is_some_and(|rare| rare.is_warned),
            scratch: &mut self.scratch,
            results: &mut self.results,
        })?;
        if self.results.warning.is_some()
            && !std::mem::replace(&mut states.cores[slot].rare.get_or_insert_default().is_warned, true)
        {
            (turn.warning, self.is_changed) = (self.results.warning.take(), true);
        }
        self.schedule(lattice, cell, turn.now)
    }

    /// Puts the results through the cell's delay.
    #[inline]
    fn schedule(&mut self, lattice: &Lattice, cell: u32, now: Time) -> Result<(), String> {
        let (slot, shown, space) = (self.states.slot(cell), self.states.shown_range(cell), &lattice.space);
        let (queue, shown, width) =
            (&mut self.states.cores[slot].queue, &self.states.shown[shown], space.width);
        let mut rest = &self.results.assigned[..];
        while let Some((result @ &[Assignment { port, delay, .. }, ..], others)) =
            rest.split_at_checked(width)
        {
            rest = others;
            let start = usize::from(port) * width;
            let shown =
                shown.get(start..start + width).ok_or_else(|| format!("it has no neighbour port {port}"))?;
            let waiting = if space.delay == Delay::Inertial { queue.result(port, width) } else { None };
            let latest = |lane: usize| waiting.map_or(shown[lane], |waiting| waiting[lane].lane);
            if result.iter().enumerate().any(|(lane, result)| lattice.differ(result.value, latest(lane))) {
                let due = due(lattice, now, delay)?;
                if waiting.is_some() {
                    queue.preempt(port);
                }
                result
                    .iter()
                    .for_each(|lane| queue.insert(Pending { due, lane: lane.value, port, is_sent: false }));
                self.is_changed = true;
            }
        }
        for &Assignment { port, value, delay } in &self.results.sent {
            if usize::from(port) >= space.neighbour_ports.len() + space.other_outputs.len() {
                return Err(format!("it has no output port {port}"));
            }
            queue.insert(Pending { due: due(lattice, now, delay)?, lane: value, port, is_sent: true });
            self.is_changed = true;
        }
        Ok(())
    }
}

#[inline]
fn due(lattice: &Lattice, now: Time, delay: Time) -> Result<Time, String> {
    if delay < lattice.min_delay {
        return Err(format!("its delay of {delay} is below its space's least delay, {}", lattice.min_delay));
    }
    now.checked_add(delay)
        .ok_or_else(|| "time overflows: its delay leads more than 584 years into the run".into())
}

impl Members for Cells {
    fn initialise(&mut self, _cell: u32) -> Result<Time, String> {
        Ok(Time::ZERO)
    }

    #[inline]
    fn output(&self, cell: u32, now: Time, bag: &mut Vec<Emission>) -> Result<(), String> {
        let states = &self.bench.states;
        let mut rest = states.cores[states.slot(cell)].queue.split(now).0;
        while let Some((value, others)) = rest.split_at_checked(self.lattice.space.width) {
            bag.push(Emission::new(value[0].port, value_of(value)));
            rest = others;
        }
        Ok(())
    }

    #[inline]
    fn transition(&mut self, cell: u32, turn: &mut Turn<'_>) -> Result<Option<Time>, String> {
        self.bench.is_changed = turn.is_due;
        if turn.is_due {
            self.bench.finish_emitting(self.lattice.space.width, cell, turn.now);
        }
        if !turn.inputs.is_empty() {
            self.take_bag(cell, turn)?;
        } else if turn.is_influenced {
            self.bench.evaluate(&self.lattice, self.lattice.local_rule(cell), cell, None, turn)?;
        }
        let states = &self.bench.states;
        Ok(self.bench.is_changed.then(|| states.cores[states.slot(cell)].queue.next()))
    }

    fn following(&self, cell: u32, now: Time) -> Time {
        let states = &self.bench.states;
        states.cores[states.slot(cell)]
            .queue
            .split(now)
            .1
            .first()
            .map_or(Time::INFINITY, |pending| pending.due)
    }

    #[inline]
    fn shares_board(&self) -> bool {
        !self.bench.states.has_own_boards
    }

    #[inline]
    fn show(&mut self, cell: u32, port: u16, value: &Value) {
        let width = self.lattice.space.width;
        // A cell of this space emitted the value, so it fits.
        let _ =
            lanes::pack(value, &mut self.bench.states.shown_mut(cell)[usize::from(port) * width..][..width]);
    }

    fn save(&mut self, cell: u32) -> u32 {
        self.bench.states.save(cell)
    }

    fn restore(&mut self, cell: u32, saved: u32) {
        self.bench.states.restore(cell, saved);
    }

    fn discard(&mut self, saved: u32) {
        self.bench.states.discard(saved);
    }

    fn encode(&self, cell: u32, bytes: &mut Vec<u8>) -> bool {
        self.bench.states.encode(cell, bytes)
    }

    fn decode(&mut self, cell: u32, bytes: &[u8]) -> bool {
        self.bench.states.decode(cell, bytes)
    }

    fn finish(&self, report: &mut Report) {
        let (states, space) = (&self.bench.states, &self.lattice.space);
        let value = |cell| lanes::unpack(&states.shown[states.shown_range(cell)][..space.width]).as_f64();
        for (name, test) in &space.counts {
            let values = states.runs.iter().cloned().flatten().filter_map(value);
            report.tally(name, values.filter(|&value| test(value)).count() as u64);
        }
    }
}
