//! The keys of `cmb`.

use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Options {
    pub(super) batch: NonZeroUsize,
    pub(super) patience: NonZeroU32,
    pub(super) lead: NonZeroU64,
    pub(super) null_messages: Audience,
}

/// Which LPs get one's null messages.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Audience {
    Links,
    Broadcast,
}

impl Default for Options {
    fn default() -> Options {
        const {
            Options {
                batch: NonZeroUsize::new(256).unwrap(),
                patience: NonZeroU32::new(3).unwrap(),
                lead: NonZeroU64::new(1 << 17).unwrap(),
                null_messages: Audience::Links,
            }
        }
    }
}
