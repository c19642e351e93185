//! The shipped configs, and how a config is found.

use std::fs;
use std::path::Path;

use super::folder::{Folder, assert_has};

#[test]
fn every_file_in_configs_is_built_in_and_gives_the_sequential_digest() {
    let folder = Folder::new();
    let configs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../configs");
    let mut paths: Vec<_> = fs::read_dir(configs).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.is_file());
    assert!(paths.len() >= 8);
    let list = folder.prints("list");
    for path in paths {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert_has(&list, &[name]);
        folder.write("copy.toml", fs::read(&path).unwrap());
        for model in ["fire --set model.size=14", "life --set model.size=8 --until 1s"] {
            let [file, built_in] =
                ["copy.toml", name].map(|config| folder.stats(&format!("{model} --config {config}")));
            assert_eq!(file["digest"], folder.stats(model)["digest"], "{name}");
            assert_eq!(file["config"], built_in["config"], "{name}");
            assert_eq!(file["config"]["run"]["lps"], if name == "sequential.toml" { 1 } else { 2 });
        }
    }
}

#[test]
fn a_file_comes_before_the_built_in_config_of_its_name() {
    let folder = Folder::new();
    folder.write("ltw.toml", "[protocol]\ntype = 'timewarp'");
    assert_eq!(folder.stats("belt.ma --config ltw.toml")["config"]["protocol"]["type"], "timewarp");
}

#[test]
fn lps_that_the_protocol_ignores_get_a_warning() {
    assert_has(
        &Folder::new().exits(0, "run belt.ma --set run.lps=4").1,
        &["warning: run.lps = 4 is ignored"],
    );
}

#[test]
fn the_list_has_the_models_and_the_plug_ins_with_their_options() {
    let parts =
        ["fire", "density = 0.3", "[protocol]", "timewarp", "cancellation = \"aggressive\"", "[devs]"];
    assert_has(&Folder::new().prints("list"), &parts);
}
