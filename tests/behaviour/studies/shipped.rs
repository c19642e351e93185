//! The studies in `configs/studies`.

use std::fs;
use std::path::{Path, PathBuf};

use super::lab::{Lab, number};
use crate::running::warpline;

fn studies() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../configs/studies")
}

#[test]
fn the_study_of_state_saving_shows_that_mtss_saves_fewer_states() {
    let lab = Lab::new("");
    warpline()
        .arg("sweep")
        .arg(studies().join("state-saving.toml"))
        .arg("--out")
        .arg(lab.path("out"))
        .assert()
        .success();
    let rows = lab.rows();
    let saved = |state: &str| {
        let row = rows.iter().find(|row| row["state.type"] == state && row["run.lps"] == "1");
        number(row.unwrap(), "states_saved")
    };
    assert!(saved("mtss") < 0.6 * saved("copy"));
}

/// A sweep loads every case before it looks at its folder, so a taken folder stops it just then.
#[test]
fn every_shipped_study_loads() {
    let files: Vec<_> = fs::read_dir(studies()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 5);
    for file in files {
        let lab = Lab::new(&fs::read_to_string(file).unwrap());
        lab.write("out/results.csv", "");
        lab.sweep(2, &["would overwrite"]);
    }
}
