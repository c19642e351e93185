//! Runs under a real `mpirun`, on loopback.

#[cfg(feature = "mpi")]
mod failures;
#[cfg(feature = "mpi")]
mod launch;
#[cfg(feature = "mpi")]
mod parts;
#[cfg(feature = "mpi")]
mod results;
mod start_up;
#[cfg(feature = "mpi")]
mod sweeps;
