//! Runs under `mpirun`.
