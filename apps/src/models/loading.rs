//! Turns the name of a model into a simulation.

use std::path::Path;

use toml::Table;
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Simulation};

use super::{Design, Entry, entries};
use crate::files::Files;

pub(crate) struct Loaded {
    pub(crate) simulation: Simulation,
    /// The config tables that the model read, with every default filled in.
    pub(crate) tables: Table,
    pub(crate) has_outputs: bool,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// The model called `name`, with the `[model]` table of `config` and its default end time.
///
/// # Errors
/// For an unknown name or a bad parameter.
pub fn simulation(name: &str, config: &Config) -> Result<Simulation, Diagnostic> {
    Ok(from_entry(find(name)?, config)?.simulation)
}

pub(crate) fn load(
    name: &Path,
    config: &Config,
    events: Option<&Path>,
    _files: &mut Files,
) -> Result<Loaded, Vec<Diagnostic>> {
    let loaded =
        find(&name.to_string_lossy()).and_then(|entry| from_entry(entry, config)).map_err(|e| vec![e])?;
    match events {
        Some(_) => Err(vec![Diagnostic::error("this model has no input ports").help("leave out --events")]),
        None => Ok(loaded),
    }
}

fn find(name: &str) -> Result<&'static Entry, Diagnostic> {
    entries().into_iter().find(|entry| entry.name == name).ok_or_else(|| {
        Diagnostic::error(format!("there is no model called `{name}`"))
            .suggest(name, entries().iter().map(|entry| entry.name))
    })
}

fn from_entry(entry: &Entry, config: &Config) -> Result<Loaded, Diagnostic> {
    let (Design::Kernel(simulation), parameters) = (entry.design)(config)?;
    let tables = Table::from_iter([("model".to_owned(), parameters.into())]);
    Ok(Loaded { simulation: simulation.until(entry.until), tables, has_outputs: false, warnings: Vec::new() })
}
