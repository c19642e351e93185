//! The factory's outputs against times worked out from its parameters.

use std::fs;

use tempfile::TempDir;
use warpline_kernel::Time;

use super::shipped::program;

/// The lines of one product that begins at `start`.
fn product(line: char, start: u64, task: u64, travel: u64) -> Vec<String> {
    let leg = task + travel;
    let stops = [(leg, 2), (2 * leg, 3), (3 * leg, 4), (3 * leg + task + 3 * travel, 1)];
    let row =
        |(after, station)| format!("{} status_conveyor_{line} {station}", Time::from_secs(start + after));
    stops.map(row).into()
}

fn assert_outputs(arguments: &str, events: &str, products: &[Vec<String>]) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("orders.ev"), events).unwrap();
    program(folder.path(), 0, &format!("run factory --out out {arguments}"), b"");
    let mut expected = products.concat();
    expected.sort();
    let found = fs::read_to_string(folder.path().join("out/outputs.out")).unwrap();
    assert_eq!(found.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn without_events_it_makes_three_products_of_which_one_waits_for_its_line() {
    assert_outputs("", "", &[product('a', 0, 5, 2), product('b', 10, 5, 2), product('a', 32, 5, 2)]);
}

#[test]
fn given_events_replace_its_own_and_an_order_in_mid_task_delays_nothing() {
    let events = "00:00:03:000 start_b 2\n00:00:04:000 start_b 1\n00:05:00:000 start_b 1";
    let products = [3, 3 + 46, 3 + 92, 300].map(|start| product('b', start, 7, 3));
    assert_outputs("--events orders.ev --set model.task=7 --set model.travel=3", events, &products);
}

#[test]
fn a_negative_order_fails_the_run_with_its_cause() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("orders.ev"), "00:00:03:000 start_b -2").unwrap();
    let (_, errors) = program(folder.path(), 1, "run factory --events orders.ev", b"");
    assert!(errors.contains("line_b.scheduler") && errors.contains("order for -2"), "{errors}");
}
