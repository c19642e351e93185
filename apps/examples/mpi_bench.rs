//! Measures MPI against threads, on loopback: PHOLD's rate, and each rank's memory on a large Life.
//!
//! ```sh
//! cargo build --release -p apps --features mpi
//! cargo run -p apps --example mpi_bench -- target/release/warpline
//! ```

use std::error::Error;
use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::Value;
use tempfile::TempDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const MPIRUN: &str = "--allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca btl self,vader";
/// Makes this program the wrapper of one rank, whose peak memory it prints.
const WRAP: &str = "--print-peak-of";
const PHOLD: &str = "phold --config timewarp.toml --set run.lps=2";
const LIFE: &str = "life --config cmb.toml --set run.lps=1 --set model.size=2000 --until 500ms";
const REPEATS: usize = 3;

fn main() -> Result<()> {
    match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [flag, program, arguments @ ..] if flag == WRAP => print_peak_of(program, arguments),
        [warpline] => compare(warpline),
        _ => Err("usage: mpi_bench PATH, where PATH is a warpline built with the mpi feature".into()),
    }
}

fn compare(warpline: &OsStr) -> Result<()> {
    let (mut on_threads, mut on_ranks) = (0f64, 0f64);
    for _ in 0..REPEATS {
        on_threads = on_threads.max(rate(Command::new(warpline), "threads")?);
        let mut ranks = mpirun(2);
        ranks.arg(warpline);
        on_ranks = on_ranks.max(rate(ranks, "mpi")?);
    }
    let share = 100.0 * on_ranks / on_threads;
    println!("PHOLD, events/s: {on_threads:.0} on 2 threads, {on_ranks:.0} on 2 ranks: {share:.0}%");

    let (one, four) = (greatest_peak(warpline, 1)?, greatest_peak(warpline, 4)?);
    let share = 100 * four / one;
    println!(
        "Life 2000x2000, peak: {} MiB on 1 rank, at most {} MiB on each of 4: {share}%",
        one >> 10,
        four >> 10
    );
    Ok(())
}

fn mpirun(ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command.args(MPIRUN.split_whitespace()).args(["-n", &ranks.to_string()]);
    command
}

/// Returns what the run printed.
fn run(command: &mut Command, model: &str, transport: &str) -> Result<String> {
    command.arg("run").args(model.split_whitespace()).arg(format!("--set=run.transport={transport}"));
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn rate(mut command: Command, transport: &str) -> Result<f64> {
    let folder = TempDir::new()?;
    run(&mut command, &format!("{PHOLD} --out {}", folder.path().display()), transport)?;
    let stats: Value = serde_json::from_slice(&fs::read(folder.path().join("stats.json"))?)?;
    let number = |key| stats[key].as_f64().ok_or(format!("stats.json has no {key}"));
    Ok(number("events_committed")? / number("run_seconds")?)
}

/// In KiB.
fn greatest_peak(warpline: &OsStr, ranks: usize) -> Result<u64> {
    let printed = run(mpirun(ranks).arg(env::current_exe()?).arg(WRAP).arg(warpline), LIFE, "mpi")?;
    let peaks = printed.lines().filter_map(|line| line.parse().ok());
    Ok(peaks.max().filter(|&peak| peak > 0).ok_or("no rank reported its memory")?)
}

fn print_peak_of(program: &OsStr, arguments: &[OsString]) -> Result<()> {
    let mut child = Command::new(program).args(arguments).stdout(Stdio::null()).spawn()?;
    let mut peak = 0u64;
    let status = loop {
        let text = fs::read_to_string(format!("/proc/{}/status", child.id()))?;
        let figure = text.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak = figure.map_or(Ok(peak), |figure| figure.trim().parse())?;
        match child.try_wait()? {
            Some(status) => break status,
            None => thread::sleep(Duration::from_millis(5)),
        }
    };
    println!("{peak}");
    if status.success() { Ok(()) } else { Err(format!("a rank ended with {status}").into()) }
}
