//! A run whose committed time stands still says what holds it back.

use super::background::Background;
use crate::command_line::folder::{Folder, assert_has};

#[test]
fn a_stalled_run_names_the_lp_and_the_object() {
    let folder = Folder::new();
    // Its first instant takes an hour.
    let model =
        "phold --set model.objects=1 --set model.population=3600 --set model.mean=0 --set model.work=1e6";
    for config in ["sequential", "cmb", "timewarp", "ltw"] {
        let arguments = format!("run {model} --config {config}.toml --set run.stall_warning=500ms");
        let errors = Background::start(&folder, &arguments).await_error("object 0 at 00:00:00:100");
        assert_has(&errors, &["warning: the committed time has stood at", "LP 0 holds it back"]);
    }
}
