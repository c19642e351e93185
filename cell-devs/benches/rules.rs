//! Compiled CD++ rules against the same rules in Rust, on a sequential run of a 64 × 64 torus.

use criterion::{Criterion, Throughput};
use warpline_cell_devs::{Cell, CellSpace};
use warpline_kernel::input::Source;
use warpline_kernel::{Config, Time};
use warpline_protocols as _;

const STEP: Time = Time::from_millis(100);

const LIFE: &str = "
    rule : 1 100 { (0,0) = 1 and (truecount = 3 or truecount = 4) }
    rule : 1 100 { (0,0) = 0 and truecount = 3 }
    rule : 0 100 { t }";

const HEAT: &str = "
    rule : { ((-1,-1) + (-1,0) + (-1,1) + (0,-1) + (0,0) + (0,1) + (1,-1) + (1,0) + (1,1)) / 9 } 100 { t }";

fn life(cell: &mut Cell<'_>) {
    let alive = cell.neighbours().filter(|&value| value == 1.0).count();
    cell.set(f64::from(alive == 3 || alive == 4 && cell.value() == 1.0), STEP);
}

fn heat(cell: &mut Cell<'_>) {
    cell.set(cell.neighbours().sum::<f64>() / 9.0, STEP);
}

fn compare(criterion: &mut Criterion, name: &str, rules: &str, rule: fn(&mut Cell<'_>)) {
    let space =
        || CellSpace::new(&[64, 64]).moore(1).wrapped().initial_with(|_, random| random.below(2) as f64);
    let compiled = space().cdpp_rules(&Source::new(name, rules)).unwrap();
    let (config, mut group) =
        (Config::from_settings(&[] as &[&str]).unwrap(), criterion.benchmark_group(name));
    for (language, space) in [("cdpp", compiled), ("rust", space().rule(rule))] {
        let simulation = space.simulation(name).unwrap().until(Time::from_secs(2));
        let run = || simulation.run(&config, &mut ()).unwrap();
        // A cell evaluates its rule once in each external transition.
        group.throughput(Throughput::Elements(run().report.tallies["external_transitions"]));
        group.bench_function(language, |bencher| bencher.iter(run));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    compare(&mut criterion, "life", LIFE, life);
    compare(&mut criterion, "heat", HEAT, heat);
    criterion.final_summary();
}
