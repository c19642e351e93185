//! What the kernel asks of the process and the processor. Nothing here knows of simulation.

pub(crate) mod cores;
mod launcher;
pub(crate) mod memory;
mod pages;
pub(crate) mod panics;
mod prefetch;

pub(crate) use launcher::Launcher;
pub use pages::prefer_huge_pages;
pub(crate) use pages::push_on_huge_pages;
pub(crate) use prefetch::{prefetch, prefetch_whole};
