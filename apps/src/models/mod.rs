//! The models that `warpline run NAME` knows.
//!
//! Each is one file: a struct of `[model]` parameters that implements [`Recipe`], and an
//! `inventory::submit!` of its [`Entry`]. Any crate that is linked into the program can add one.

pub(crate) mod devstone;
mod factory;
mod fire;
mod fire2;
mod heat;
mod life;
mod loading;
mod phold;
mod synapsin;
mod watershed;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;

use loading::Draft;
pub use loading::simulation;
pub(crate) use loading::{FileParameters, Loaded, load, load_without_events};
use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Table;
use warpline_cell_devs::CellSpace;
use warpline_devs::{Coupled, ExternalEvent};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Simulation, Time};

/// The longest side of a square grid whose cells the kernel can number.
const MAX_SIDE: usize = 65_535;

/// A model's `[model]` table, and the way to make the model from it.
///
/// Give the struct `#[serde(default, deny_unknown_fields)]`, so that each key is optional and a
/// misspelt one is an error.
pub trait Recipe: Default + Serialize + DeserializeOwned {
    /// The name on the command line.
    const NAME: &str;
    /// What it is, in a line.
    const SUMMARY: &str;
    /// Each key and its meaning.
    const KEYS: &[(&str, &str)];
    /// The end time, unless the user gives another.
    const UNTIL: Time;
    /// Settings that make it small enough for the dozens of runs in `warpline verify`.
    const TRIAL: &[&str] = &[];
    /// The end time of those runs.
    const TRIAL_UNTIL: Time = Self::UNTIL;

    /// Makes the model.
    ///
    /// # Errors
    /// For a parameter that is out of range.
    fn design(&self, config: &Config) -> Result<Design, Diagnostic>;

    /// The events that reach a DEVS model's input ports, unless the user gives others.
    fn events(&self) -> Vec<ExternalEvent> {
        Vec::new()
    }
}

/// A model, on whichever layer it is written.
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a run has one, and callers match on the model itself")]
pub enum Design {
    /// One on the kernel alone.
    Kernel(Simulation),
    /// The top of a DEVS model.
    Devs(Coupled),
}

impl Design {
    /// A cell space alone.
    ///
    /// # Errors
    /// As [`CellSpace::add_to`].
    pub fn cells(name: &str, space: CellSpace) -> Result<Design, Diagnostic> {
        let mut top = Coupled::new("top");
        space.add_to(&mut top, name)?;
        Ok(Design::Devs(top))
    }
}

/// A model's entry in the list.
pub struct Entry {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) keys: &'static [(&'static str, &'static str)],
    pub(crate) defaults: fn() -> Table,
    pub(crate) trial: &'static [&'static str],
    pub(crate) trial_until: Time,
    draft: fn(&Config) -> Result<Draft, Diagnostic>,
}

inventory::collect!(Entry);

impl Entry {
    /// The entry of the model that `R` makes.
    pub const fn of<R: Recipe>() -> Entry {
        Entry {
            name: R::NAME,
            summary: R::SUMMARY,
            keys: R::KEYS,
            defaults: || table(&R::default()),
            trial: R::TRIAL,
            trial_until: R::TRIAL_UNTIL,
            draft: Draft::of::<R>,
        }
    }
}

/// Checks the value of a key in `[model]`.
///
/// # Errors
/// If it is out of `range`: with the place where the user wrote it.
pub fn within<T: PartialOrd + Display>(
    config: &Config,
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Diagnostic> {
    if range.contains(&value) {
        return Ok(());
    }
    let message = format!("model.{key} must be from {} to {}, and is {value}", range.start(), range.end());
    Err(config.error(&format!("model.{key}"), message))
}

/// The value of a key that is in seconds, to the nearest nanosecond.
fn span(config: &Config, key: &str, seconds: f64, least: f64) -> Result<Time, Diagnostic> {
    within(config, key, seconds, least..=1e6)?;
    Ok(Time::from_nanos((seconds * 1e9).round() as u64))
}

pub(crate) fn entries() -> Vec<&'static Entry> {
    let mut entries: Vec<_> = inventory::iter::<Entry>().collect();
    entries.sort_by_key(|entry| entry.name);
    entries
}

pub(crate) fn named(name: &Path) -> Option<&'static Entry> {
    inventory::iter::<Entry>().find(|entry| name.as_os_str() == entry.name)
}

pub(crate) fn table(options: &impl Serialize) -> Table {
    Table::try_from(options).unwrap_or_default()
}
