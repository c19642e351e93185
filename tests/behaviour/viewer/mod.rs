//! `warpline view`, and its page in a browser.

pub(crate) mod browser;
