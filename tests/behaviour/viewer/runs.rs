//! A folder in which to run a model and view it.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

use crate::running::warpline;

/// A 7 that moves right along the top row of a 2×3 space, a cell each 100 ms, and then leaves.
pub(super) const BELT: &str = "\
[top]
components : belt
[belt]
type : cell
dim : (2,3)
delay : transport
border : nowrapped
neighbors : belt(0,-1) belt(0,0)
initialValue : 0
initialRowValue : 0 700
localTransition : move
[move]
rule : 0 100 { (0,-1) = ? }
rule : { (0,-1) } 100 { t }
";

pub(super) const PALETTE: &str = "[0;1] 0 0 255\n[1;9] 255 0 0\n";
pub(super) const BLUE: [u8; 3] = [0, 0, 255];
pub(super) const RED: [u8; 3] = [255, 0, 0];

pub(super) struct Runs(TempDir);

impl Runs {
    /// A folder with [`BELT`] as `belt.ma`, and [`PALETTE`] beside it.
    pub(super) fn new() -> Runs {
        let runs = Runs(TempDir::new().unwrap());
        runs.write("belt.ma", BELT);
        runs.write("Belt.PAL", PALETTE);
        runs
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub(super) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the program, and returns what it said on standard error.
    pub(super) fn exits(&self, status: i32, arguments: &str) -> String {
        let output = warpline().current_dir(&self.0).args(arguments.split_whitespace()).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "warpline {arguments}\n{said}");
        said
    }

    /// Traces a run into the folder `out`, and returns the path of its page.
    pub(super) fn view(&self, run: &str) -> PathBuf {
        self.exits(0, &format!("run {run} --out out --trace"));
        self.exits(0, "view out");
        self.path("out/view.html")
    }

    /// The data in the page in `out`.
    pub(super) fn data(&self) -> Value {
        let page = self.read("out/view.html");
        let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
        serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
    }
}
