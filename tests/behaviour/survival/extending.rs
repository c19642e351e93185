//! A run with checkpoints leaves one at its end time, from which it can be taken further.

use std::fs;

use super::{NOISE, assert_as_unbroken, stats, workplace};
use crate::running::warpline;

const KEEP: &str = "--checkpoint-every 1h --out out";

#[test]
fn shipped_models_go_on_under_one_protocol_after_another() {
    let folder = workplace();
    for (model, times) in [
        ("fire --set model.size=12", ["600s", "1200s", "1800s"]),
        ("life --set model.size=8", ["150ms", "300ms", "700ms"]),
        ("synapsin --set model.size=8", ["150ms", "300ms", "700ms"]),
        ("factory", ["20s", "50s", "200s"]),
    ] {
        folder.prints(&format!("run {model} --trace --until {} --config cmb.toml {KEEP}", times[0]));
        folder.prints(&format!("resume out --until {} --set protocol.type=notime", times[1]));
        folder.prints(&format!("resume out --until {} --config ltw.toml --set run.lps=3", times[2]));
        assert_as_unbroken(&folder, "out", &format!("{model} --trace --until {}", times[2]));
    }
}

#[test]
fn the_legs_counters_add_up_over_any_number_of_lps() {
    let (folder, model) = (workplace(), "phold --set model.objects=16");
    folder.prints(&format!("run {model} --until 5s --config timewarp.toml --set run.lps=3 {KEEP}"));
    let first = stats(&folder, "out");
    folder.prints("resume out --until 9s --config cmb.toml");
    let both = stats(&folder, "out");
    assert_eq!(both["states_saved"], first["states_saved"]);
    assert!(both["run_seconds"].as_f64() > first["run_seconds"].as_f64());
    let lps = both["lps"].as_array().unwrap();
    let committed: u64 = lps.iter().map(|lp| lp["events_committed"].as_u64().unwrap()).sum();
    assert_eq!((lps.len(), &both["events_committed"]), (2, &committed.into()));
    assert_eq!(folder.stats(&format!("{model} --until 9s"))["events_committed"], committed);
}

#[test]
fn a_run_goes_on_from_another_working_directory() {
    let folder = workplace();
    folder.write("noise.par", "0 : belt(0,0)..(0,2)\n1 : belt(1,0)..(1,2)");
    let strategy = "--config ltw.toml --set partition.type=file --set partition.path=noise.par";
    folder.prints(&format!("run {NOISE} --until 1s {strategy} {KEEP}"));
    warpline().current_dir(folder.path("out")).args(["resume", ".", "--until", "2s"]).assert().success();
    assert_as_unbroken(&folder, "out", &format!("{NOISE} --until 2s"));
}

#[test]
fn a_run_that_was_moved_with_its_model_goes_on() {
    let (old, new) = (workplace(), workplace());
    old.prints(&format!("run {NOISE} --until 1s {KEEP}"));
    fs::rename(old.path("out"), new.path("out")).unwrap();
    drop(old);
    new.prints("resume out --until 2s");
    assert_as_unbroken(&new, "out", &format!("{NOISE} --until 2s"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_checkpoint_that_cannot_be_written_is_an_error_and_the_last_one_still_serves() {
    let folder = workplace();
    folder.prints(&format!("run {NOISE} --until 1s {KEEP}"));
    std::os::unix::fs::symlink("/dev/full", folder.path("out/checkpoint.bin.partial")).unwrap();
    let errors = folder.exits(1, "resume out --until 3s").1;
    assert!(errors.contains("cannot write `out/checkpoint.bin`: No space left"), "{errors}");
    assert_eq!(folder.names_in("out"), ["checkpoint.bin", "outputs.out.partial", "trace.csv.partial"]);
    folder.prints("resume out --until 2s");
    assert_as_unbroken(&folder, "out", &format!("{NOISE} --until 2s"));
}
