//! The protocols, state saving, rollback and the transports, each on a whole small run.

use criterion::{Criterion, criterion_group, criterion_main};
use warpline_kernel::{Config, Time};

/// Times `model` under each variant of `base`.
fn compare(
    criterion: &mut Criterion,
    name: &str,
    (model, until): (&str, Time),
    base: &str,
    variants: &[&str],
) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for variant in variants {
        let settings: Vec<&str> = base.split(' ').chain(variant.split(' ')).collect();
        let config = Config::from_settings(&settings).expect("the settings are valid");
        let simulation = apps::models::simulation(model, &config).expect("the model ships").until(until);
        group.bench_function(*variant, |bencher| bencher.iter(|| simulation.run(&config, &mut ())));
    }
    group.finish();
}

const FIRE: (&str, Time) = ("fire", Time::INFINITY);
const PHOLD: (&str, Time) = ("phold", Time::from_secs(10));

fn protocols(criterion: &mut Criterion) {
    let variants = [
        "protocol.type=sequential",
        "protocol.type=cmb",
        "protocol.type=timewarp",
        "protocol.type=ltw",
        "protocol.type=ltw protocol.use_lookahead=false",
        "protocol.type=ltw protocol.use_lookahead=false protocol.direct_calls=false",
    ];
    compare(criterion, "fire", FIRE, "run.lps=2", &variants);
}

/// One LP never rolls back, so this is the cost of keeping history.
fn state_saving(criterion: &mut Criterion) {
    let variants = ["state.type=copy", "state.type=periodic", "state.type=mtss", "state.type=incremental"];
    compare(criterion, "saving", FIRE, "protocol.type=timewarp model.size=50", &variants);
}

/// The simulated cluster makes the same rollbacks in every sample.
fn rollback(criterion: &mut Criterion) {
    let base = "protocol.type=timewarp run.lps=4 run.transport=simulated model.lookahead=0";
    let variants = ["protocol.cancellation=aggressive", "protocol.cancellation=lazy", "state.type=periodic"];
    compare(criterion, "rollback", PHOLD, base, &variants);
}

/// Half of all events cross to the other LP.
fn transports(criterion: &mut Criterion) {
    let variants = ["run.transport=threads", "run.transport=simulated"];
    compare(criterion, "transport", PHOLD, "protocol.type=cmb run.lps=2 model.remote=1", &variants);
}

criterion_group!(benches, protocols, state_saving, rollback, transports);
criterion_main!(benches);
