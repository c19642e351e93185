//! A user's working folder, and small models to put in it.

use std::fs;
use std::path::PathBuf;
use std::process::Output;

use serde_json::Value;
use tempfile::TempDir;

use crate::running::warpline;

/// A 1 that moves right along the top row of a 2×3 space, a cell each 100 ms, and then leaves.
/// An input puts its value at (1,0) after 50 ms, and (0,2) is the model's output.
pub(crate) const BELT: &str = "\
[top]
components : belt
in : load
out : end
link : load in@belt
link : out@belt end

[belt]
type : cell
dim : (2,3)
delay : transport
defaultDelayTime : 50
border : nowrapped
neighbors : belt(0,-1) belt(0,0)
in : in
out : out
link : in in@belt(1,0)
link : out@belt(0,2) out
initialValue : 0
initialRowValue : 0 100
localTransition : move

[move]
rule : 0 100 { (0,-1) = ? }
rule : { (0,-1) } 100 { t }
";

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder that holds [`BELT`] as `belt.ma`.
    pub(crate) fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("belt.ma", BELT);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs the program with arguments that are apart by spaces. Returns its output and its errors.
    pub(crate) fn exits(&self, status: i32, arguments: &str) -> (String, String) {
        let Output { status: found, stdout, stderr } =
            warpline().current_dir(self.0.path()).args(arguments.split_whitespace()).output().unwrap();
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(found.code(), Some(status), "warpline {arguments}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    pub(crate) fn prints(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    /// Expects exit status 2, and a message with each of `parts`.
    pub(crate) fn refuses(&self, arguments: &str, parts: &[&str]) {
        assert_has(&self.exits(2, arguments).1, parts);
    }

    /// Runs a model into the folder `out`.
    pub(crate) fn stats(&self, arguments: &str) -> Value {
        self.prints(&format!("run {arguments} --out out"));
        serde_json::from_str(&self.read("out/stats.json")).unwrap()
    }

    /// The time in milliseconds, the coordinates and the value of each row that a 2-D model traces.
    pub(crate) fn cell_trace(&self, arguments: &str) -> Vec<(u64, (usize, usize), f64)> {
        self.stats(&format!("{arguments} --trace"));
        let mut reader = csv::Reader::from_path(self.path("out/trace.csv")).unwrap();
        let row = |(time, source, _port, value): (u64, String, String, f64)| {
            let mut numbers = source.split(['(', ',', ')']).skip(1).map(|number| number.parse().unwrap());
            (time, (numbers.next().unwrap(), numbers.next().unwrap()), value)
        };
        reader.deserialize().map(Result::unwrap).map(row).collect()
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
