//! How many LPs a run can have, with its transport, its ranks and its plug-ins.

use super::run_options::{RunOptions, Transport};
use crate::input::Diagnostic;
use crate::machine::Launcher;

const MAX_LPS: usize = 1 << 16;
const MOST_THREADS: usize = 1024;
const MOST_BROADCASTING_LPS: usize = 1024;

/// Makes an error that points at a key.
type Error<'a> = &'a dyn Fn(&str, String) -> Diagnostic;

/// The value for `run.lps`. `broadcaster` is the table of a plug-in under which each LP signals every other.
pub(super) fn fit(
    run: &RunOptions,
    is_parallel: bool,
    broadcaster: Option<&str>,
    error: Error<'_>,
) -> Result<usize, Diagnostic> {
    if !(1..=MAX_LPS).contains(&run.lps) {
        return Err(error("run.lps", format!("run.lps must be from 1 to {MAX_LPS}")));
    }
    let ranks = Launcher::of_this_process().ranks;
    let lps = share_out(run, ranks, is_parallel, error)?;
    if is_parallel && run.transport != Transport::Simulated && lps / ranks > MOST_THREADS {
        let message = format!("each LP takes a thread, and one process has at most {MOST_THREADS}");
        return Err(error("run.lps", message).help("use run.transport = \"simulated\", or more ranks of MPI"));
    }
    if let Some(table) = broadcaster.filter(|_| is_parallel && lps > MOST_BROADCASTING_LPS) {
        let message = format!("under this {table} each LP signals every other, which {lps} cannot");
        let help = format!("use up to {MOST_BROADCASTING_LPS} LPs, or another {table}: see docs/clusters.md");
        return Err(error("run.lps", message).help(help));
    }
    Ok(lps)
}

/// Gives every rank an LP, or says why the config cannot run as the program was started.
fn share_out(
    run: &RunOptions,
    ranks: usize,
    is_parallel: bool,
    error: Error<'_>,
) -> Result<usize, Diagnostic> {
    const BUILD: &str = "build with MPI: install Open MPI and libclang (on Debian: libopenmpi-dev, \
                         openmpi-bin, libclang-dev), then run `cargo build --release -p apps --features mpi`";
    let (is_mpi, has_mpi) = (run.transport == Transport::Mpi, cfg!(feature = "mpi"));
    if is_mpi && !has_mpi {
        return Err(error("run.transport", "this program was built without MPI".to_owned()).help(BUILD));
    }
    if ranks == 1 {
        return Ok(run.lps);
    }
    if !is_mpi {
        let message = format!(
            "the program was started as {ranks} ranks, but run.transport is not mpi: each would run the \
             whole model and write the same files"
        );
        let help = "add --set run.transport=mpi, or start the program without mpirun or srun";
        let error = error("run.transport", message).help(help);
        return Err(if has_mpi { error } else { error.help(BUILD) });
    }
    if !is_parallel {
        let message = format!("this protocol runs on one LP, but the program was started as {ranks} ranks");
        let help = "choose a parallel one, as with --set protocol.type=ltw, or start one rank";
        return Err(error("protocol.type", message).help(help));
    }
    let lps = run.lps.max(ranks);
    if !lps.is_multiple_of(ranks) {
        let help = format!("set it to {} or {}", lps - lps % ranks, lps.next_multiple_of(ranks));
        let message = format!("run.lps = {lps} is not a multiple of the {ranks} ranks");
        return Err(error("run.lps", message).help(help));
    }
    Ok(lps)
}
