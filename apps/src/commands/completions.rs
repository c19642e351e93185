//! `warpline completions`.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::Command;
use crate::error::Error;
use crate::files::Destination;

pub(super) fn execute(shell: Shell) -> Result<(), Error> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "warpline", &mut script);
    let mut out = Destination::stdout();
    out.write_all(&script)?;
    Ok(out.finish()?)
}
