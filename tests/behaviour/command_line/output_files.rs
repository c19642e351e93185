//! What a run writes is whole, current, and never at the cost of its input.

use super::folder::{BELT, Folder, assert_has};

const OUTPUTS: &str = "00:00:00:000 end 0\n00:00:00:200 end 1\n00:00:00:300 end 0\n";

#[test]
fn the_trace_has_a_row_for_each_emission_in_time_order() {
    let folder = Folder::new();
    folder.write("load.ev", "00:00:01:000:0.25 load ?");
    folder.stats("belt.ma --events load.ev --until 1.1s --trace --config timewarp.toml");
    let trace = folder.read("out/trace.csv");
    let rows: Vec<_> = trace.lines().collect();
    assert_eq!(rows[..3], ["time,source,port,value", "0,\"belt(0,0)\",out,1", "0,\"belt(0,1)\",out,0"]);
    assert_eq!(rows[11..], ["300,\"belt(0,2)\",out,0", "1050.25,\"belt(1,0)\",out,?"]);
}

#[test]
fn the_top_model_s_outputs_go_to_standard_output_or_into_the_folder() {
    let folder = Folder::new();
    assert!(folder.prints("run belt.ma").starts_with(OUTPUTS));
    assert!(folder.prints("run belt.ma --out out").starts_with("belt.ma"));
    assert_eq!(folder.read("out/outputs.out"), OUTPUTS);
}

#[test]
fn no_file_of_an_earlier_run_is_left() {
    let folder = Folder::new();
    folder.write("out/notes.txt", "mine");
    folder.stats("belt.ma --trace");
    assert_eq!(folder.names_in("out"), ["notes.txt", "outputs.out", "scene.json", "stats.json", "trace.csv"]);
    folder.write("out/trace.csv.partial", "from a run that was killed");
    folder.stats("fire --until 1s");
    assert_eq!(folder.names_in("out"), ["notes.txt", "stats.json"]);
}

#[test]
fn a_mistyped_command_leaves_the_earlier_results() {
    let folder = Folder::new();
    folder.stats("belt.ma");
    folder.exits(2, "run belt.ma --set run.lsp=2 --out out");
    assert_eq!(folder.names_in("out"), ["outputs.out", "stats.json"]);
}

#[test]
fn an_unwritable_folder_is_found_before_the_run() {
    Folder::new().refuses("run phold --until infinity --out belt.ma/out", &["cannot write `belt.ma/out`"]);
}

#[test]
fn no_run_overwrites_its_own_input() {
    let folder = Folder::new();
    let inputs = [
        ("belt.ma", BELT.replace("initialRowValue : 0 100", "initialCellsValue : belt.val")),
        ("belt.val", "(0,0) = 1".to_owned()),
        ("belt.par", "0 : belt(0,0)..(0,2)\n1 : belt(1,0)..(1,2)".to_owned()),
        ("outputs.out", "00:00:00:120 load 7".to_owned()),
    ];
    inputs.iter().for_each(|(name, text)| folder.write(name, text));
    for command in [
        "run belt.ma --events outputs.out --out .",
        "cdpp -mbelt.ma -l./belt.ma",
        "cdpp -mbelt.ma -obelt.val",
        "cdpp -mbelt.ma -Pbelt.par -lbelt.par",
        "cdpp -mbelt.ma -lboth -oboth",
    ] {
        folder.refuses(command, &["would overwrite"]);
    }
    inputs.iter().for_each(|(name, text)| assert_eq!(&folder.read(name), text));
    assert_eq!(folder.names_in("").len(), inputs.len());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_leaves_nothing_that_looks_complete() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("out")).unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path("out/trace.csv")).unwrap();
    for model in ["belt.ma", "life --config ltw.toml --until infinity"] {
        let (_, errors) = folder.exits(1, &format!("run {model} --out out --trace"));
        assert_has(&errors, &["cannot write `out/trace.csv`: No space left"]);
        assert_eq!(folder.names_in("out"), ["trace.csv"]);
    }
}

#[test]
fn a_closed_pipe_is_an_error_and_no_panic() {
    let folder = Folder::new();
    for arguments in ["list", "run belt.ma", "cdpp -mlife -l", "verify belt.ma"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_warpline-under-test"));
        let output =
            command.current_dir(folder.path("")).args(arguments.split(' ')).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{arguments}");
        assert_has(&String::from_utf8_lossy(&output.stderr), &["cannot write to standard output", "closed"]);
    }
}
