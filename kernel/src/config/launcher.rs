//! What `mpirun` or `srun` says of this process, and what that means for a config.
//!
//! It is read from the environment, so it is known before MPI starts, and in a build without MPI.

use std::env;

use super::Config;
use crate::Transport;
use crate::input::Diagnostic;

/// The variables that hold the count of ranks, this one's number, and the count on this machine:
/// those of Open MPI, of MPICH and its kin, and of a Slurm job step.
const VARIABLES: [[&str; 3]; 3] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_LOCAL_SIZE"],
    ["PMI_SIZE", "PMI_RANK", "MPI_LOCALNRANKS"],
    ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_NTASKS_PER_NODE"],
];

pub(crate) struct Launcher {
    pub(crate) ranks: usize,
    pub(crate) rank: usize,
    pub(crate) local_ranks: usize,
}

impl Launcher {
    pub(crate) fn of_this_process() -> Launcher {
        let number = |name| env::var(name).ok()?.parse::<usize>().ok();
        let found = VARIABLES.into_iter().find_map(|[ranks, rank, local_ranks]| {
            let (ranks, rank) = (number(ranks)?.max(1), number(rank)?);
            Some(Launcher { ranks, rank, local_ranks: number(local_ranks).unwrap_or(1).max(1) })
        });
        found.unwrap_or(Launcher { ranks: 1, rank: 0, local_ranks: 1 })
    }

    /// Gives every rank an LP, or says why the config cannot run as the program was started.
    pub(super) fn fit(&self, config: &mut Config) -> Result<(), Diagnostic> {
        const BUILD: &str = "build with MPI: install Open MPI and libclang (on Debian: libopenmpi-dev, \
                             openmpi-bin, libclang-dev), then run `cargo build --release -p apps --features mpi`";
        let (ranks, is_mpi, has_mpi) =
            (self.ranks, config.run.transport == Transport::Mpi, cfg!(feature = "mpi"));
        if is_mpi && !has_mpi {
            return Err(config.error("run.transport", "this program was built without MPI").help(BUILD));
        }
        if ranks == 1 {
            return Ok(());
        }
        if !is_mpi {
            let message = format!(
                "the program was started as {ranks} ranks, but run.transport is not mpi: each would run the \
                 whole model and write the same files"
            );
            let help = "add --set run.transport=mpi, or start the program without mpirun or srun";
            let error = config.error("run.transport", message).help(help);
            return Err(if has_mpi { error } else { error.help(BUILD) });
        }
        if !config.protocol.is_parallel() {
            let message =
                format!("this protocol runs on one LP, but the program was started as {ranks} ranks");
            let help = "choose a parallel one, as with --set protocol.type=ltw, or start one rank";
            return Err(config.error("protocol.type", message).help(help));
        }
        let lps = config.run.lps.max(ranks);
        if !lps.is_multiple_of(ranks) {
            let help = format!("set it to {} or {}", lps - lps % ranks, lps.next_multiple_of(ranks));
            let message = format!("run.lps = {lps} is not a multiple of the {ranks} ranks");
            return Err(config.error("run.lps", message).help(help));
        }
        config.run.lps = lps;
        Ok(())
    }
}
