//! `warpline sweep`.

use clap::Args;

use crate::error::Error;

#[derive(Args)]
pub(super) struct Options {}

pub(super) fn execute(_options: &Options) -> Result<(), Error> {
    Err(Error::Run("this command is not written yet".to_owned()))
}
