//! The digest follows the model and the seed, and nothing else.

use serde_json::Value;

use super::folder::Folder;

const FIRE: &str = "fire --set model.size=12";
const LIFE: &str = "life --set model.size=10 --until 1s";
const PHOLD: &str = "phold --set model.objects=32 --set model.population=4 --until 10s";

fn rollbacks(stats: &Value) -> u64 {
    stats["rollbacks_primary"].as_u64().unwrap()
}

fn gives_one_digest_twenty_times_and_rolls_back(model: &str) {
    let folder = Folder::new();
    let digest = folder.stats(model)["digest"].clone();
    for protocol in ["timewarp", "ltw"] {
        let run = |lps: u32, more: &str| {
            let stats = folder.stats(&format!("{model} --config {protocol}.toml --set run.lps={lps} {more}"));
            assert_eq!(stats["digest"], digest, "{protocol} on {lps} LPs {more}");
            rollbacks(&stats)
        };
        let on_threads: u64 = (0..20).flat_map(|_| [1, 2, 3, 8]).map(|lps| run(lps, "")).sum();
        // Any one run on threads may happen to need no rollback. On the simulated cluster that is no matter of luck.
        assert!(on_threads > 0, "{protocol} never rolled back on threads");
        for lps in [2, 3, 8] {
            assert!(run(lps, "--set run.transport=simulated") > 0, "{protocol} on {lps} LPs");
        }
    }
}

#[test]
fn fire_gives_one_digest_under_every_protocol_and_lp_count() {
    gives_one_digest_twenty_times_and_rolls_back(FIRE);
}

#[test]
fn life_gives_one_digest_under_every_protocol_and_lp_count() {
    gives_one_digest_twenty_times_and_rolls_back(LIFE);
}

#[test]
fn phold_gives_one_digest_under_every_protocol_and_lp_count() {
    gives_one_digest_twenty_times_and_rolls_back(PHOLD);
}

#[test]
fn another_size_or_seed_gives_another_digest() {
    let folder = Folder::new();
    for (model, change) in [(FIRE, "model.size=13"), (LIFE, "run.seed=2"), (PHOLD, "run.seed=2")] {
        assert_ne!(folder.stats(model)["digest"], folder.stats(&format!("{model} --set {change}"))["digest"]);
    }
}

#[test]
fn the_digest_is_the_same_with_and_without_a_trace() {
    let folder = Folder::new();
    for model in [FIRE, LIFE, PHOLD] {
        for config in ["sequential.toml", "ltw.toml"] {
            let digest = |more| folder.stats(&format!("{model} --config {config} {more}"))["digest"].clone();
            assert_eq!(digest(""), digest("--trace"), "{model} under {config}");
        }
    }
}
