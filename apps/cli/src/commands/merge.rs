//! `warpline merge`.

use std::io::Write;
use std::path::Path;

use warpline_runs::error::Error;
use warpline_runs::files::Destination;

pub(super) fn execute(folder: &Path) -> Result<(), Error> {
    let (path, rows) = warpline_runs::recording::merge(folder)?;
    let mut out = Destination::stdout();
    writeln!(out, "wrote {}, with {rows} rows", path.display())?;
    Ok(out.flush()?)
}
