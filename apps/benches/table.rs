//! Times whole processes against each other and against a bare loop, and prints the table in
//! docs/performance.md. Words on the command line choose the rows that contain them.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A row is measured an odd number of times: until it has taken this long, or [`MOST_REPEATS`] times.
const ROW_SECONDS: f64 = 30.0;
const MOST_REPEATS: usize = 7;

/// In place of the arguments of `warpline run`: PHOLD as a bare loop over a binary heap.
const LOOP: &str = "loop";

enum Goal {
    /// The time over that of another workload.
    TimeOf(&'static str, f64),
    /// That workload's time over this one's.
    SpeedUp(&'static str, f64),
    Mebibytes(f64),
}
use Goal::{Mebibytes, SpeedUp, TimeOf};

const LI: &str = "devstone kind=li width=400 depth=400";
const HI: &str = "devstone kind=hi width=400 depth=400";
const HO: &str = "devstone kind=ho width=400 depth=400";
const HO_MOD: &str = "devstone kind=homod width=50 depth=50";
const SPECULATIVE_PHOLD: &str = "phold timewarp.toml protocol.use_lookahead=false";
const BUSY_PHOLD: &str = "phold work=10 --until 10s";
const LIFE: &str = "life size=1000";
const WATERSHED: &str = "watershed size=300";
const FIRE: &str = "fire size=1000";
const FIRE_LTW: &str = "fire size=1000 ltw.toml";
const HUGE_FIRE: &str = "fire size=3163";

/// A word such as `size=9` is a key of `[model]`, and a `.ma` file is among the baselines.
const ROWS: &[(&str, Goal)] = &[
    ("phold", TimeOf(LOOP, 1.0)),
    ("phold cmb.toml", TimeOf(LOOP, 0.8)),
    ("phold timewarp.toml", TimeOf(LOOP, 0.8)),
    (SPECULATIVE_PHOLD, TimeOf(LOOP, 0.8)),
    ("phold cmb.toml run.lps=8", TimeOf("phold cmb.toml", 2.0)),
    ("phold timewarp.toml run.lps=8", TimeOf("phold timewarp.toml", 2.0)),
    ("phold timewarp.toml protocol.use_lookahead=false run.lps=8", TimeOf(SPECULATIVE_PHOLD, 2.0)),
    ("phold work=10 --until 10s cmb.toml", SpeedUp(BUSY_PHOLD, 1.8)),
    ("phold work=10 --until 10s timewarp.toml", SpeedUp(BUSY_PHOLD, 1.8)),
    (LI, TimeOf(LOOP, 0.056)),
    (LI, Mebibytes(236e6 / 4.0 / MEBIBYTE)),
    (HI, TimeOf(LOOP, 1.1)),
    (HI, Mebibytes(291e6 / 4.0 / MEBIBYTE)),
    (HO, TimeOf(LOOP, 1.5)),
    (HO, Mebibytes(311e6 / 4.0 / MEBIBYTE)),
    (HO_MOD, TimeOf(LOOP, 4.2)),
    (HO_MOD, Mebibytes(111e6 / 4.0 / MEBIBYTE)),
    ("fire200.ma", TimeOf(LOOP, 0.024)),
    ("life100.ma --until 10s", TimeOf(LOOP, 0.0094)),
    ("life size=1000 cmb.toml", SpeedUp(LIFE, 1.6)),
    ("life size=1000 ltw.toml", SpeedUp(LIFE, 1.6)),
    ("watershed size=300 cmb.toml", SpeedUp(WATERSHED, 1.6)),
    ("watershed size=300 ltw.toml", SpeedUp(WATERSHED, 1.6)),
    ("fire ltw.toml", SpeedUp("fire timewarp.toml", 1.0)),
    (FIRE_LTW, SpeedUp(FIRE, 1.3)),
    (FIRE_LTW, SpeedUp("fire size=1000 timewarp.toml", 2.0)),
    (FIRE_LTW, SpeedUp("fire size=1000 timewarp.toml protocol.use_lookahead=true", 2.0)),
    (FIRE_LTW, Mebibytes(1024.0)),
    ("fire size=1000 ltw.toml run.lps=1", TimeOf(FIRE, 1.3)),
    (HUGE_FIRE, TimeOf(FIRE, 15.0)),
    (HUGE_FIRE, Mebibytes(100.0 * 3163.0 * 3163.0 / MEBIBYTE)),
];

const MEBIBYTE: f64 = 1024.0 * 1024.0;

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

    /// The time of `workload` over that of `other`, and its seconds. A machine's speed drifts, so the
    /// two run in turn, and the pair with the median ratio counts.
    fn ratio(&self, workload: &str, other: &str) -> Result<(f64, f64), Box<dyn Error>> {
        let (mut pairs, mut spent) = (Vec::new(), 0.0);
        while pairs.len().is_multiple_of(2) || (pairs.len() < MOST_REPEATS && spent < ROW_SECONDS) {
            let (reference, seconds) = (self.seconds(other)?, self.seconds(workload)?);
            pairs.push((seconds / reference, seconds));
            spent += reference + seconds;
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(pairs[pairs.len() / 2])
    }

    fn row(&self, workload: &str, goal: &Goal) -> Result<String, Box<dyn Error>> {
        let (measure, (found, seconds), bound, is_floor) = match *goal {
            TimeOf(LOOP, most) => ("loops".to_owned(), self.ratio(workload, LOOP)?, most, false),
            TimeOf(other, most) => {
                (format!("time over `{other}`"), self.ratio(workload, other)?, most, false)
            }
            SpeedUp(other, least) => {
                let (ratio, seconds) = self.ratio(workload, other)?;
                (format!("speed-up over `{other}`"), (1.0 / ratio, seconds), least, true)
            }
            Mebibytes(most) => {
                let seconds = self.seconds(workload)?;
                let stats: serde_json::Value =
                    serde_json::from_slice(&std::fs::read(self.scratch.path().join("stats.json"))?)?;
                let bytes = stats["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN);
                ("peak MiB".to_owned(), (bytes / MEBIBYTE, seconds), most.floor(), false)
            }
        };
        let (sign, is_met) = if is_floor { ('≥', found >= bound) } else { ('≤', found <= bound) };
        let decimals = (2.0 - found.log10().floor()).clamp(0.0, 4.0) as usize;
        let verdict = if is_met { "met" } else { "**missed**" };
        Ok(format!(
            "| `{workload}` | {seconds:.3} | {measure} | {found:.decimals$} | {sign} {bound} | {verdict} |"
        ))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/baselines");
    let baselines = std::env::var_os("WARPLINE_BASELINES").map_or_else(beside, PathBuf::from);
    let bench = Bench { baselines, scratch: tempfile::tempdir()? };
    println!("| workload | seconds | measure | found | target | |\n|---|---|---|---|---|---|");
    for (workload, goal) in ROWS {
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
