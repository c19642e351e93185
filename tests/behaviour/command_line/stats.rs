//! `stats.json` has what scripts rely on.

use serde_json::json;

use super::folder::{BELT, Folder, assert_has};

const COUNTERS: &str = "events_executed events_committed events_rolled_back volatile_events states_saved \
    rollbacks_primary rollbacks_secondary anti_messages null_messages remote_messages \
    internal_transitions external_transitions";

#[test]
fn every_counter_is_there_and_is_the_sum_over_the_lps() {
    for model in ["fire --set model.size=10", "phold --until 1s"] {
        let stats = Folder::new().stats(&format!("{model} --config ltw.toml --set run.lps=3"));
        let lps = stats["lps"].as_array().unwrap();
        assert_eq!(lps.len(), 3);
        for key in COUNTERS.split_whitespace() {
            assert_eq!(stats[key], lps.iter().map(|lp| lp[key].as_u64().unwrap()).sum::<u64>(), "{key}");
        }
        assert_eq!(stats["internal_transitions"] == 0, model.starts_with("phold"));
        assert_eq!((&stats["format_version"], &stats["modelled"]), (&json!(1), &json!(null)));
        let digest = stats["digest"].as_str().unwrap();
        assert!(digest.len() == 16 && u64::from_str_radix(digest, 16).is_ok(), "{digest}");
        assert!(stats["setup_seconds"].is_f64() && stats["run_seconds"].is_f64());
        assert!(!cfg!(target_os = "linux") || stats["peak_memory_bytes"].as_u64().unwrap() > 1 << 20);
    }
}

#[test]
fn the_stop_reason_tells_an_end_time_from_an_end_of_events() {
    let folder = Folder::new();
    assert_eq!(folder.stats("belt.ma --until 299ms")["stop_reason"], "end-time");
    assert_eq!(folder.stats("belt.ma --until 300ms")["stop_reason"], "no-events");
}

#[test]
fn a_failed_model_gives_status_1_and_whole_files() {
    let folder = Folder::new();
    folder.write("belt.ma", BELT.replace("{ t }", "{ time < 200 }"));
    let (_, errors) = folder.exits(1, "run belt.ma --config ltw.toml --out out --trace");
    assert_has(&errors, &["error: belt(0,1) failed at 00:00:00:200"]);
    assert_has(&folder.read("out/stats.json"), &["\"stop_reason\": \"error\"", "belt(0,1) failed"]);
    assert!(folder.read("out/trace.csv").ends_with("200,\"belt(0,2)\",out,1\n"));
}

#[test]
fn the_resolved_config_repeats_the_run() {
    let folder = Folder::new();
    folder.write("load.ev", "00:00:00:120 load 7");
    for model in ["life --set model.size=9 --set model.density=0.5", "belt.ma --events load.ev"] {
        let strategy =
            "--config ltw.toml --set run.transport=simulated --set cluster.seed=5 --set run.seed=8";
        let first = folder.stats(&format!("{model} {strategy} --until 700ms"));
        assert_eq!(first["config"]["devs"]["architecture"], "flat");
        assert!(first["modelled"]["speed_up"].is_f64());

        folder.write("again.toml", toml::to_string(&first["config"]).unwrap());
        let text = |key: &str| first[key].as_str();
        let events = text("events_file").map_or(String::new(), |file| format!("--events {file}"));
        let (model, until) = (text("model").unwrap(), text("until").unwrap());
        let again = folder.stats(&format!("{model} --config again.toml --until {until} {events}"));
        for key in ["digest", "config", "lps", "modelled"] {
            assert_eq!(again[key], first[key], "{key}");
        }
    }
}
