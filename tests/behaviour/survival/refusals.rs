//! A run that cannot go on, or cannot start, says why and leaves its folder as it was.

use std::fs;

use super::{NOISE, contents, workplace};
use crate::command_line::folder::Folder;

const CHECKPOINT: &str = "out/checkpoint.bin";

fn with_checkpoint() -> Folder {
    let folder = workplace();
    folder.prints(&format!("run {NOISE} --until 1s --checkpoint-every 1h --out out"));
    folder
}

#[track_caller]
fn refuses(folder: &Folder, arguments: &str, reason: &str) {
    let before = contents(folder, "out");
    folder.refuses(arguments, &[reason]);
    assert!(contents(folder, "out") == before, "{arguments} changed the folder");
}

#[test]
fn a_damaged_checkpoint_is_refused_with_the_damage() {
    let folder = with_checkpoint();
    let whole = fs::read(folder.path(CHECKPOINT)).unwrap();
    let flipped = |index: usize| {
        let mut bytes = whole.clone();
        bytes[index] ^= 2;
        bytes
    };
    let cut =
        [0, 7, 22, 30, whole.len() / 2, whole.len() - 1].map(|end| (whole[..end].to_vec(), "is truncated"));
    for (bytes, reason) in cut.into_iter().chain([
        (flipped(0), "is not a Warpline checkpoint"),
        (flipped("warpline checkpoint\n".len()), "has format 3"),
        (flipped(whole.len() / 2), "its checksum does not match"),
        (flipped(whole.len() - 1), "its checksum does not match"),
    ]) {
        folder.write(CHECKPOINT, bytes);
        refuses(&folder, "resume out", reason);
    }
}

#[test]
fn another_seed_parameter_or_model_file_is_refused_by_name() {
    let folder = with_checkpoint();
    refuses(&folder, "resume out --set run.seed=6", "its run.seed is 5, not 6");
    folder.write("coarse.toml", "[model]\nquantum = 0.5");
    refuses(&folder, "resume out --config coarse.toml", "its model.quantum is 0.0, not 0.5");
    for (name, from, to) in [("noise.ev", "load 8", "load 3"), ("noise.ma", "(0,1) }", "(0,2) }")] {
        folder.write(name, folder.read(name).replace(from, to));
        refuses(&folder, "resume out", &format!("{name}` has changed"));
    }
}

#[test]
fn the_checkpoint_of_another_run_is_refused() {
    let folder = with_checkpoint();
    for (other, reason) in [
        ("phold --set model.objects=4".to_owned(), "the checkpoint is from another model: it is of `phold`"),
        (format!("{NOISE} --set run.seed=6"), "`out/trace.csv` is not what the checkpoint's run wrote"),
    ] {
        folder.prints(&format!("run {other} --until 1s --checkpoint-every 1h --out other"));
        fs::copy(folder.path("other/checkpoint.bin"), folder.path(CHECKPOINT)).unwrap();
        refuses(&folder, "resume out", reason);
    }
}

#[test]
fn a_trace_that_is_cut_short_or_gone_is_refused() {
    let folder = with_checkpoint();
    folder.write("out/trace.csv", &folder.read("out/trace.csv")[..100]);
    refuses(&folder, "resume out", "cut short");
    fs::remove_file(folder.path("out/trace.csv")).unwrap();
    refuses(&folder, "resume out", "`out/trace.csv` cannot be read");
}

#[test]
fn a_start_that_the_kernel_refuses_leaves_the_earlier_results() {
    let folder = with_checkpoint();
    refuses(&folder, "resume out --until 500ms", "after the end time");
    refuses(&folder, "run phold --config notime.toml --out out", "synchronis");
}

#[test]
fn a_new_run_leaves_no_checkpoint_of_the_last() {
    let folder = with_checkpoint();
    folder.stats("belt.ma");
    refuses(&folder, "resume out", "`out` holds no checkpoint");
}

#[test]
fn a_folder_in_the_place_of_a_result_is_found_before_the_run() {
    let folder = workplace();
    folder.write("out/stats.json/notes.txt", "mine");
    folder.refuses("run phold --until infinity --out out", &["cannot write", "stats.json"]);
}

#[test]
fn checkpoints_need_a_folder_and_an_interval() {
    let folder = workplace();
    folder.refuses("run belt.ma --checkpoint-every 1s", &["--out"]);
    folder.refuses("run belt.ma --checkpoint-every 0s --out out", &["longer than zero"]);
}
