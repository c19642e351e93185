//! Prints the peak memory of runs, and of the same runs ten times as long. It fails if a ratio is
//! above 1.2. Linux only: `cargo bench -p apps --bench memory`.
//!
//! An LP with lookahead fills its `history_budget` only if another happens to lose its core. To give
//! both sides the same chance of that, the greatest peak of ten short runs counts.

use std::error::Error;
use std::fs;
use std::process::{Command, ExitCode};

const MAX_RATIO: f64 = 1.2;
const TIMES_AS_LONG: u64 = 10;

/// Each model, and the seconds of its short run.
const MODELS: [(&str, u64); 2] = [("phold", 100), ("life --set model.size=48", 30)];
const CONFIGS: [&str; 4] = ["sequential.toml", "cmb.toml", "timewarp.toml", "ltw.toml"];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut worst: f64 = 0.0;
    println!("{:>10} {:>10} {:>6}  run", "short, MiB", "long, MiB", "ratio");
    for (model, seconds) in MODELS {
        for (config, trace) in CONFIGS.into_iter().flat_map(|config| [(config, ""), (config, " --trace")]) {
            let arguments = format!("{model} --config {config}{trace}");
            let mut short: f64 = 0.0;
            for _ in 0..TIMES_AS_LONG {
                short = short.max(peak(&arguments, seconds)?);
            }
            let long = peak(&arguments, TIMES_AS_LONG * seconds)?;
            println!("{short:10.1} {long:10.1} {:6.2}  {arguments}", long / short);
            worst = worst.max(long / short);
        }
    }
    Ok(if worst <= MAX_RATIO { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// In MiB.
fn peak(arguments: &str, seconds: u64) -> Result<f64, Box<dyn Error>> {
    let (folder, mut command) = (tempfile::tempdir()?, Command::new(env!("CARGO_BIN_EXE_warpline")));
    command.arg("run").args(arguments.split(' ')).arg(format!("--until={seconds}s"));
    let output = command.arg("--out").arg(folder.path()).output()?;
    if !output.status.success() {
        return Err(format!("{arguments}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let stats: serde_json::Value = serde_json::from_slice(&fs::read(folder.path().join("stats.json"))?)?;
    if stats["stop_reason"] != "end-time" {
        return Err(format!("{arguments} came to rest before {seconds} s").into());
    }
    let bytes =
        stats["peak_memory_bytes"].as_f64().ok_or("this system does not tell a process's peak memory")?;
    Ok(bytes / f64::from(1 << 20))
}
