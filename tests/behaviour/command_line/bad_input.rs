//! Bad input gives status 2, the place and the likely fix.

use super::folder::{BELT, Folder, assert_has};

#[test]
fn a_misspelt_config_key_is_shown_with_its_line_and_the_right_name() {
    let folder = Folder::new();
    folder.write("my.toml", "[run]\nlps = 2\n\n[model]\nsise = 30\n");
    folder.refuses("run fire --config my.toml", &["my.toml:5", "sise = 30", "did you mean `size`?"]);
    folder.refuses("run fire --set protocol.type=ltx", &["--set", "did you mean `ltw`?"]);
    folder.refuses("run belt.ma --set model.size=3", &["unknown key `size`"]);
}

#[test]
fn a_missing_file_or_model_is_named_with_the_nearest_one() {
    let folder = Folder::new();
    folder.write("load.ev", "");
    folder.refuses("run blet.ma", &["`blet.ma`", "did you mean `belt.ma`?"]);
    folder.refuses("run fier", &["`fier`", "did you mean `fire`?"]);
    folder.refuses("run fire --config lwt.toml", &["`lwt.toml`", "did you mean `ltw.toml`?"]);
    folder.refuses("run belt.ma --events laod.ev", &["`laod.ev`", "did you mean `load.ev`?"]);
}

#[test]
fn a_syntax_error_in_a_rule_is_shown_with_its_line() {
    let folder = Folder::new();
    folder.write("belt.ma", BELT.replace("{ t }", "{ truecont = 1 }"));
    folder.refuses("run belt.ma", &["belt.ma:25", "did you mean `truecount`?"]);
    folder.write("belt.ma", BELT.replace("= ? }", "= }"));
    folder.refuses("run belt.ma", &["belt.ma:24", "rule : 0 100"]);
}

#[test]
fn a_parameter_out_of_range_is_refused_with_the_range() {
    let folder = Folder::new();
    for (model, setting, range) in [
        ("fire", "size=0", "from 1 to"),
        ("fire", "size=4000000000", "from 1 to"),
        ("life", "density=nan", "from 0 to 1"),
        ("phold", "objects=0", "from 1 to"),
        ("phold", "population=4000000000", "from 0 to"),
        ("phold", "lookahead=-1", "from 0 to"),
        ("belt.ma", "quantum=-1", "from 0 to"),
    ] {
        folder.refuses(&format!("run {model} --set model.{setting}"), &[setting, range]);
    }
}

#[test]
fn bad_usage_is_refused() {
    let folder = Folder::new();
    folder.write("load.ev", "00:00:00:120 load 7");
    folder.refuses("run fire --trace", &["--out"]);
    folder.refuses("run fire --until 10", &["`10` is not a time", "30s"]);
    folder.refuses("run phold --events load.ev", &["no input ports"]);
}

#[test]
fn a_model_s_warnings_are_bounded_in_number() {
    let folder = Folder::new();
    let doubtful = BELT.replace("{ t }", "{ ? }").replace("(2,3)", "(20,3)");
    folder.write("belt.ma", doubtful);
    let (_, errors) = folder.exits(0, "run belt.ma");
    assert_eq!(errors.lines().filter(|line| line.starts_with("warning: belt(")).count(), 10);
    assert_has(&errors, &["30 more"]);
}

#[test]
fn a_bad_value_for_a_plug_in_is_explained_in_one_plain_line() {
    let error =
        warpline_kernel::Config::from_settings(&["state.type=periodic", "state.period=0"]).err().unwrap();
    let expected =
        "bad value for state.period: expected a whole number from 1 to 4294967295, found integer `0`";
    assert_eq!(error.message(), expected);
}
