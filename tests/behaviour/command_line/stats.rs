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
        for key in ["digest", "config", "modelled"].into_iter().chain(COUNTERS.split_whitespace()) {
            assert_eq!(again[key], first[key], "{key}");
        }
    }
}

#[test]
fn the_papers_metrics_are_means_over_the_lps() {
    let stats = Folder::new().stats(
        "fire --set model.size=12 --config ltw.toml --set run.lps=3 --set run.transport=simulated \
         --set protocol.direct_calls=false --set protocol.use_lookahead=false",
    );
    let count = |key: &str| stats[key].as_f64().unwrap();
    for (name, total) in [
        ("PEE", count("events_executed") - count("volatile_events")),
        ("VEE", count("volatile_events")),
        ("SS", count("states_saved")),
        ("OPT-SK", count("states_skipped")),
        ("PriRB", count("rollbacks_primary")),
        ("SecRB", count("rollbacks_secondary")),
        ("RB", count("rollbacks_primary") + count("rollbacks_secondary")),
        ("EI", count("events_annihilated")),
        ("ER", count("persistent_events_rolled_back")),
    ] {
        assert!(total > 0.0 && (stats["paper"][name].as_f64().unwrap() * 3.0 - total).abs() < 1e-6, "{name}");
    }
    for name in ["PQLen", "VQLen", "FCT"] {
        assert!(stats["paper"][name].as_f64().unwrap() > 0.0, "{name}");
    }
    assert_eq!(stats["paper"]["T"], stats["modelled"]["run_seconds"]);
    assert!((count("efficiency") - count("events_committed") / count("events_executed")).abs() < 1e-9);
}

#[test]
fn a_conservative_run_reports_its_null_messages_and_its_waiting() {
    let stats = Folder::new().stats("phold --until 1s --config cmb.toml --set run.transport=simulated");
    let count = |key: &str| stats[key].as_f64().unwrap();
    let (null, real) = (count("null_messages"), count("remote_messages"));
    assert!(null > 0.0 && (count("null_message_ratio") - null / (null + real)).abs() < 1e-9);
    assert!(count("blocked_seconds") > 0.0);
    assert_eq!((count("efficiency"), count("state_saving_seconds")), (1.0, 0.0));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_and_processor_use_are_measured() {
    let stats = Folder::new().stats("fire --set model.size=30");
    let figure = |key: &str| stats[key].as_f64().unwrap();
    assert!(
        figure("mean_memory_bytes") > 1e6 && figure("mean_memory_bytes") <= 1.1 * figure("peak_memory_bytes")
    );
    assert!(figure("cpu_seconds") > 0.0 && figure("cpu_percent") > 0.0);
}

#[test]
fn messages_by_type_are_in_the_file_and_not_in_the_summary() {
    let folder = Folder::new();
    assert_eq!(folder.stats("belt.ma")["tallies"]["messages_initialise"], 6);
    assert!(!folder.prints("run belt.ma").contains("messages"));
}

#[test]
fn the_critical_path_is_found_on_request() {
    let folder = Folder::new();
    let apart = "phold --until 20s --config cmb.toml --set model.objects=64 --set model.remote=0";
    assert!(folder.stats(apart)["critical_path"].is_null());
    // With no event between the LPs, the path is the busier LP's work.
    let stats = folder.stats(&format!("{apart} --set report.critical_path=true"));
    let busier =
        stats["lps"].as_array().unwrap().iter().filter_map(|lp| lp["events_committed"].as_u64()).max();
    assert_eq!(stats["critical_path"]["length"].as_u64(), busier);
    assert_eq!(stats["critical_path"]["events"], stats["events_committed"]);
}
