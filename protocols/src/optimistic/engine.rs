//! What one LP of Time Warp holds between two steps.

use warpline_kernel::Stamp;
use warpline_kernel::history::Sent;
use warpline_kernel::protocol::{EventHandle, Lp, Mail};

use super::cancellation::HeldSends;
use super::chase::ChaseWatch;
use super::control::LocalControl;
use super::parts::Parts;
use super::speculation::Speculation;
use super::stride::Stride;

pub(super) struct Engine<C> {
    pub(super) work: Speculation<C>,
    pub(super) parts: Parts,
    pub(super) gvt: Stamp,
    /// Every event before this has arrived. It is just past GVT while that stands still.
    pub(super) arrived: Stamp,
    /// Events before this cannot be rolled back. With no commitment it stays at zero.
    pub(super) safe: Stamp,
    /// How many more events may run at GVT beyond the history budget, before they have all arrived.
    pub(super) overdraft: u64,
    pub(super) watch: ChaseWatch,
    pub(super) stride: Stride,
    pub(super) held: HeldSends,
    /// Sends to cancel now, the earliest last.
    pub(super) doomed: Vec<Sent>,
    /// Events of suspended objects that this batch has passed over.
    pub(super) passed_over: Vec<EventHandle>,
    pub(super) collected_before: Stamp,
    pub(super) events_since_collection: usize,
    /// The count of safe events at the last collection.
    pub(super) safe_events: u64,
}

impl<C: LocalControl> Engine<C> {
    pub(super) fn new(parts: Parts, control: C, lp: &mut Lp) -> Engine<C> {
        Engine {
            work: Speculation::new(control, lp.lps()),
            parts,
            gvt: Stamp::ZERO,
            arrived: Stamp::ZERO,
            safe: Stamp::ZERO,
            overdraft: 0,
            watch: ChaseWatch::default(),
            stride: Stride::new(lp),
            held: HeldSends::default(),
            doomed: Vec::new(),
            passed_over: Vec::new(),
            collected_before: Stamp::ZERO,
            events_since_collection: 0,
            safe_events: 0,
        }
    }

    /// Whether the LP had better wait at the safe time than speculate.
    #[inline]
    pub(super) fn is_wary(&self) -> bool {
        self.parts
            .commitment
            .as_ref()
            .is_some_and(|known| self.stride.expects_long_event() || known.is_wary())
    }
}
