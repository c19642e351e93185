//! Conservative synchronisation by null messages (K. M. Chandy and J. Misra, 1979; R. Bryant, 1977).
//!
//! An LP runs an event only once no earlier one can reach it, so it keeps no history and never
//! rolls back. It learns that from *null messages*, each a floor under what its sender may yet send.
//!
//! - [`per_link`]: the classic algorithm, for a model that declares its lookahead.
//! - [`in_step`]: the dynamic lookahead of CCD++, for a layer that works out its own, as DEVS does.

mod in_step;
mod per_link;

use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};

use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::protocol::{EventHandle, Lp, Mail, Protocol, ProtocolPlugin, Signal, Topic};
use warpline_kernel::registry::Plugin;
use warpline_kernel::{Config, LpId, Stamp};

inventory::submit!(
    Plugin::new("protocol", "cmb", "conservative: null messages say how far each LP may safely run").options(
        &[
            ("batch", "events between two looks at the mail"),
            ("patience", "null messages on a link, with no event run, before GVT is asked to skip the gap"),
            ("lead", "events that an LP runs before it lets the others catch up, which bounds their queues"),
        ]
    )
);

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    batch: NonZeroUsize,
    patience: NonZeroU32,
    lead: NonZeroU64,
}

impl Default for Options {
    fn default() -> Options {
        const {
            Options {
                batch: NonZeroUsize::new(256).unwrap(),
                patience: NonZeroU32::new(3).unwrap(),
                lead: NonZeroU64::new(1 << 17).unwrap(),
            }
        }
    }
}

#[typetag::serde(name = "cmb")]
impl ProtocolPlugin for Options {
    fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        Ok(if lp.has_dynamic_lookahead() {
            Box::new(in_step::InStep::new(*self, lp))
        } else {
            Box::new(per_link::PerLink::new(*self, config, lp))
        })
    }

    fn allows_direct_calls(&self) -> bool {
        true
    }
}

fn send_null(lp: &mut Lp, to: LpId, stamp: Stamp, word: u64) {
    lp.counters().null_messages += 1;
    lp.signal(to, Signal { topic: Topic::Protocol, kind: 0, stamp, word });
}

/// Takes in an event, which the null messages have promised is not before `passed`.
#[inline]
fn accept(lp: &mut Lp, event: EventHandle, passed: Stamp) {
    let key = lp.event(event).key;
    if key.receive < passed {
        let cause = format!(
            "it sent an event for {}, when its layer had promised none before {passed}. The layer's \
             lookahead is wrong; an optimistic protocol needs none",
            key.receive
        );
        lp.fail(key.sender, key.send, cause);
    }
    lp.enqueue(event);
}
