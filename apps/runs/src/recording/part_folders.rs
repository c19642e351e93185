//! The folders within a run's own that hold the parts of a checkpoint or of a trace.

use std::fs;
use std::path::{Path, PathBuf};

use super::contents::TRACE_PARTS;

/// Whether the name is these two ends around nothing but hexadecimal digits and hyphens.
fn is_numbered(path: &Path, start: &str, end: &str) -> bool {
    let number = || path.file_name()?.to_str()?.strip_prefix(start)?.strip_suffix(end);
    number().is_some_and(|number| {
        !number.is_empty() && number.bytes().all(|b| b.is_ascii_hexdigit() || b == b'-')
    })
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub(super) fn of_checkpoints(folder: &Path) -> Vec<PathBuf> {
    entries(folder).filter(|path| is_numbered(path, "checkpoint-", ".parts") && path.is_dir()).collect()
}

pub(super) fn all(folder: &Path) -> Vec<PathBuf> {
    of_checkpoints(folder)
        .into_iter()
        .chain(Some(folder.join(TRACE_PARTS)).filter(|path| path.is_dir()))
        .collect()
}

/// Leaves any file that is not a part, and the folder with it. Parts that stay only take room.
pub(super) fn remove(parts: &Path) {
    let is_part = |path: &PathBuf| is_numbered(path, "lp-", ".part") || is_numbered(path, "rows-", ".csv");
    entries(parts).filter(is_part).for_each(|path| _ = fs::remove_file(path));
    let _ = fs::remove_dir(parts);
}
