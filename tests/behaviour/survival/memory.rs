//! `run.memory_limit` holds back an LP that races, and ends a model that outgrows it.

use super::stats;
use crate::command_line::folder::{Folder, assert_has};

const LIMIT: u64 = 48 << 20;

/// Two LPs that exchange no event, so nothing rolls the faster one back.
const RACE: &str = "phold --set model.objects=2 --set model.remote=0 --set model.lookahead=0 --until 25000s";
/// One LP is far slower, and the protocol's own bound on history is out of the way.
const SKEW: &str = "--set run.lps=2 --set run.transport=simulated --set cluster.skew=1000 \
                    --set protocol.history_budget=1000000000";

#[test]
fn an_lp_that_races_ahead_waits_within_the_limit_and_finishes() {
    let folder = Folder::new();
    let digest = folder.stats(RACE)["digest"].clone();
    for protocol in ["timewarp", "ltw"] {
        let peak = |limit: u64, work: u8| {
            let limit = format!("--set run.memory_limit={}KiB --set model.work={work}", limit >> 10);
            folder.prints(&format!("run {RACE} {SKEW} --set protocol.type={protocol} {limit} --out out"));
            assert_eq!(stats(&folder, "out")["digest"], digest);
            stats(&folder, "out")["peak_memory_bytes"].as_u64().unwrap()
        };
        // Memory is looked at now and then, so on a loaded machine it must not grow too fast.
        let (free, limited) = (peak(20 * LIMIT, 0), peak(LIMIT, 3));
        assert!(limited <= LIMIT && LIMIT < free, "{protocol}: {limited} bytes, and {free} with room");
    }
}

#[test]
fn a_model_that_outgrows_the_limit_gets_an_error_and_leaves_nothing_that_looks_complete() {
    let folder = Folder::new();
    let model = "phold --set model.objects=100000 --set run.memory_limit=32MiB";
    for config in ["sequential", "cmb", "timewarp", "ltw"] {
        let errors = folder.exits(1, &format!("run {model} --config {config}.toml --out out")).1;
        assert_has(&errors, &["out of memory", "run.memory_limit allows 32"]);
        assert!(!folder.path("out/stats.json").exists());
    }
}
