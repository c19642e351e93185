//! DEVStone against its closed forms.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;
use warpline_kernel::{Outcome, Time};

use super::shipped::{program, shipped};
use crate::running::run;

const KINDS: [&str; 4] = ["li", "hi", "ho", "homod"];

fn settings(kind: &str, width: u64, depth: u64) -> String {
    format!("model.kind={kind} model.width={width} model.depth={depth}")
}

fn outcome(settings: &str) -> Outcome {
    run(&shipped("devstone", settings), settings)
}

fn transitions(outcome: &Outcome) -> [u64; 2] {
    ["internal_transitions", "external_transitions"].map(|name| outcome.report.tallies[name])
}

/// Atomic models, and transitions of each sort.
fn closed_form(kind: &str, w: u64, d: u64) -> (u64, u64) {
    let (models, triangle) = ((w - 1) * (d - 1) + 1, w * (w - 1) / 2);
    let level = |k: u64| (1 + (k - 1) * (w - 1)) * triangle + (w - 1) * (w + (k - 1) * (w - 1));
    match kind {
        "li" => (models, models),
        "hi" | "ho" => (models, triangle * (d - 1) + 1),
        _ => ((w - 1 + triangle) * (d - 1) + 1, 1 + (1..d).map(level).sum::<u64>()),
    }
}

#[test]
fn the_counts_equal_the_closed_forms() {
    for kind in KINDS {
        for (width, depth) in [(1, 1), (1, 4), (5, 1), (2, 2), (2, 6), (3, 3), (7, 4), (4, 9), (12, 10)] {
            let (models, count) = closed_form(kind, width, depth);
            for more in ["", "devs.architecture=hierarchical", "model.preparation=0.5"] {
                let settings = format!("{} {more}", settings(kind, width, depth));
                let simulation = shipped("devstone", &settings);
                assert_eq!(u64::from(simulation.model().objects()), models, "{settings}");
                assert_eq!(transitions(&run(&simulation, &settings)), [count; 2], "{settings}");
            }
        }
    }
}

#[test]
fn each_link_of_a_chain_takes_the_preparation_time_and_work_changes_no_result() {
    let model = format!("{} model.preparation=0.25", settings("hi", 7, 3));
    let report = outcome(&model).report;
    assert_eq!(report.last_activity, Time::from_millis(6 * 250));
    assert_eq!(outcome(&format!("{model} model.internal_work=5 model.external_work=5")).report, report);
}

#[test]
fn depth_costs_messages_only_under_hierarchical_coordinators() {
    // Both have 61 atomic models.
    let messages = |architecture: &str| {
        [(31, 3), (3, 31)].map(|(width, depth)| {
            let settings = format!("{} devs.architecture={architecture}", settings("li", width, depth));
            outcome(&settings).counters.events_committed
        })
    };
    let ([flat_wide, flat_deep], [wide, deep]) = (messages("flat"), messages("hierarchical"));
    assert_eq!(flat_wide, flat_deep);
    // A level passes on at least the input, the output, and the @ and * of a round, with their replies.
    assert!(deep >= wide + 28 * 6, "{deep} against {wide}");
    assert!(deep > flat_deep, "{deep} against {flat_deep}");
}

#[test]
fn ten_thousand_levels_build_run_and_drop_on_a_small_stack() {
    let deep = || {
        for architecture in ["flat", "hierarchical"] {
            let settings = format!("{} devs.architecture={architecture}", settings("ho", 3, 10_000));
            assert_eq!(transitions(&outcome(&settings)), [closed_form("ho", 3, 10_000).1; 2]);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn the_written_ma_file_runs_to_the_same_counts_and_digest() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let stats = |arguments: &str| {
        assert_eq!(program(folder, 0, &format!("run {arguments} --out out"), b"").1, "");
        serde_json::from_slice::<Value>(&fs::read(folder.join("out/stats.json")).unwrap()).unwrap()
    };
    for (kind, more) in KINDS.into_iter().zip(["run.seed=1", "model.preparation=0.0015"].repeat(2)) {
        let flags = format!(" {} {more}", settings(kind, 5, 4)).replace(' ', " --set ");
        let (text, _) = program(folder, 0, &format!("write-ma devstone --events-out d.ev {flags}"), b"");
        fs::write(folder.join("d.ma"), text).unwrap();
        let written = stats("d.ma --events d.ev");
        assert_eq!(written["internal_transitions"], closed_form(kind, 5, 4).1);
        assert_eq!(written["external_transitions"], closed_form(kind, 5, 4).1);
        assert_eq!(written["digest"], stats(&format!("devstone {flags}"))["digest"]);
    }
}

#[test]
fn a_model_too_large_for_memory_is_refused() {
    let arguments = "run devstone --set model.kind=homod --set model.width=1000000";
    assert!(program(".".as_ref(), 2, arguments, b"").1.contains("lower model.width"));
}
