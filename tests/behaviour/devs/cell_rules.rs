//! What a Rust rule can do beyond setting its value: ports, variables, inputs and τ_con.

use warpline_cell_devs::{Cell, CellSpace};
use warpline_devs::{Coupled, ExternalEvent};
use warpline_kernel::output::Channel;
use warpline_kernel::{Stop, Time};

use super::{on, run_everywhere};
use crate::running::run;

const MILLISECOND: Time = Time::from_millis(1);

fn rows(rows: &[(u64, u32, &str)]) -> Vec<(u64, u32, String)> {
    rows.iter().map(|&(time, source, value)| (time, source, value.to_owned())).collect()
}

/// The middle cell adds up its two neighbours, once.
fn adder() -> CellSpace {
    let add =
        |cell: &mut Cell| cell.set(cell.neighbours().filter(|value| !value.is_nan()).sum(), MILLISECOND);
    let space = CellSpace::new(&[3]).neighbours([[-1], [1]]).initial_at(&[0], 3.0).initial_at(&[2], 40.0);
    space.rule(|_| {}).zone(&[1], &[1], add)
}

#[test]
fn the_confluent_function_chooses_what_a_cell_that_is_due_sees() {
    let last_value = |space: CellSpace| {
        on(Channel::Trace, &run_everywhere(&space.simulation("row").unwrap(), "", 0).1).split_off(3)
    };
    assert_eq!(last_value(adder()), rows(&[(1, 1, "43")]));
    assert_eq!(
        last_value(adder().confluent(|bag| bag.retain(|arrival| arrival.neighbour == Some(1)))),
        rows(&[(1, 1, "40")])
    );
    assert_eq!(
        last_value(adder().confluent(|bag| bag.iter_mut().for_each(|arrival| arrival.value = 1.0.into()))),
        rows(&[(1, 1, "2")])
    );
    assert_eq!(last_value(adder().confluent(Vec::clear)), rows(&[]));
}

#[test]
fn the_confluent_function_is_not_asked_unless_the_cell_is_due() {
    let copy_left = |cell: &mut Cell| cell.set(cell.neighbour(0, 0), MILLISECOND);
    let flip = |cell: &mut Cell| cell.set(7.0, Time::from_millis(5));
    let space = CellSpace::new(&[2]).neighbours([[-1], [0]]).rule(copy_left).zone(&[0], &[0], flip);
    // At time 0 both cells are due, and each hears only itself.
    let space = space.confluent(|bag| bag.retain(|arrival| arrival.neighbour == Some(1)));
    let (_, records, _) = run_everywhere(&space.simulation("row").unwrap(), "", 1);
    assert_eq!(
        on(Channel::Trace, &records),
        rows(&[(0, 0, "0"), (0, 1, "0"), (1, 1, "?"), (5, 0, "7"), (6, 1, "7")])
    );
}

#[test]
fn an_input_rule_counts_in_a_variable_and_sends_the_total_out() {
    let count = |cell: &mut Cell| {
        let input = cell.input().unwrap().as_f64().unwrap();
        cell.variables()[0] += input;
        let total = cell.variables()[0];
        cell.send(1, total);
    };
    let space = CellSpace::new(&[2, 2]).moore(1).variable("total", 100.0).output("total").input("in", count);
    let mut top = Coupled::new("top");
    top.input("in").output("out");
    space.rule(|_| {}).add_to(&mut top, "grid").unwrap();
    top.connect("in", "grid(1,0).in").unwrap();
    top.connect("grid(1,0).total", "out").unwrap();
    let events = [(4, 2.0), (4, 3.0), (9, 10.0)]
        .map(|(time, value)| ExternalEvent::new(Time::from_millis(time), "in", value));
    let (outcome, records, _) = run_everywhere(&top.build(&events).unwrap().simulation(), "", 2);
    assert_eq!(on(Channel::Output, &records), rows(&[(4, 2, "102"), (4, 2, "105"), (9, 2, "115")]));
    assert_eq!(outcome.stop, Stop::NoEvents);
}

#[test]
fn random_rules_on_two_ports_give_one_result_that_follows_the_seed() {
    let wander = |cell: &mut Cell| {
        let (port, delay) = (cell.random().below(2) as u16, Time::from_millis(1 + cell.random().below(3)));
        let value = cell.neighbour(1, 1) + cell.random().uniform();
        cell.set_port(port, value, delay);
    };
    let space = CellSpace::new(&[6, 4]).von_neumann(1).wrapped().neighbour_port("scent");
    let space = space.initial_with(|_, random| random.uniform()).rule(wander);
    let simulation = space.simulation("field").unwrap().until(Time::from_millis(12));
    let (first, records, counters) = run_everywhere(&simulation, "", 3);
    assert!(records.iter().filter(|record| record.port == 1).count() > 100 && counters.rollbacks_primary > 0);
    assert_ne!(run(&simulation, "run.seed=2").report.digest, first.report.digest);
}

#[test]
fn a_promised_delay_is_lookahead_and_breaking_it_is_a_failure() {
    let simulation = |promise| {
        let grow = |cell: &mut Cell| {
            let jitter = cell.random().below(1000);
            cell.set(cell.value() + 1.0, Time::from_nanos(10_000_000 + jitter));
        };
        let space =
            CellSpace::new(&[8, 8]).neighbours([[0, 0], [1, 0]]).min_delay(Time::from_millis(promise));
        space.rule(grow).simulation("field").unwrap().until(Time::from_millis(45))
    };
    let [without, with] = [0, 10]
        .map(|promise| run(&simulation(promise), "protocol.type=cmb run.lps=2").counters.null_messages);
    assert!(with > 0 && 2 * with < without, "{with} null messages against {without}");
    let Stop::Failed(failure) = run(&simulation(11), "").stop else { panic!("the promise was broken") };
    assert!(
        failure.object == "field(0,0)" && failure.cause.contains("below its space's least delay"),
        "{failure}"
    );
}

#[test]
fn a_space_that_cannot_be_built_says_why() {
    for (space, expected) in [
        (CellSpace::new(&[3, 3]), "needs a rule"),
        (CellSpace::new(&[3, 0]).rule(|_| {}), "has no cells"),
        (CellSpace::new(&[3, 3]).initial_at(&[3, 0], 1.0), "the cell (3,0) is outside a grid of (3,3)"),
        (CellSpace::new(&[3]).rule(|_| {}).zone(&[0], &[5], |_| {}), "the cell (5) is outside"),
        (CellSpace::new(&[3]).neighbours([[0, 1]]), "the offset (0,1) does not suit"),
        (CellSpace::new(&[usize::MAX, 9]), "too big for memory"),
    ] {
        let error = space.simulation("space").err().unwrap();
        assert!(error.message().contains(expected), "{error}");
    }
}
