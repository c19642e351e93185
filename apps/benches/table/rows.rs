//! The workloads of the table, and what each aims at.

/// In place of the arguments of `warpline run`: PHOLD as a bare loop over a binary heap.
pub(crate) const LOOP: &str = "loop";

/// A bound of 0 is none: the row is there to compare with.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// The time over that of another workload.
    TimeOf(&'static str, f64),
    /// That workload's time over this one's.
    SpeedUp(&'static str, f64),
    /// The time beside one busy thread over the time alone.
    BesideBusy(f64),
    Mebibytes(f64),
}
use Goal::{BesideBusy, Mebibytes, SpeedUp, TimeOf};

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

const SPECULATIVE: &str = "timewarp.toml protocol.use_lookahead=false";
const NO_LOOKAHEAD: &str = "phold lookahead=0 mean=1 --until 500s";
const LARGE: &str = "phold lookahead=0 mean=1 objects=65536 --until 8s";
const SPARSE: &str = "phold lookahead=0 mean=1 objects=64 population=1 remote=0.5 --until 50000s";
const STATEFUL: &str = "phold state=4096 --until 300s";
const QUEUES: &str = "queues tandems=64 --until 20000s";

/// Under Time Warp with no use of lookahead: a workload, its state manager, and the speed-up that is aimed at.
const TIME_WARP: &[(&str, &str, f64)] = &[
    ("phold", "copy", 1.3),
    (NO_LOOKAHEAD, "copy", 1.3),
    (LARGE, "copy", 1.5),
    (SPARSE, "copy", 0.8),
    ("pcs", "adaptive", 1.8),
    (QUEUES, "periodic", 1.4),
    ("torus", "adaptive", 1.4),
    ("epidemic", "periodic", 1.4),
];

/// The same with the adaptive throttle alone, where the model helps to undo its events.
const UNDOING: &[(&str, &str, f64)] = &[
    (QUEUES, "reverse", 1.4),
    ("torus", "reverse", 1.4),
    ("phold state=64 --until 300s", "reverse", 0.0),
    (STATEFUL, "reverse", 1.3),
    ("phold state=65536 --until 300s", "reverse", 0.0),
    ("phold state=64 --until 300s", "incremental", 0.0),
    (STATEFUL, "incremental", 1.3),
    ("phold state=65536 --until 300s", "incremental", 0.0),
];

/// Each row's arguments for `warpline run`, and its goal. A word such as `size=9` is a key of `[model]`, and
/// a `.ma` file is among the baselines.
pub(crate) fn all() -> Vec<(String, Goal)> {
    let speculative = |model: &str, state: &str| format!("{model} {SPECULATIVE} state.type={state}");
    let mut rows = Vec::new();
    for &(model, state, aim) in TIME_WARP {
        rows.push((speculative(model, state), SpeedUp(model, aim)));
        rows.push((format!("{model} timewarp-published.toml state.type={state}"), SpeedUp(model, 0.0)));
    }
    rows.extend(UNDOING.iter().map(|&(model, state, aim)| (speculative(model, state), SpeedUp(model, aim))));
    rows.extend([
        (speculative("phold", "copy"), TimeOf(LOOP, 0.8)),
        (speculative(STATEFUL, "adaptive"), TimeOf(LOOP, 0.45)),
        (speculative("pcs", "adaptive"), TimeOf(LOOP, 0.5)),
        (speculative("phold objects=16 --until 10000s", "copy"), BesideBusy(3.0)),
        ("phold btb.toml".to_owned(), SpeedUp("phold", 0.0)),
    ]);
    for (model, aim) in [(FIRE, 1.2), (LIFE, 0.7)] {
        let ltw = format!("{model} ltw.toml protocol.use_lookahead=false");
        rows.extend([(ltw.clone(), SpeedUp(model, aim)), (ltw + " throttle.type=none", SpeedUp(model, 0.0))]);
    }
    rows.extend(OTHERS.iter().map(|&(workload, goal)| (workload.to_owned(), goal)));
    rows
}

const OTHERS: &[(&str, Goal)] = &[
    ("phold", TimeOf(LOOP, 1.0)),
    ("phold cmb.toml", TimeOf(LOOP, 0.8)),
    ("phold timewarp.toml", TimeOf(LOOP, 0.8)),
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
    ("queues ltw.toml", TimeOf("queues", 1.1)),
    ("pcs ltw.toml", TimeOf("pcs", 1.1)),
    ("fire size=300 ltw-published.toml", SpeedUp("fire size=300 timewarp-published.toml", 1.0)),
    (FIRE_LTW, SpeedUp(FIRE, 1.3)),
    ("fire size=1000 timewarp.toml", Mebibytes(1500e6 / MEBIBYTE)),
    (FIRE_LTW, Mebibytes(1024.0)),
    ("fire size=1000 ltw.toml run.lps=1", TimeOf(FIRE, 1.3)),
    (HUGE_FIRE, TimeOf(FIRE, 15.0)),
    (HUGE_FIRE, Mebibytes(100.0 * 3163.0 * 3163.0 / MEBIBYTE)),
];

pub(crate) const MEBIBYTE: f64 = 1024.0 * 1024.0;
