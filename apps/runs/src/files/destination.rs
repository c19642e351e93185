//! A buffered output whose errors say where it goes, and which has its name only once it is whole.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use warpline_kernel::input::Diagnostic;

use super::Mark;

pub struct Destination {
    writer: BufWriter<Box<dyn Write>>,
    /// `None` for standard output.
    file: Option<(PathBuf, Arc<File>)>,
    /// Where the text goes until it is whole.
    partial: Option<PathBuf>,
    /// Whether a checkpoint needs the text, whole or not.
    is_needed: Cell<bool>,
}

impl Destination {
    pub fn stdout() -> Destination {
        Destination::new(None, None)
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.file.is_none()
    }

    /// Writes straight to whatever is still at `path`: a device, a pipe or a link.
    pub(super) fn file(path: &Path) -> io::Result<Destination> {
        let partial = fs::symlink_metadata(path).is_err().then(|| Destination::partial_path(path));
        let file = File::create(partial.as_deref().unwrap_or(path))?;
        Ok(Destination::new(Some((path, file)), partial))
    }

    /// Has its name from the start, and makes its folder.
    pub(crate) fn in_place(path: &Path) -> io::Result<Destination> {
        let file = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| File::create(path));
        Ok(Destination::new(Some((path, file.map_err(|error| explain(Some(path), &error))?)), None))
    }

    /// Leaves what is at `path` until the new file is whole.
    pub(crate) fn replacing(path: &Path) -> io::Result<Destination> {
        let partial = Destination::partial_path(path);
        let file = File::create(&partial).map_err(|error| explain(Some(path), &error))?;
        Ok(Destination::new(Some((path, file)), Some(partial)))
    }

    /// Goes on from `mark` in an earlier run's file, whole or not, and drops what came after it.
    pub(crate) fn resume(path: &Path, mark: Mark) -> io::Result<Destination> {
        let is_the_user_s = fs::symlink_metadata(path).is_ok_and(|found| !found.is_file());
        let partial = (!is_the_user_s).then(|| Destination::partial_path(path));
        let open = |place: &Path| {
            if !place.exists() {
                fs::rename(path, place)?;
            }
            if place.is_file() {
                File::options().write(true).open(place)?.set_len(mark.length)?;
            }
            File::options().append(true).open(place)
        };
        let file = open(partial.as_deref().unwrap_or(path)).map_err(|error| explain(Some(path), &error))?;
        let destination = Destination::new(Some((path, file)), partial);
        destination.is_needed.set(true);
        Ok(destination)
    }

    /// Checks that a file can be resumed from `mark`, or, without one, that there is no such file.
    pub(crate) fn check_mark(path: &Path, mark: Option<Mark>) -> Result<(), Diagnostic> {
        let partial = Destination::partial_path(path);
        let path = if partial.exists() { &partial } else { path };
        let fault = match mark.map(|mark| (mark, Mark::of_output(path, mark.length))) {
            None if !path.is_file() => return Ok(()),
            Some((mark, Ok(found))) if found == mark => return Ok(()),
            Some((_, Err(error))) => format!("cannot be read: {error}"),
            _ => {
                "is not what the checkpoint's run wrote: it is cut short, edited or another run's".to_owned()
            }
        };
        Err(Diagnostic::error(format!("`{}` {fault}", path.display()))
            .help("put back the files of the run that made the checkpoint, or start it again"))
    }

    fn new(file: Option<(&Path, File)>, partial: Option<PathBuf>) -> Destination {
        let file = file.map(|(path, file)| (path.to_owned(), Arc::new(file)));
        let writer: Box<dyn Write> = match &file {
            Some((_, file)) => Box::new(Arc::clone(file)),
            None => Box::new(io::stdout()),
        };
        let writer = BufWriter::with_capacity(1 << 16, writer);
        Destination { writer, file, partial, is_needed: Cell::new(false) }
    }

    /// Waits until what was flushed is on the disk. Returns its length.
    pub(crate) fn sync(&self) -> io::Result<u64> {
        let Some((_, file)) = &self.file else { return Ok(0) };
        let length = file
            .metadata()
            .and_then(|found| if found.is_file() { file.sync_data().map(|()| found.len()) } else { Ok(0) });
        length.map_err(|error| self.explain(&error))
    }

    /// Syncs what was flushed, and keeps it even if the file is never finished.
    pub(crate) fn secure(&self) -> io::Result<Mark> {
        let Some((path, _)) = &self.file else { return Ok(Mark::default()) };
        let mark = Mark::of_output(self.partial.as_ref().unwrap_or(path), self.sync()?);
        self.is_needed.set(true);
        mark.map_err(|error| self.explain(&error))
    }

    pub(crate) fn partial_path(path: &Path) -> PathBuf {
        let mut name = path.as_os_str().to_owned();
        name.push(".partial");
        name.into()
    }

    /// Gives the file its name. One that is dropped without this is removed, unless it is needed.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if let (Some(partial), Some((path, _))) = (&self.partial, &self.file) {
            fs::rename(partial, path).map_err(|error| self.explain(&error))?;
        }
        self.partial = None;
        Ok(())
    }

    fn explain(&self, error: &io::Error) -> io::Error {
        explain(self.file.as_ref().map(|(path, _)| path.as_path()), error)
    }
}

fn explain(path: Option<&Path>, error: &io::Error) -> io::Error {
    let place = path.map_or("to standard output".into(), |path| format!("`{}`", path.display()));
    let cause = match error.kind() {
        ErrorKind::BrokenPipe => "the program that read it has closed the pipe".to_owned(),
        _ => error.to_string(),
    };
    io::Error::new(error.kind(), format!("cannot write {place}: {cause}"))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.explain(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.explain(&error))
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        if let Some(partial) = self.partial.as_ref().filter(|_| !self.is_needed.get()) {
            // The error that led here is the one to report.
            let _ = fs::remove_file(partial);
        }
    }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {error}", path.display()))
        .help("name a place that you can write to")
}
