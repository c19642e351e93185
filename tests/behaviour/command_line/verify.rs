//! `warpline verify` on models that keep the promise.

use super::folder::{BELT, Folder, assert_has};

#[test]
fn every_shipped_model_passes_and_the_heading_says_at_what_size() {
    let folder = Folder::new();
    for (model, size) in [("fire", "model.size="), ("life", "model.size="), ("phold", "model.objects=")] {
        let report = folder.prints(&format!("verify {model}"));
        assert_has(report.lines().next().unwrap(), &[model, size, "until"]);
        assert_has(&report, &["\ntimewarp ", "\nltw ", "\ncmb ", "simulated", "threads", " 0 at fault"]);
    }
}

#[test]
fn the_user_s_end_time_settings_and_events_are_those_verified() {
    let folder = Folder::new();
    folder.write("load.ev", "00:00:00:120 load 7");
    for model in ["belt.ma --events load.ev --until 200ms", "life --set model.size=5 --until 300ms"] {
        let digest = folder.stats(model)["digest"].as_str().unwrap().to_owned();
        let report = folder.prints(&format!("verify {model} --set protocol.type=ltw"));
        assert_has(&report, &[&digest, "hierarchical"]);
        assert!(!report.contains("timewarp"));
    }
}

#[test]
fn a_model_that_fails_is_no_pass() {
    let folder = Folder::new();
    folder.write("belt.ma", BELT.replace("{ t }", "{ time < 200 }"));
    assert_has(&folder.exits(1, "verify belt.ma --set protocol.type=ltw").1, &["failed at 00:00:00:200"]);
}
