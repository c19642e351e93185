//! Lightweight Time Warp (Q. Liu and G. Wainer), as in §5 of the PCD++ protocols chapter.
//!
//! Objects that are declared lightweight form a *domain* behind an interface object: in DEVS, the
//! Simulators behind their Flat Coordinator. All other objects run plain Time Warp.
//!
//! - §5.2, [`dual_queue`]: the messages of one instant within a domain are *volatile*. They leave
//!   no history and no anti-message. Four rules choose between them and the *persistent* queue.
//! - §5.3, [`aggregated`]: one state manager saves a domain once per time slice, and then only the
//!   members whose dirty bit is set.
//! - §5.4, [`domain`]: a *lightweight rollback* restores the members that changed, and sends them
//!   no anti-message.
//!
//! The paper's "LP" is our object, and its "node" is our LP. We depart from it in six ways.
//!
//! 1. A slice is not rolled back whole. A straggler inside one restores the slice's save, replays
//!    silently up to the straggler, and cancels only later sends. Cancelling the whole instant
//!    would livelock two LPs that exchange messages in it.
//! 2. A slice also ends after [`domain::MAX_ROUNDS`] zero-delay rounds, which bounds that replay.
//! 3. With `direct_calls`, an interface may hand a volatile message to a member by a call, where
//!    the volatile queue would give it back at once. It is counted, saved and rolled back alike.
//! 4. With `use_lookahead`, events that are known to be safe leave no history at all.
//! 5. With `amortise_saves`, a slice that has changed large states lasts until its events have paid
//!    their [`price`].
//! 6. With [`caution`], a domain waits for GVT where a rollback would be dear or all but certain.

mod aggregated;
mod caution;
mod domain;
mod dual_queue;
mod price;

use std::num::{NonZeroU64, NonZeroUsize};

use domain::Domains;
use serde::{Deserialize, Serialize};
use warpline_kernel::history::History;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::metrics::Counter;
use warpline_kernel::protocol::{EventHandle, EventKey, Lp, Protocol, ProtocolPlugin};
use warpline_kernel::registry::Plugin;
use warpline_kernel::state::Saved;
use warpline_kernel::{Config, Counters, ObjectId, Stamp};

use crate::optimistic::{LocalControl, Parts, TimeWarp, Undone};
use crate::time_warp_keys::{self as keys, Cancellation, Keys};

inventory::submit!(
    Plugin::new("protocol", "ltw", "Lightweight Time Warp: lightweight objects keep no history of their own")
        .options(&[
            ("direct_calls", "let volatile messages be calls; false sends each through the volatile queue"),
            (
                "amortise_saves",
                "let a slice last until its events have paid for the save of its large states"
            ),
            ("caution", "wait for GVT after a rollback of large states, or one late in a long instant"),
            keys::CANCELLATION,
            keys::BATCH,
            keys::HISTORY_BUDGET,
            keys::USE_LOOKAHEAD,
            keys::SAFE_TIME_LPS,
        ])
);

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    direct_calls: bool,
    amortise_saves: bool,
    caution: bool,
    cancellation: Cancellation,
    batch: NonZeroUsize,
    history_budget: NonZeroU64,
    use_lookahead: bool,
    safe_time_lps: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            direct_calls: true,
            amortise_saves: true,
            caution: true,
            cancellation: Cancellation::Aggressive,
            batch: Parts::BATCH,
            history_budget: Parts::HISTORY_BUDGET,
            use_lookahead: true,
            safe_time_lps: None,
        }
    }
}

