//! Keeps a second sweep out of a folder, where it would spoil the runs of the first.

use std::path::{Path, PathBuf};
use std::{fs, process};

use warpline_kernel::input::Diagnostic;

use crate::files::unwritable;

/// A file with this process's id. One that a killed sweep left behind names no living process.
pub(super) struct Claim(PathBuf);

impl Claim {
    pub(super) fn take(folder: &Path) -> Result<Claim, Diagnostic> {
        let path = folder.join("sweep.pid");
        let holder = fs::read_to_string(&path).ok().and_then(|text| text.parse::<u32>().ok());
        if let Some(id) = holder.filter(|&id| id != process::id() && is_alive(id)) {
            return Err(Diagnostic::error(format!("another sweep, process {id}, is using this folder"))
                .help(format!("wait for it; or, if that is no sweep, remove `{}`", path.display())));
        }
        fs::write(&path, process::id().to_string()).map_err(|error| unwritable(&path, &error))?;
        Ok(Claim(path))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // One that stays does no harm.
        let _ = fs::remove_file(&self.0);
    }
}

#[cfg(unix)]
fn is_alive(id: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    i32::try_from(id).ok().and_then(Pid::from_raw).is_some_and(|id| test_kill_process(id).is_ok())
}

#[cfg(not(unix))]
fn is_alive(_id: u32) -> bool {
    false
}
