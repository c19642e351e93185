//! A run that goes on while a test acts on it.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use warpline_kernel::Time;

use crate::command_line::folder::Folder;

/// It is killed when it is dropped.
pub(super) struct Background<'a>(Child, &'a Folder);

impl<'a> Background<'a> {
    pub(super) fn start(folder: &'a Folder, arguments: &str) -> Background<'a> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpline-under-test"));
        command.current_dir(folder.path("")).args(arguments.split_whitespace());
        command.stdout(Stdio::null()).stderr(fs::File::create(folder.path("errors")).unwrap());
        Background(command.spawn().unwrap(), folder)
    }

    /// Waits until a file of the running program is other than `before`, which is `None` for no file.
    pub(super) fn await_change(&mut self, name: &str, before: Option<Vec<u8>>) {
        let folder = self.1;
        wait_for(|| {
            assert_eq!(self.0.try_wait().unwrap(), None, "{}", folder.read("errors"));
            (fs::read(folder.path(name)).ok() != before).then_some(())
        });
    }

    /// Waits until the program's errors have `text`, and returns them.
    pub(super) fn await_error(mut self, text: &str) -> String {
        loop {
            let errors = self.1.read("errors");
            if errors.contains(text) {
                return errors;
            }
            self.await_change("errors", Some(errors.into_bytes()));
        }
    }

    pub(super) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Calls `meanwhile` until the program ends. Returns its exit status and its errors.
    pub(super) fn end(mut self, meanwhile: impl Fn(&Self)) -> (Option<i32>, String) {
        let status = wait_for(|| {
            meanwhile(&self);
            self.0.try_wait().unwrap()
        });
        (status.code(), self.1.read("errors"))
    }
}

impl Drop for Background<'_> {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let begun = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(begun.elapsed() < Duration::from_secs(300), "the program hangs");
        thread::sleep(Duration::from_millis(5));
    }
}

/// The time of the checkpoint in `out`, which a refusal to end before it tells.
pub(super) fn checkpoint_time(folder: &Folder) -> Time {
    let errors = folder.exits(2, "resume out --until 0").1;
    let time = errors.split("the checkpoint is at ").nth(1).and_then(|rest| rest.split(',').next());
    time.unwrap_or_else(|| panic!("{errors}")).parse().unwrap()
}
