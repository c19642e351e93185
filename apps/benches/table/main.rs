//! Times whole processes against each other and against a bare loop, and prints the table in
//! docs/performance.md. Words on the command line choose the rows that contain them.

mod balancing;
mod rows;

use std::cell::RefCell;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rows::Goal::{BesideBusy, Mebibytes, SpeedUp, TimeOf};
use rows::{Goal, LOOP, MEBIBYTE};

/// A row is measured an odd number of times: until it has taken this long, or [`MOST_REPEATS`] times.
const ROW_SECONDS: f64 = 10.0;
const MOST_REPEATS: usize = 7;
/// What a second core gives can change by the minute. So such a row also times two sequential runs at once.
const SPECULATES: &str = "use_lookahead=false";

struct Bench {
    baselines: PathBuf,
    scratch: tempfile::TempDir,
}

impl Bench {
    fn command(&self, workload: &str) -> Result<Command, Box<dyn Error>> {
        if workload == LOOP {
            let (source, program) = (self.baselines.join("phold_loop.rs"), self.scratch.path().join(LOOP));
            if !program.exists()
                && !Command::new("rustc").args(["-O", "-o"]).args([&program, &source]).status()?.success()
            {
                return Err(format!("cannot build {}", source.display()).into());
            }
            return Ok(Command::new(program));
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpline"));
        command.arg("run").arg("--out").arg(self.scratch.path());
        for word in workload.split(' ') {
            match (word.split_once('='), Path::new(word).extension().and_then(|end| end.to_str())) {
                (Some((key, _)), _) if key.contains('.') => command.args(["--set", word]),
                (Some(_), _) => command.args(["--set", &format!("model.{word}")]),
                (_, Some("toml")) => command.args(["--config", word]),
                (_, Some("ma")) => command.arg(self.baselines.join(word)),
                _ => command.arg(word),
            };
        }
        Ok(command)
    }

    fn seconds(&self, workload: &str) -> Result<f64, Box<dyn Error>> {
        let mut command = self.command(workload)?;
        let begun = Instant::now();
        if !command.stdout(Stdio::null()).status()?.success() {
            return Err(format!("`{workload}` failed").into());
        }
        Ok(begun.elapsed().as_secs_f64())
    }

    /// The same while another thread keeps a core busy.
    fn seconds_beside_busy(&self, workload: &str) -> Result<f64, Box<dyn Error>> {
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_over.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
            let seconds = self.seconds(workload);
            is_over.store(true, Ordering::Relaxed);
            seconds
        })
    }

    /// Until this and a second run of it have both ended.
    fn seconds_for_two(&self, workload: &str) -> Result<f64, Box<dyn Error>> {
        let twin = Bench { baselines: self.baselines.clone(), scratch: tempfile::tempdir()? };
        let (begun, mut second) = (Instant::now(), twin.command(workload)?.stdout(Stdio::null()).spawn()?);
        let first = self.seconds(workload);
        second.wait()?;
        first.map(|_| begun.elapsed().as_secs_f64())
    }

    /// Of the last run.
    fn statistic(&self, key: &str) -> Result<f64, Box<dyn Error>> {
        let stats: serde_json::Value =
            serde_json::from_slice(&std::fs::read(self.scratch.path().join("stats.json"))?)?;
        Ok(stats[key].as_f64().ok_or(format!("stats.json has no {key}"))?)
    }

    /// The share of the last run's events that kept a history, and of those that were committed.
    fn speculation(&self) -> Result<String, Box<dyn Error>> {
        let (speculative, executed) =
            (self.statistic("speculative_events")?, self.statistic("events_executed")?);
        let [history, efficiency] =
            [speculative, self.statistic("events_committed")?].map(|part| 100.0 * part / executed);
        Ok(if speculative > 0.0 { format!("{history:.1}% | {efficiency:.1}%") } else { "0 | ".to_owned() })
    }

    /// The time that `run` gives over that of `other`, its seconds, and its speculation. A machine's speed
    /// drifts, so the two run in turn, and the pair with the median ratio counts.
    fn ratio(
        &self,
        run: impl Fn() -> Result<f64, Box<dyn Error>>,
        other: &str,
    ) -> Result<(f64, f64, String), Box<dyn Error>> {
        let (mut pairs, mut spent) = (Vec::new(), 0.0);
        while pairs.len().is_multiple_of(2) || (pairs.len() < MOST_REPEATS && spent < ROW_SECONDS) {
            let (reference, seconds) = (self.seconds(other)?, run()?);
            pairs.push((seconds / reference, seconds, self.speculation()?));
            spent += reference + seconds;
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(pairs.swap_remove(pairs.len() / 2))
    }

    fn row(&self, workload: &str, goal: &Goal) -> Result<String, Box<dyn Error>> {
        let run = || self.seconds(workload);
        let (measure, (found, seconds, speculation), bound, is_floor) = match *goal {
            TimeOf(LOOP, most) => ("loops".to_owned(), self.ratio(run, LOOP)?, most, false),
            TimeOf(other, most) => (format!("time over `{other}`"), self.ratio(run, other)?, most, false),
            SpeedUp(other, least) => {
                let (shares, has_control) =
                    (RefCell::new(Vec::new()), least > 0.0 && workload.contains(SPECULATES));
                let run_after_control = || {
                    let control = has_control.then(|| self.seconds_for_two(other)).transpose()?;
                    run().inspect(|own| shares.borrow_mut().extend(control.map(|two| two / 2.0 / own)))
                };
                let (ratio, seconds, speculation) = self.ratio(run_after_control, other)?;
                let mut shares = shares.into_inner();
                shares.sort_by(f64::total_cmp);
                let measure = match shares.get(shares.len() / 2) {
                    Some(share) => format!("speed-up; {:.0}% of the rate of two at once", 100.0 * share),
                    None if workload.strip_prefix(other).is_some_and(|rest| rest.contains(".toml")) => {
                        "speed-up".to_owned()
                    }
                    None => format!("speed-up over `{other}`"),
                };
                (measure, (1.0 / ratio, seconds, speculation), least, true)
            }
            BesideBusy(most) => {
                let found = self.ratio(|| self.seconds_beside_busy(workload), workload)?;
                ("time beside a busy thread, over that alone".to_owned(), found, most, false)
            }
            Mebibytes(most) => {
                let seconds = run()?;
                let found = (self.statistic("peak_memory_bytes")? / MEBIBYTE, seconds, self.speculation()?);
                ("peak MiB".to_owned(), found, most.floor(), false)
            }
        };
        let measure = match workload.contains("balance.type") {
            true => format!("{measure}; {} objects moved", self.statistic("migrations")?),
            false => measure,
        };
        let (sign, is_met) = if is_floor { ('≥', found >= bound) } else { ('≤', found <= bound) };
        let decimals = (2.0 - found.log10().floor()).clamp(0.0, 4.0) as usize;
        let aim = match (bound > 0.0, is_met) {
            (false, _) => String::new(),
            (true, true) => format!("{sign} {bound}"),
            (true, false) => format!("{sign} {bound}, **missed**"),
        };
        Ok(format!(
            "| `{workload}` | {seconds:.3} | {speculation} | {measure} | {found:.decimals$} | {aim} |"
        ))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/baselines");
    let baselines = std::env::var_os("WARPLINE_BASELINES").map_or_else(beside, PathBuf::from);
    let bench = Bench { baselines, scratch: tempfile::tempdir()? };
    println!("| workload | seconds | with history | efficiency | measure | found | aim |");
    println!("|---|---|---|---|---|---|---|");
    for (workload, goal) in rows::all().iter().chain(&balancing::all()) {
        if !words.is_empty() && !words.iter().any(|word| workload.contains(word.as_str())) {
            continue;
        }
        if matches!(goal, TimeOf(LOOP, _)) && !bench.baselines.exists() {
            eprintln!("skipped `{workload}`: there is no {}", bench.baselines.display());
            continue;
        }
        println!("{}", bench.row(workload, goal)?);
    }
    Ok(())
}
