//! A folder that does not hold a whole, traced run gets a message that says why.

use std::fs;

use super::runs::{BELT, Runs};

#[track_caller]
fn assert_says(runs: &Runs, status: i32, arguments: &str, part: &str) {
    let said = runs.exits(status, arguments);
    assert!(said.contains(part), "`{part}` is not in:\n{said}");
}

#[test]
fn a_missing_untraced_or_unfinished_run_is_told_apart() {
    let runs = Runs::new();
    assert_says(&runs, 2, "view out", "there is no folder `out`");
    assert_says(&runs, 2, "view .", "holds no run");
    runs.exits(0, "run belt.ma --out out");
    assert_says(&runs, 2, "view out", "was not traced");
    fs::rename(runs.path("out/stats.json"), runs.path("out/stats.json.partial")).unwrap();
    assert_says(&runs, 2, "view out", "has not finished");
}

#[test]
fn a_new_run_leaves_no_page_of_the_earlier_one() {
    let runs = Runs::new();
    let (page, scene) = (runs.view("belt.ma"), runs.path("out/scene.json"));
    assert!(page.exists() && scene.exists());
    runs.exits(0, "run belt.ma --out out");
    assert!(!page.exists() && !scene.exists());
}

#[test]
fn a_failed_run_is_shown_up_to_its_failure() {
    let runs = Runs::new();
    runs.write("belt.ma", &BELT.replace("100 { t }", "100 { time < 200 }"));
    runs.exits(1, "run belt.ma --out out --trace");
    assert_says(&runs, 0, "view out", "the run failed");
    let data = runs.data();
    assert!(data["warnings"][0].as_str().unwrap().contains("failed at 00:00:00:200"));
    assert_eq!(data["frames"][1]["label"], "00:00:00:100");
}

#[test]
fn a_damaged_trace_is_refused_with_its_line() {
    let runs = Runs::new();
    runs.view("belt.ma");
    let trace = runs.read("out/trace.csv");
    for (row, cause) in [
        ("soon,a,out,1", "`soon` is not a time"),
        ("0,a,out,1", "the rows are out of order"),
        ("900,a,out", "a row should have 4 fields"),
        ("900,\"belt(2,0)\",out,1", "`belt` has no cell (2,0)"),
        ("900,\"belt(0,0)\",out,hot", "a cell cannot hold `hot`"),
    ] {
        runs.write("out/trace.csv", &format!("{trace}{row}\n"));
        assert_says(&runs, 2, "view out", &format!("line {}: {cause}", trace.lines().count() + 1));
    }
    runs.write("out/trace.csv", &trace.replace(',', ";"));
    assert_says(&runs, 2, "view out", "line 1: the heading should be");
}

#[test]
fn a_damaged_or_newer_scene_is_refused() {
    let runs = Runs::new();
    runs.view("belt.ma");
    let scene = runs.read("out/scene.json");
    for (damaged, cause) in [
        (scene.replace("\"format_version\":1", "\"format_version\":2"), "has format 2"),
        (scene.replace("[2,3]", "[4294967296,4294967296]"), "does not fit its shape"),
        (scene.replace("[2,3]", "[60000,60000]").replace("[[0,6]]", "[[0,3600000000]]"), "too large to view"),
        (scene[..40].to_owned(), "line 1 column 40"),
    ] {
        runs.write("out/scene.json", &damaged);
        assert_says(&runs, 2, "view out", cause);
    }
}

#[test]
fn a_bad_palette_is_an_error_only_if_it_was_asked_for() {
    let runs = Runs::new();
    runs.write("Belt.PAL", "[0;1] red\n");
    runs.view("belt.ma");
    assert_says(&runs, 0, "view out", "`Belt.PAL` is not used");
    assert_says(&runs, 2, "view out --palette Belt.PAL", "Belt.PAL:1");
}

#[test]
fn a_picture_needs_a_cell_space_and_overwrites_no_input() {
    let runs = Runs::new();
    runs.view("belt.ma");
    assert_says(&runs, 2, "view out --png out/trace.csv", "would overwrite");
    runs.view("phold --until 1s");
    assert_says(&runs, 2, "view out --gif all.gif", "no cell space");
}
