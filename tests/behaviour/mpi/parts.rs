//! Each rank writes its own part of a checkpoint, and can write its own part of a trace.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::launch::{Ended, PROGRAM, alone, launcher, on_ranks};

const LIFE: &str = "life --set model.size=24";
const KEEPS: &str = "--checkpoint-every 1h";

fn folders_of_parts(ended: &Ended) -> Vec<PathBuf> {
    let paths = fs::read_dir(ended.folder.path().join("out")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir() && path.to_str().unwrap().contains("/checkpoint-")).collect()
}

#[test]
fn a_checkpoint_in_parts_resumes_on_any_number_of_ranks_and_on_none() {
    for (model, partition) in [
        (LIFE, "strips"),
        ("phold --set model.objects=600 --set model.population=2", "round-robin"),
        ("pcs --set model.size=3", "strips"),
    ] {
        let expected = alone(&format!("{model} --until 3s --trace"));
        let strategy = format!("--config ltw.toml --set partition.type={partition}");
        let mut ended = on_ranks(3, &format!("{model} --until 1s --trace {strategy} {KEEPS}"));
        for (ranks, lps, next) in
            [(2, 3, "--until 2s --set run.lps=4"), (0, 4, "--until 3s --config sequential.toml")]
        {
            let parts = folders_of_parts(&ended);
            assert!(matches!(&parts[..], [only] if fs::read_dir(only).unwrap().count() == lps), "{parts:?}");
            ended = ended.then(ranks, &format!("resume out {next}"));
        }
        for key in ["digest", "statistics", "tallies"] {
            assert_eq!(ended.stats(0)[key], expected.stats(0)[key], "{model}");
        }
        assert!(ended.file("trace.csv") == expected.file("trace.csv") && folders_of_parts(&ended).is_empty());
    }
}

#[test]
fn a_part_that_is_damaged_or_missing_is_named() {
    let mut ended = on_ranks(2, &format!("{LIFE} --until 1s --config cmb.toml {KEEPS}"));
    let part = folders_of_parts(&ended)[0].join("lp-1.part");
    let whole = fs::read(&part).unwrap();
    let flipped = [&whole[..100], &[!whole[100]], &whole[101..]].concat();
    for (bytes, fault) in
        [(Some(&flipped[..]), "is corrupt"), (Some(&whole[..99]), "is truncated"), (None, "cannot be read")]
    {
        bytes.map_or_else(|| fs::remove_file(&part), |bytes| fs::write(&part, bytes)).unwrap();
        ended = ended.then(3, "resume out --until 2s");
        ended.says_once(2, &[&format!("lp-1.part` {fault}")]);
    }
}

#[test]
fn an_unfinished_run_is_set_aside_with_its_parts() {
    let ended =
        on_ranks(2, "parcels --set model.fault=terminate --config cmb.toml --until 100000h --trace-parts");
    assert_eq!(ended.status, Some(130), "{}", ended.errors);
    let until = ended.errors.split("interrupted at ").nth(1).unwrap().split(';').next().unwrap().to_owned();
    let ended = ended.then(0, "run parcels --out out");
    assert!(folders_of_parts(&ended).is_empty() && !ended.folder.path().join("out/trace.parts").exists());
    let ended = ended.then(0, "merge out/set-aside-1");
    assert_eq!(ended.status, Some(0), "{}", ended.errors);
    let ended = ended.then(0, &format!("resume out/set-aside-1 --config sequential.toml --until {until}"));
    assert_eq!(ended.status, Some(0), "{}", ended.errors);
}

#[test]
fn ranks_that_do_not_share_the_folder_still_make_checkpoints() {
    let (folder, mut command) = (TempDir::new().unwrap(), launcher("vader"));
    fs::create_dir(folder.path().join("elsewhere")).unwrap();
    let run = format!(
        "{PROGRAM} run {LIFE} --until 1s --config cmb.toml --set run.transport=mpi --out out {KEEPS}"
    );
    command.args(format!("-n 1 {run} : -n 1 --wdir elsewhere {run}").split_whitespace());
    let ended = Ended::within(folder, command);
    assert!(
        ended.errors.contains("not every rank sees") && folders_of_parts(&ended).is_empty(),
        "{}",
        ended.errors
    );
    let resumed = ended.then(0, "resume out --config sequential.toml --until 2s");
    assert_eq!(resumed.stats(0)["digest"], alone(&format!("{LIFE} --until 2s")).stats(0)["digest"]);
}

#[test]
fn the_parts_of_a_trace_merge_into_the_bytes_of_the_sequential_one() {
    let moving = "--config ltw.toml --set run.lps=6 --set balance.type=random --set balance.growth=2";
    let ended = on_ranks(3, &format!("{LIFE} --until 2s --trace-parts {moving} {KEEPS}"));
    assert!(ended.stats(0)["migrations"].as_u64() > Some(0) && ended.file("trace.csv").is_none());
    assert!(
        (0..3)
            .all(|rank| ended.file(&format!("trace.parts/rows-0-{rank}.csv")).unwrap().lines().count() > 99)
    );
    assert_eq!(folders_of_parts(&ended).len(), 1);
    let ended = ended.then(0, "merge out");
    assert!(ended.file("trace.csv") == alone(&format!("{LIFE} --until 2s --trace")).file("trace.csv"));

    // What a killed run wrote after its checkpoint does not count.
    let part = ended.folder.path().join("out/trace.parts/rows-0-1.csv");
    let whole = fs::read_to_string(&part).unwrap();
    fs::write(&part, format!("{whole}2100000000,0,1,7,2100,\"life(0")).unwrap();
    let ended = ended.then(2, "resume out --until 3s");
    assert!(ended.errors.is_empty() && ended.file("trace.csv").is_none(), "{}", ended.errors);
    let ended = ended.then(0, "merge out");
    assert!(ended.file("trace.csv") == alone(&format!("{LIFE} --until 3s --trace")).file("trace.csv"));

    fs::write(&part, &whole[..whole.len() - "sealed\n".len()]).unwrap();
    ended.then(0, "merge out").says_once(2, &["rows-0-1.csv` is cut short"]);
}

#[test]
fn a_new_run_replaces_the_parts_of_a_trace_unless_it_is_refused() {
    let run = "run parcels --set run.transport=mpi --out out --trace-parts --config";
    let ended = on_ranks(3, "parcels --config cmb.toml --trace-parts").then(2, &format!("{run} notime.toml"));
    assert!(ended.status == Some(2) && ended.file("trace.parts/rows-0-2.csv").is_some(), "{}", ended.errors);
    let ended = ended.then(2, &format!("{run} cmb.toml")).then(0, "merge out");
    assert!(ended.file("trace.parts/rows-0-2.csv").is_none());
    assert_eq!(ended.file("trace.csv").unwrap(), alone("parcels --trace").file("trace.csv").unwrap());
}

#[test]
fn a_merged_trace_ends_with_a_failure_however_far_other_ranks_had_come() {
    let model = "parcels --set model.objects=3 --set model.fault=fail";
    let ended = on_ranks(3, &format!("{model} --config cmb.toml --trace-parts")).then(0, "merge out");
    assert_eq!(
        ended.file("trace.csv").unwrap(),
        alone(&format!("{model} --trace")).file("trace.csv").unwrap()
    );
}
