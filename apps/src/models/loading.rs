//! Turns the name of a model, or the path of a `.ma` file, into a simulation.

use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Table;
use warpline_cell_devs::cdpp::{Loader, read_events};
use warpline_devs::{ExternalEvent, Network, Options, Ports};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Simulation, Time};

use super::{Design, Recipe, entries, named, table, within};
use crate::error::Error;
use crate::files::{Files, in_any_case};

pub(crate) struct Loaded {
    pub(crate) simulation: Simulation,
    /// `None` for a model on the kernel alone.
    pub(crate) network: Option<Network>,
    /// The config tables that the model read, with every default filled in.
    pub(crate) tables: Table,
    /// The top model's ports.
    pub(crate) ports: Ports,
    pub(crate) has_outputs: bool,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// A model before its events are joined to it.
pub(super) struct Draft {
    design: Design,
    events: Vec<ExternalEvent>,
    parameters: Table,
    until: Time,
    warnings: Vec<Diagnostic>,
}

impl Draft {
    pub(super) fn of<R: Recipe>(config: &Config) -> Result<Draft, Diagnostic> {
        let recipe: R = config.table("model")?;
        let (design, events) = (recipe.design(config)?, recipe.events());
        Ok(Draft { design, events, parameters: table(&recipe), until: R::UNTIL, warnings: Vec::new() })
    }
}

/// The `[model]` table of a `.ma` file.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FileParameters {
    tolerance: f64,
    quantum: f64,
}

impl Default for FileParameters {
    fn default() -> FileParameters {
        FileParameters { tolerance: 1e-8, quantum: 0.0 }
    }
}

impl FileParameters {
    pub(crate) const KEYS: &[(&str, &str)] = &[
        ("tolerance", "how near two values must be to count as equal"),
        ("quantum", "a cell emits only when its value crosses a multiple of this; 0 for none"),
    ];

    fn read(config: &Config) -> Result<FileParameters, Diagnostic> {
        let parameters: FileParameters = config.table("model")?;
        within(config, "tolerance", parameters.tolerance, 0.0..=1e15)?;
        within(config, "quantum", parameters.quantum, 0.0..=1e15)?;
        Ok(parameters)
    }
}

/// The model called `name`, with the `[model]` table of `config` and its own events and end time.
///
/// # Errors
/// For an unknown name or a bad parameter.
pub fn simulation(name: &str, config: &Config) -> Result<Simulation, Diagnostic> {
    let entry = named(name.as_ref()).ok_or_else(|| unknown(name))?;
    Ok(assemble((entry.draft)(config)?, config)?.simulation)
}

pub(crate) fn load(
    name: &Path,
    config: &Config,
    events: Option<&Path>,
    files: &mut Files,
) -> Result<Loaded, Error> {
    let mut draft = draft(name, config, files)?;
    draft.events = match (events.map(in_any_case), &draft.design) {
        (None, _) => draft.events,
        (Some(path), Design::Devs(top)) => {
            files.protect(&path);
            read_events(&path, top).map_err(|error| [&draft.warnings[..], &error.errors].concat())?
        }
        (Some(_), Design::Kernel(_)) => {
            return Err(Diagnostic::error("this model has no input ports")
                .help("leave out the events")
                .into());
        }
    };
    Ok(assemble(draft, config)?)
}

/// For a run that is given its events as it goes.
pub(crate) fn load_without_events(name: &Path, config: &Config, files: &mut Files) -> Result<Loaded, Error> {
    Ok(assemble(Draft { events: Vec::new(), ..draft(name, config, files)? }, config)?)
}

fn draft(name: &Path, config: &Config, files: &mut Files) -> Result<Draft, Error> {
    match named(name) {
        Some(entry) => Ok((entry.draft)(config)?),
        None => from_file(&in_any_case(name), config, files),
    }
}

fn unknown(name: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no model called `{name}`"));
    error.suggest(name, entries().iter().map(|entry| entry.name))
}

fn from_file(path: &Path, config: &Config, files: &mut Files) -> Result<Draft, Error> {
    let is_bare_word = path.extension().is_none() && path.components().count() == 1;
    if is_bare_word && !path.is_file() {
        return Err(unknown(&path.to_string_lossy()).help("or give the path of a .ma file").into());
    }
    let parameters = FileParameters::read(config)?;
    let loader = Loader::new().tolerance(parameters.tolerance).quantum(parameters.quantum);
    let model = loader.load(path).map_err(|error| [error.warnings, error.errors].concat())?;
    model.files.iter().for_each(|path| files.protect(path));
    let (design, parameters) = (Design::Devs(model.top), table(&parameters));
    Ok(Draft { design, events: Vec::new(), parameters, until: Time::INFINITY, warnings: model.warnings })
}

fn assemble(draft: Draft, config: &Config) -> Result<Loaded, Diagnostic> {
    let Draft { design, events, parameters, until, warnings } = draft;
    let mut tables = Table::new();
    let (simulation, network, ports) = match design {
        Design::Kernel(simulation) => {
            // The table does not apply, but a misspelt key in it is still a mistake.
            config.table::<Options>("devs")?;
            (simulation, None, Ports::new())
        }
        Design::Devs(top) => {
            tables.insert("devs".to_owned(), table(&Options::read(config)?).into());
            let ports = top.ports().clone();
            let network = top.build(&events)?;
            (network.simulation(), Some(network), ports)
        }
    };
    tables.insert("model".to_owned(), parameters.into());
    let has_outputs = ports.outputs().next().is_some();
    Ok(Loaded { simulation: simulation.until(until), network, tables, ports, has_outputs, warnings })
}
