//! File names as scripts and models from Windows write them.

use std::fs;
use std::path::{Path, PathBuf};

/// `path`, with each part that does not exist replaced by one that differs only in letter case, if any.
pub fn in_any_case(path: &Path) -> PathBuf {
    path.iter().fold(PathBuf::new(), |mut path, part| {
        let wanted = part.to_string_lossy().to_lowercase();
        let other_case = || {
            let names = fs::read_dir(path.join(".")).ok()?.flatten().map(|entry| entry.file_name());
            names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()
        };
        let found = if path.join(part).exists() { None } else { other_case() };
        path.push(found.as_deref().unwrap_or(part));
        path
    })
}
