//! The `[devs]` table.

use serde::{Deserialize, Serialize};
use warpline_kernel::Config;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::registry::ExtraTable;

inventory::submit!(ExtraTable("devs"));

/// Which coordinators run the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Architecture {
    /// A Node Coordinator and a Flat Coordinator on each LP.
    Flat,
    /// A Head for each coupled model and its Proxies on other LPs, all driven by Root.
    Hierarchical,
}

/// Who writes the top model's outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum OutputRoute {
    #[default]
    Root,
    /// Each Node Coordinator, which saves a message to Root's LP.
    Node,
}

/// The `[devs]` table. Serialise it to see its values.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    architecture: Option<Architecture>,
    pub(crate) outputs: OutputRoute,
}

impl Options {
    /// Each key and its meaning.
    pub const KEYS: &[(&str, &str)] = &[
        ("architecture", "flat, or hierarchical: Head and Proxy coordinators, the default under notime"),
        ("outputs", "root, or node: the flat architecture's Node Coordinators write the outputs"),
    ];

    /// The table of `config`, with every default filled in.
    ///
    /// # Errors
    /// For an unknown key or value, or a pairing that cannot be right.
    pub fn read(config: &Config) -> Result<Options, Diagnostic> {
        let mut options: Options = config.table("devs")?;
        let is_unsynchronised = config.protocol.is_unsynchronised();
        let default = if is_unsynchronised { Architecture::Hierarchical } else { Architecture::Flat };
        match *options.architecture.get_or_insert(default) {
            Architecture::Flat if is_unsynchronised => {
                let reason = "this protocol does not synchronise, so Root must drive every step, and in the \
                              flat architecture each LP advances alone";
                Err(config
                    .error("devs.architecture", reason)
                    .help("set devs.architecture to \"hierarchical\""))
            }
            Architecture::Hierarchical if options.outputs == OutputRoute::Node => {
                let error =
                    config.error("devs.outputs", "the hierarchical architecture has no Node Coordinator");
                Err(error.help("set devs.outputs to \"root\""))
            }
            _ => Ok(options),
        }
    }

    pub(crate) fn is_hierarchical(self) -> bool {
        self.architecture == Some(Architecture::Hierarchical)
    }
}
