//! The `fire` program is `warpline run fire`, and the library gives the same model.

use std::process::Command;

use warpline_kernel::Config;

#[test]
fn fire_runs_the_shipped_model_with_a_built_in_config_in_an_empty_folder() {
    let config = Config::from_settings(&["model.size=20"]).unwrap();
    let outcome = apps::models::simulation("fire", &config).unwrap().run(&config, &mut ()).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let mut fire = Command::new(env!("CARGO_BIN_EXE_fire"));
    let output =
        fire.current_dir(&folder).args(["--config", "ltw.toml", "--set", "model.size=20"]).output().unwrap();
    let summary = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success());
    for part in ["ltw on 2 LPs", "cells burnt   400\n", &format!("{:016x}", outcome.report.digest)] {
        assert!(summary.contains(part), "`{part}` is not in:\n{summary}");
    }
}
