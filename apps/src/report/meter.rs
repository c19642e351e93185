//! The memory and processor time that a run uses.

pub(crate) struct Meter;

impl Meter {
    pub(crate) fn start() -> Meter {
        Meter
    }
}
