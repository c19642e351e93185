//! A CD++ partition file places what it names, and a mistake in it is shown with its line.

use warpline_kernel::{Config, RunError};

use super::hopping::hopping;
use super::layout::Layout;

fn with_file<T>(text: &str, settings: &[&str], work: impl FnOnce(&Config) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.par");
    std::fs::write(&path, text).unwrap();
    let path = format!("partition.path={}", path.display());
    work(&Config::from_settings(&[&["partition.type=file", &path], settings].concat()).unwrap())
}

/// The LPs of three atomic models, then those of a space of 2 by 3 cells.
fn assign(text: &str) -> Result<String, String> {
    let names = ["top.Generator", "top.left.queue", "top.right.queue"].map(String::from).to_vec();
    let model = Layout { names, shape: vec![2, 3], links: None };
    let homes = with_file(text, &[], |config| config.partition.assign(&model, 3));
    homes.map(|homes| homes.iter().map(|lp| lp.0.to_string()).collect()).map_err(|error| error.to_string())
}

#[test]
fn names_cells_and_boxes_are_placed_in_any_case_and_spacing() {
    let text = "\u{feff}% three machines\r\n\r\n2 : GENERATOR surface(0,0)..(1,1) # west\r\n\
                1:left.queue,\tSurface ( 0, 2 )\r\n0 : top.right.queue\r\n0 : surface(1,2) .. (1,2)";
    assert_eq!(assign(text).unwrap(), "210221220");
    assert_eq!(assign("0 : generator left.queue right.queue\n1 : surface").unwrap(), "000111111");
}

#[test]
fn a_mistake_is_shown_with_its_place_and_its_fix() {
    for (line, expected) in [
        ("1 : generater", &["model.par:2:5", "did you mean `generator`?"][..]),
        ("1 : queue", &["model.par:2:5", "2 models are called `queue`", "top.left.queue, top.right.queue"]),
        ("1 : surface(0,1)..(2,2)", &["model.par:2:5", "has no cell (2,2)", "(0,0)..(1,2)"]),
        ("1 : surface(1)", &["model.par:2:5", "has no cell (1)"]),
        ("1 : generator(1)", &["model.par:2:5", "is not a cell space"]),
        ("1 : surface", &["`cell 0` is on both LP 0 and LP 1", "first placed here"]),
        ("3 : generator", &["model.par:2:1", "needs run.lps = 4"]),
        ("1 generator", &["model.par:2:3", "expected `:`"]),
        ("one : generator", &["model.par:2:1", "expected the number of an LP"]),
        ("1 : surface(0,-1)", &["model.par:2:15", "expected a coordinate"]),
        ("1 : surface(0,1", &["model.par:2:16", "expected `)`"]),
        ("1 : (0,1)", &["model.par:2:5", "expected a name"]),
        (
            "1 : generator",
            &["model.par` gives no LP to: top.left.queue, top.right.queue, cell 1", "and 2 more"],
        ),
    ] {
        let error = assign(&format!("0 : surface(0,0)\n{line}\n")).unwrap_err();
        assert!(expected.iter().all(|part| error.contains(part)), "{line}\n{error}");
    }
}

#[test]
fn a_run_follows_the_file() {
    let settings = ["protocol.type=timewarp", "run.lps=3", "run.transport=simulated"];
    let outcome = with_file("2 : object_0 object_2\n0 : object_1", &settings, |config| {
        hopping(3, 99).run(config, &mut ())
    });
    let is_busy: Vec<bool> = outcome.unwrap().lps.iter().map(|lp| lp.counters.events_committed > 0).collect();
    assert_eq!(is_busy, [true, false, true]);
}

#[test]
fn a_run_on_one_lp_still_checks_the_file() {
    let run = |text| with_file(text, &[], |config| hopping(2, 10).run(config, &mut ()));
    assert!(run("0 : object_0\n5 : object_1").is_ok());
    assert!(matches!(run("0 : object_0\n5 : object_2"), Err(RunError::Setup(_))));
}

#[test]
fn the_path_is_required_and_a_misspelling_of_it_is_named() {
    let error = |settings: &[&str]| Config::from_settings(settings).err().unwrap().to_string();
    assert!(error(&["partition.type=file"]).contains("[partition] needs the key `path`"));
    assert!(error(&["partition.type=file", "partition.paht=a.par"]).contains("did you mean `path`?"));
}
