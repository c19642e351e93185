//! Committing ahead of GVT.

use warpline_kernel::protocol::{Lp, Signal};
use warpline_kernel::{LpId, Stamp};

/// Knows of a time beyond GVT that no rollback can reach. Events before it run with no history, and
/// count as `safe_events`.
pub trait Commitment {
    /// No event or anti-message before this can still arrive. It is asked once the mail is in, and must
    /// never fall. One that is too late gives a wrong result, which the conformance test finds.
    fn safe_time(&mut self, gvt: Stamp) -> Stamp;

    /// Called after each batch, to tell other LPs what it knows. `floor` is the stamp of the LP's next
    /// event. Its signals have the topic `Protocol`, and a `kind` above 0.
    fn announce(&mut self, _lp: &mut Lp, _floor: Stamp, _is_speculating: bool) {}

    /// Takes such a signal.
    fn receive(&mut self, _from: LpId, _signal: Signal) {}

    /// Where a batch of safe events should end, so that the next announcement is not late.
    fn next_announcement(&self, _lp: &mut Lp) -> Stamp {
        Stamp::INFINITY
    }

    /// Hears that so many events have run.
    fn ran(&mut self, _events: u64) {}

    /// Hears of a rollback.
    fn rolled_back(&mut self) {}

    /// Whether the LP had better wait at the safe time than speculate.
    fn is_wary(&self) -> bool {
        false
    }

    /// For an LP that so waits at `floor`: whether a signal may yet free it, with no round of GVT. If so,
    /// call [`Lp::wake_at`] with the end of that hope.
    fn expects_signal(&mut self, _lp: &mut Lp, _floor: Stamp) -> bool {
        false
    }

    /// For a wary LP with no history, whose next event is at GVT: whether to wait for a signal all the same,
    /// so as not to begin one. If so, call [`Lp::wake_at`], and say no from then on.
    fn awaits_signal_at_gvt(&mut self, _lp: &mut Lp, _floor: Stamp) -> bool {
        false
    }
}
