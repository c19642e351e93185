//! Ends "a dog chasing its tail" (R. Fujimoto, *Parallel and Distributed Simulation Systems*).
//!
//! A wrong event can circle the LPs for ever with its anti-message one hop behind: each LP passes
//! it on before it hears that it was cancelled. GVT follows the anti-message, so time advances, yet
//! nothing is committed. An LP that sees this runs only the work at GVT until it commits again,
//! and the anti-message catches up.

/// The advances of GVT, each with a secondary rollback and nothing committed, that make a chase.
const FRUITLESS_ADVANCES: u32 = 8;

#[derive(Default)]
pub(super) struct ChaseWatch {
    fruitless_advances: u32,
    secondary_rollbacks: u64,
}

impl ChaseWatch {
    /// Takes note of a fossil collection, and of the LP's count of secondary rollbacks so far.
    pub(super) fn observe(&mut self, has_committed: bool, secondary_rollbacks: u64) {
        let was_cancelled =
            std::mem::replace(&mut self.secondary_rollbacks, secondary_rollbacks) < secondary_rollbacks;
        self.fruitless_advances =
            if has_committed { 0 } else { self.fruitless_advances.saturating_add(was_cancelled.into()) };
    }

    #[inline]
    pub(super) fn is_chasing(&self) -> bool {
        self.fruitless_advances >= FRUITLESS_ADVANCES
    }
}
