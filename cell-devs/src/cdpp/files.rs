//! Finds the files that a model refers to.

use std::fs;
use std::path::{Path, PathBuf};

use warpline_kernel::input::{Diagnostic, Source};

/// Reads the file called `name` beside the model, in whatever letter case it was saved.
pub(super) fn read(folder: &Path, name: &str) -> Result<Source, Diagnostic> {
    let name = name.trim().trim_matches('"').replace('\\', "/");
    let written = Path::new(&name);
    let mut path = in_any_case(folder, written);
    // A path from the author's own machine: the file travelled with the model.
    if let Some(file) = written.file_name().filter(|_| !path.exists()) {
        path = Some(in_any_case(folder, Path::new(file))).filter(|beside| beside.exists()).unwrap_or(path);
    }
    // Reading a pipe or a device might never end.
    if path.exists() && !path.is_file() {
        return Err(Diagnostic::error(format!("`{}` is not a file", path.display())));
    }
    Source::read(&path)
}

fn in_any_case(folder: &Path, name: &Path) -> PathBuf {
    name.iter().fold(folder.to_owned(), |mut path, part| {
        let wanted = part.to_string_lossy().to_lowercase();
        let other_case = || {
            let entries =
                fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { &path }).ok()?;
            let names = entries.flatten().map(|entry| entry.file_name());
            names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()
        };
        let found = if path.join(part).exists() { None } else { other_case() };
        path.push(found.as_deref().unwrap_or(part));
        path
    })
}