#[typetag::serde(name = "ltw")]
impl ProtocolPlugin for Options {
    fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        let Options { cancellation, batch, history_budget, use_lookahead, safe_time_lps, .. } = *self;
        let keys = Keys { cancellation, batch, history_budget, use_lookahead, safe_time_lps };
        let control = Ltw {
            full_fledged: TimeWarp::new(config, lp)?,
            domains: Domains::new(self.amortise_saves),
            caution_holds: self.caution.then(|| Counter::new("ltw", "caution_holds")),
        };
        Ok(keys.parts(config, lp).assemble(control, lp))
    }

    fn allows_direct_calls(&self) -> bool {
        self.direct_calls
    }

    fn ignores(&self, key: &str, counters: &Counters) -> Option<&'static str> {
        let would_show = self.direct_calls || counters.speculative_events > 0;
        (key == "protocol.direct_calls"
            && would_show
            && counters.direct_calls + counters.volatile_events == 0)
            .then_some("the model has no lightweight objects to call")
    }
}

struct Ltw {
    full_fledged: TimeWarp,
    domains: Domains,
    caution_holds: Option<Counter>,
}

impl LocalControl for Ltw {
    #[inline]
    fn next_event(&mut self, lp: &mut Lp) -> Option<EventHandle> {
        dual_queue::schedule(&self.domains, lp)
    }

    /// Rule 3 once more: another LP should have this one's output before a domain sweeps its members.
    #[inline]
    fn may_be_long(&self, lp: &Lp, next: EventHandle) -> bool {
        self.domains.makes_direct_calls() && self.domains.of(lp.event(next).target).is_some()
    }

    #[inline]
    fn holds_back(&self, object: ObjectId, stamp: Stamp, gvt: Stamp) -> bool {
        let Some((domain, holds)) = self.domains.of(object).zip(self.caution_holds.as_ref()) else {
            return false;
        };
        let is_held = self.domains.caution(domain).holds(stamp, gvt);
        holds.add(is_held.into());
        is_held
    }

    #[inline]
    fn is_plain(&self) -> bool {
        self.domains.are_none()
    }

    fn set_aside(&mut self, lp: &mut Lp, next: EventHandle) -> bool {
        self.domains.next_volatile(lp) != Some(next) && self.full_fledged.set_aside(lp, next)
    }

    #[inline]
    fn owner(&self, object: ObjectId) -> ObjectId {
        self.domains.of(object).map_or(object, |domain| self.domains.interface(domain))
    }

    fn volatile_events(&self) -> usize {
        self.domains.volatile_events()
    }

    #[inline]
    fn execute_finally(&mut self, lp: &mut Lp, next: EventHandle) {
        self.domains.execute_finally(lp, next);
    }

    #[inline]
    fn keeps_nothing(&self) -> bool {
        self.domains.interfaces().next().is_none()
    }

    #[inline]
    fn begin_speculation(&mut self, lp: &mut Lp) {
        self.domains.open(lp);
    }

    fn unrecorded_owners(&self) -> Vec<ObjectId> {
        self.domains.interfaces().collect()
    }

    #[inline]
    fn execute(&mut self, history: &mut History, lp: &mut Lp, next: EventHandle) {
        match self.domains.of(lp.event(next).target) {
            Some(domain) => self.domains.execute(domain, history, lp, next),
            None => self.full_fledged.execute(history, lp, next),
        }
    }

    #[inline]
    fn has_passed(&self, history: &History, owner: ObjectId, key: &EventKey) -> bool {
        match self.domains.of(owner) {
            Some(domain) => self.domains.has_passed(domain, key),
            None => self.full_fledged.has_passed(history, owner, key),
        }
    }

    fn recover(&mut self, history: &History, lp: &mut Lp, owner: ObjectId, key: &EventKey, undone: &Undone) {
        match self.domains.of(owner) {
            Some(domain) => self.domains.roll_back(domain, history, lp, key, undone),
            None => self.full_fledged.recover(history, lp, owner, key, undone),
        }
    }

    #[inline]
    fn collect(&mut self, lp: &mut Lp, owner: ObjectId, fossil: Saved) {
        match self.domains.of(owner) {
            Some(domain) => self.domains.collect(domain, lp, fossil),
            None => self.full_fledged.collect(lp, owner, fossil),
        }
    }
}
