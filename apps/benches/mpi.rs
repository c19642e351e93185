//! MPI against threads, on loopback: PHOLD's rate, and each rank's memory on a large Life.
//! `cargo bench -p apps --features mpi --bench mpi`.

use std::process::{Command, Stdio};

use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const WARPLINE: &str = env!("CARGO_BIN_EXE_warpline");
const MPIRUN: &str = "--allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca btl self,vader";
const PHOLD: &str = "phold --config timewarp.toml --until 300s";
const LIFE: &str = "life --config cmb.toml --set run.lps=1 --set model.size=2000 --until 500ms";
const REPEATS: usize = 3;

fn main() -> Result<()> {
    let rate =
        |stats: Value| Ok::<_, String>(number(&stats, "events_committed")? / number(&stats, "run_seconds")?);
    let (mut on_threads, mut on_ranks) = (0f64, 0f64);
    for _ in 0..REPEATS {
        on_threads = on_threads.max(rate(run(Command::new(WARPLINE), PHOLD)?)?);
        on_ranks = on_ranks.max(rate(run_on_ranks(2, PHOLD)?)?);
    }
    let share = 100.0 * on_ranks / on_threads;
    println!("PHOLD, events/s: {on_threads:.0} on 2 threads, {on_ranks:.0} on 2 ranks: {share:.0}%");

    let peak = |stats: Value| number(&stats, "peak_memory_bytes").map(|bytes| bytes / f64::from(1 << 20));
    let (one, four) = (peak(run_on_ranks(1, LIFE)?)?, peak(run_on_ranks(4, LIFE)?)?);
    let share = 100.0 * four / one;
    println!("Life 2000x2000, peak: {one:.0} MiB on 1 rank, at most {four:.0} MiB on each of 4: {share:.1}%");
    Ok(())
}

fn number(stats: &Value, key: &str) -> std::result::Result<f64, String> {
    stats[key].as_f64().ok_or_else(|| format!("stats.json has no {key}"))
}

fn run_on_ranks(ranks: usize, arguments: &str) -> Result<Value> {
    let mut command = Command::new("mpirun");
    command.args(MPIRUN.split(' ')).args(["-n", &ranks.to_string(), WARPLINE]);
    run(command, &format!("{arguments} --set run.transport=mpi"))
}

/// Returns the run's `stats.json`.
fn run(mut command: Command, arguments: &str) -> Result<Value> {
    let folder = tempfile::tempdir()?;
    command.arg("run").args(arguments.split(' ')).arg("--out").arg(folder.path());
    let status = command.stdout(Stdio::null()).status()?;
    if !status.success() {
        return Err(format!("{command:?} ended with {status}").into());
    }
    Ok(serde_json::from_slice(&std::fs::read(folder.path().join("stats.json"))?)?)
}
