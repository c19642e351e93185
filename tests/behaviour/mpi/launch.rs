//! Starts the program, alone or under `mpirun`, with a folder of its own.

use std::fs;
use std::time::Duration;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub(super) const PROGRAM: &str = env!("CARGO_BIN_EXE_warpline-with-parcels");
/// `mpirun` ends the ranks itself, which killing it would not.
pub(super) const OPTIONS: &str = "--allow-run-as-root --oversubscribe --bind-to none --timeout 120 --mca pml ob1 \
                       --mca oob_tcp_if_include lo --mca btl_tcp_if_include lo";

pub(super) struct Ended {
    pub(super) status: Option<i32>,
    pub(super) printed: String,
    pub(super) errors: String,
    pub(super) folder: TempDir,
}

/// `warpline run` with these arguments, and no `mpirun`.
pub(super) fn alone(arguments: &str) -> Ended {
    let mut command = Command::new(PROGRAM);
    command.args(["run", "--out", "out"]).args(arguments.split_whitespace());
    Ended::of(command)
}

pub(super) fn on_ranks(ranks: usize, arguments: &str) -> Ended {
    mpirun("vader", &[(ranks, &format!("{arguments} --set run.transport=mpi"))])
}

/// Groups of ranks, each with its own arguments, over shared memory (`vader`) or `tcp`.
pub(super) fn mpirun(medium: &str, groups: &[(usize, &str)]) -> Ended {
    let mut command = launcher(medium);
    for (index, (ranks, arguments)) in groups.iter().enumerate() {
        command.args((index > 0).then_some(":")).args(["-n", &ranks.to_string()]);
        command.args([PROGRAM, "run", "--out", "out"]);
        command.args(arguments.split_whitespace());
    }
    Ended::of(command)
}

pub(super) fn launcher(medium: &str) -> Command {
    let mut command = Command::new("mpirun");
    command.args(OPTIONS.split_whitespace()).args(["--mca", "btl", &format!("self,{medium}")]);
    command
}

impl Ended {
    fn of(command: Command) -> Ended {
        Ended::within(TempDir::new().unwrap(), command)
    }

    /// Another command in the same folder: on so many ranks, or with no `mpirun` if that is 0.
    pub(super) fn then(self, ranks: usize, arguments: &str) -> Ended {
        let mut command = if ranks == 0 { Command::new(PROGRAM) } else { launcher("vader") };
        command.args(["-n", &ranks.to_string(), PROGRAM].iter().filter(|_| ranks > 0));
        command.args(arguments.split_whitespace());
        Ended::within(self.folder, command)
    }

    pub(super) fn within(folder: TempDir, mut command: Command) -> Ended {
        command.timeout(Duration::from_secs(150));
        // Two of mpirun that start together race to make a shared session folder.
        let output = command.current_dir(&folder).env("TMPDIR", folder.path()).output().unwrap();
        let [printed, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ended { status: output.status.code(), printed, errors, folder }
    }

    pub(super) fn file(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.folder.path().join("out").join(name)).ok()
    }

    #[track_caller]
    pub(super) fn stats(&self, status: i32) -> Value {
        assert_eq!(self.status, Some(status), "{}", self.errors);
        serde_json::from_str(&self.file("stats.json").unwrap()).unwrap()
    }

    /// Expects this status, and one error that has each of `parts`.
    #[track_caller]
    pub(super) fn says_once(&self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.errors);
        for part in ["error: "].iter().chain(parts) {
            assert_eq!(self.errors.matches(part).count(), 1, "`{part}` in:\n{}", self.errors);
        }
    }
}
