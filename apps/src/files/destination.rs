//! A buffered output whose errors say where it goes, and which has its name only once it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub(crate) struct Destination {
    writer: BufWriter<Box<dyn Write>>,
    /// `None` for standard output.
    path: Option<PathBuf>,
    /// Where the text goes until it is whole.
    partial: Option<PathBuf>,
}

impl Destination {
    pub(crate) fn stdout() -> Destination {
        Destination::new(Box::new(io::stdout()), None, None)
    }

    /// Writes straight to whatever is still at `path`: a device, a pipe or a link.
    pub(super) fn file(path: &Path) -> io::Result<Destination> {
        let partial = fs::symlink_metadata(path).is_err().then(|| Destination::partial_path(path));
        let file = File::create(partial.as_deref().unwrap_or(path))?;
        Ok(Destination::new(Box::new(file), Some(path.to_owned()), partial))
    }

    fn new(writer: Box<dyn Write>, path: Option<PathBuf>, partial: Option<PathBuf>) -> Destination {
        Destination { writer: BufWriter::with_capacity(1 << 16, writer), path, partial }
    }

    pub(super) fn partial_path(path: &Path) -> PathBuf {
        let mut name = path.as_os_str().to_owned();
        name.push(".partial");
        name.into()
    }

    /// Gives the file its name. One that is dropped without this is removed.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if let (Some(partial), Some(path)) = (&self.partial, &self.path) {
            fs::rename(partial, path).map_err(|error| self.explain(&error))?;
        }
        self.partial = None;
        Ok(())
    }

    fn explain(&self, error: &io::Error) -> io::Error {
        let place = self.path.as_ref().map_or("to standard output".into(), |p| format!("`{}`", p.display()));
        let cause = match error.kind() {
            ErrorKind::BrokenPipe => "the program that read it has closed the pipe".to_owned(),
            _ => error.to_string(),
        };
        io::Error::new(error.kind(), format!("cannot write {place}: {cause}"))
    }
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
        if let Some(partial) = &self.partial {
            // The error that led here is the one to report.
            let _ = fs::remove_file(partial);
        }
    }
}
