//! Random models under random strategies and hostile schedules, against their sequential runs.
//! A case follows from its seed alone.

mod case;
mod cells;
mod network;
mod strategy;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, thread};

use strategy::Strategies;
use warpline_kernel::Random;

/// A case takes milliseconds.
const PATIENCE: Duration = Duration::from_secs(60);

/// What the cases went through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Coverage {
    pub(crate) runs: u64,
    /// The runs that began at a checkpoint.
    pub(crate) hops: u64,
    pub(crate) rollbacks: u64,
}

impl std::ops::AddAssign for Coverage {
    fn add_assign(&mut self, other: Coverage) {
        self.runs += other.runs;
        self.hops += other.hops;
        self.rollbacks += other.rollbacks;
    }
}

/// Runs the cases on a thread of their own, so that one that hangs or panics still has its seed told.
pub(crate) struct Soak {
    seeds: Sender<u64>,
    verdicts: Receiver<Result<Coverage, String>>,
}

impl Soak {
    pub(crate) fn start() -> io::Result<Soak> {
        let ((seeds, to_run), (judged, verdicts)) = (mpsc::channel(), mpsc::channel());
        thread::Builder::new().spawn(move || {
            let strategies = Strategies::registered();
            to_run.iter().try_for_each(|seed| judged.send(case::run(seed, &strategies)))
        })?;
        Ok(Soak { seeds, verdicts })
    }

    /// What the case covered, or its fault.
    pub(crate) fn case(&mut self, seed: u64) -> io::Result<Result<Coverage, String>> {
        self.seeds.send(seed).map_err(io::Error::other)?;
        let fault = match self.verdicts.recv_timeout(PATIENCE) {
            Ok(verdict) => return Ok(verdict),
            Err(RecvTimeoutError::Timeout) => format!("it had not ended after {PATIENCE:?}"),
            Err(RecvTimeoutError::Disconnected) => "it panicked".to_owned(),
        };
        *self = Soak::start()?;
        Ok(Err(fault))
    }
}

fn pick<'a, T>(random: &mut Random, choices: &'a [T]) -> &'a T {
    &choices[random.below(choices.len() as u64) as usize]
}

fn one_in(random: &mut Random, chances: u64) -> bool {
    random.below(chances) == 0
}
