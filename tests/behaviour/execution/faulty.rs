//! A protocol that is wrong in the way that its option says. It has no entry in the registry, so
//! only the tests that name it run it.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::protocol::{Arrival, Lp, Protocol, ProtocolPlugin, Step};
use warpline_kernel::{Config, Stamp, Time};

/// How long a reckless LP waits for more events before it ends.
pub(super) const LINGER: Duration = Duration::from_millis(5);
/// Where the forgetful protocol loses an event.
pub(super) const LAPSE: Time = Time::from_millis(700);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Fault {
    /// Runs whatever it has, and never rolls back.
    Reckless,
    /// The same, and it loses its first event from `LAPSE` on.
    Forgetful,
    Waits,
    Spins,
    /// Its step does not return.
    Blocks,
    Panics,
    Refuses,
}

#[derive(Clone, Serialize, Deserialize)]
struct Faulty {
    fault: Fault,
    #[serde(skip)]
    last_work: Duration,
}

#[typetag::serde(name = "faulty")]
impl ProtocolPlugin for Faulty {
    fn build(&self, _config: &Config, _lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        match self.fault {
            Fault::Refuses => Err(Diagnostic::error("no model suits it")),
            _ => Ok(Box::new(self.clone())),
        }
    }
}

impl Protocol for Faulty {
    fn step(&mut self, lp: &mut Lp) -> Step {
        match self.fault {
            Fault::Reckless => self.run_before(lp, Stamp::INFINITY),
            Fault::Forgetful => {
                if let Some(next) = lp.next_event().filter(|&e| lp.event(e).key.receive.time() >= LAPSE) {
                    lp.cancel(next);
                    self.fault = Fault::Reckless;
                }
                self.run_before(lp, Stamp::at(LAPSE));
                Step::Busy
            }
            Fault::Waits | Fault::Refuses => Step::Waiting,
            Fault::Spins => Step::Busy,
            Fault::Blocks => loop {
                std::thread::park();
            },
            Fault::Panics => panic!("by design"),
        }
    }
}

impl Faulty {
    fn run_before(&mut self, lp: &mut Lp, limit: Stamp) -> Step {
        while let Some(Arrival::Event { handle, .. }) = lp.receive() {
            lp.enqueue(handle);
        }
        if lp.run_before(limit, 16, |_, _| 0) > 0 {
            self.last_work = lp.clock();
            return Step::Busy;
        }
        lp.wake_at(self.last_work + LINGER);
        if lp.clock() < self.last_work + LINGER { Step::Waiting } else { Step::Done }
    }
}
