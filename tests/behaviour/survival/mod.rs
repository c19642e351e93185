//! Long runs: failures, memory, interrupts, checkpoints and files.
