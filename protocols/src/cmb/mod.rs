//! Conservative synchronisation by null messages (K. M. Chandy and J. Misra, 1979; R. Bryant, 1977).
//!
//! An LP runs an event only once no earlier one can reach it, so it keeps no history and never
//! rolls back. It learns that from *null messages*, each a floor under what its sender may yet send.
//!
//! - [`per_link`]: the classic algorithm, in which only linked LPs exchange them.
//! - [`in_step`]: the broadcast of CCD++. It runs when it is asked for, and for a layer that works out its
//!   own lookahead, as DEVS does, if every LP is linked with every other anyway.

mod in_step;
mod null_message;
mod options;
mod per_link;

use options::{Audience, Options};
use warpline_kernel::Config;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::protocol::{Lp, Mail, Protocol, ProtocolPlugin};
use warpline_kernel::registry::Plugin;

inventory::submit!(
    Plugin::new("protocol", "cmb", "conservative: null messages say how far each LP may safely run").options(
        &[
            ("batch", "events between two looks at the mail"),
            ("patience", "null messages on a link, with no event run, before GVT is asked to skip the gap"),
            ("lead", "events that an LP runs before it lets the others catch up, which bounds their queues"),
            ("null_messages", "links: only to linked LPs; broadcast: to all, in step, as in the CCD++ paper"),
        ]
    )
);

const MOST_ALL_LINKED: usize = 1024;

#[typetag::serde(name = "cmb")]
impl ProtocolPlugin for Options {
    fn build(&self, config: &Config, lp: &mut Lp) -> Result<Box<dyn Protocol>, Diagnostic> {
        let are_all_linked = lp.most_neighbours().is_none();
        if are_all_linked && lp.lps() > MOST_ALL_LINKED {
            let message = format!("each of the {} LPs would send null messages to every other", lp.lps());
            let help = format!(
                "cmb does that on up to {MOST_ALL_LINKED}. Use --config timewarp.toml, or give each LP few links: by \
                 `Model::targets`, or the flat DEVS architecture"
            );
            return Err(config.error("run.lps", message).help(help));
        }
        Ok(if self.broadcasts() || are_all_linked && lp.has_dynamic_lookahead() {
            Box::new(in_step::InStep::new(*self, lp))
        } else {
            Box::new(per_link::PerLink::new(*self, config, lp))
        })
    }

    fn broadcasts(&self) -> bool {
        self.null_messages == Audience::Broadcast
    }

    fn rolls_back(&self) -> bool {
        false
    }

    fn allows_direct_calls(&self) -> bool {
        true
    }
}
