//! A run's folder: whether it holds a whole run with something to show, and what its JSON files say.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use warpline_kernel::input::{Diagnostic, Source};
use warpline_runs::files::Files;
use warpline_runs::recording::SCENE_FILE;
use warpline_runs::recording::scene::{FORMAT_VERSION, Runs, Scene};
use warpline_runs::report::is_own_tally;

/// A browser keeps a few numbers for each cell, and its canvas has a pixel for each.
const MAX_CELLS: usize = 1 << 24;
const MAX_SIDE: usize = 1 << 14;

pub(crate) const RUN_AGAIN: &str = "run the model again, with `--out DIR --trace`";

pub(crate) struct Folder {
    pub(crate) run: Run,
    pub(crate) scene: Scene,
    pub(crate) trace: Option<PathBuf>,
}

/// The part of `stats.json` that the page shows.
#[derive(Serialize, Deserialize)]
pub(crate) struct Run {
    /// A page is passed on, so it has the model's name and not the path.
    #[serde(skip_serializing)]
    model: String,
    pub(crate) stop_reason: String,
    stop_time: Option<String>,
    pub(crate) error: Option<String>,
    digest: Option<String>,
    run_seconds: f64,
    modelled: Option<Modelled>,
    events_committed: u64,
    events_rolled_back: u64,
    config: serde_json::Map<String, serde_json::Value>,
    #[serde(default)]
    tallies: BTreeMap<String, u64>,
    #[serde(default)]
    statistics: BTreeMap<String, Statistic>,
    #[serde(default)]
    plugins: BTreeMap<String, BTreeMap<String, serde_json::Value>>,
}

#[derive(Serialize, Deserialize)]
struct Statistic {
    count: u64,
    mean: Option<f64>,
    deviation: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    weighted_by_time: bool,
    quantiles: BTreeMap<String, Option<f64>>,
    histogram: Vec<Bin>,
}

/// An edge beyond the largest number is null.
#[derive(Serialize, Deserialize)]
struct Bin {
    low: Option<f64>,
    high: Option<f64>,
    share: Option<f64>,
}

impl Run {
    pub(crate) fn title(&self) -> &str {
        self.model.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

#[derive(Serialize, Deserialize)]
struct Modelled {
    run_seconds: f64,
}

#[derive(Deserialize)]
struct Versioned {
    format_version: u32,
}

impl Folder {
    pub(crate) fn read(folder: &Path, files: &mut Files) -> Result<Folder, Diagnostic> {
        check_complete(folder)?;
        let mut run: Run = parse(&files.read(&folder.join("stats.json"))?)?;
        // Those of a failed run are no result.
        run.tallies.retain(|name, _| is_own_tally(name) && run.error.is_none());
        let trace = Some(folder.join("trace.csv")).filter(|trace| trace.is_file());
        if trace.is_none() && run.tallies.is_empty() && run.statistics.is_empty() {
            let message = format!("the run in `{}` was not traced, and has no statistics", folder.display());
            return Err(Diagnostic::error(message).help(RUN_AGAIN));
        }
        trace.iter().for_each(|trace| files.protect(trace));
        let path = folder.join(SCENE_FILE);
        let scene = if path.is_file() { read_scene(&files.read(&path)?)? } else { Scene::bare() };
        Ok(Folder { run, scene, trace })
    }
}

fn read_scene(source: &Source) -> Result<Scene, Diagnostic> {
    let Versioned { format_version } = parse(source)?;
    if format_version != FORMAT_VERSION {
        let message = format!("`{}` has format {format_version}, and not {FORMAT_VERSION}", source.name());
        return Err(Diagnostic::error(message).help("view it with the version of warpline that ran it"));
    }
    let scene = parse(source)?;
    check_spaces(&scene, source).and(Ok(scene))
}

fn check_complete(folder: &Path) -> Result<(), Diagnostic> {
    let (name, has) = (folder.display(), |file: &str| folder.join(file).is_file());
    let first_run = "give the folder of a run, as made by `warpline run MODEL --out DIR --trace`";
    let (message, help) = if !folder.is_dir() {
        (format!("there is no folder `{name}`"), first_run)
    } else if !has("stats.json") && (has("stats.json.partial") || has("trace.csv")) {
        (format!("the run in `{name}` has not finished"), "wait for it, or if it was killed, run it again")
    } else if !has("stats.json") {
        (format!("`{name}` holds no run: it has no stats.json"), first_run)
    } else if folder.join("trace.parts").is_dir() && !has("trace.csv") {
        (format!("the trace in `{name}` is still in parts"), "join them first, with `warpline merge DIR`")
    } else if has("trace.csv") && !has(SCENE_FILE) {
        (format!("the run in `{name}` lacks its {SCENE_FILE}"), RUN_AGAIN)
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(message).help(help))
}

fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, Diagnostic> {
    serde_json::from_str(source.text()).map_err(|error| damaged(source, &error.to_string()))
}

fn damaged(source: &Source, cause: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` is not as a run writes it: {cause}", source.name())).help(RUN_AGAIN)
}

fn check_spaces(scene: &Scene, source: &Source) -> Result<(), Diagnostic> {
    for space in &scene.spaces {
        let fits =
            |runs: &Runs| runs.iter().fold(0, |sum: usize, run| sum.saturating_add(run.1)) == space.cells();
        if space.cells() == 0 || !fits(&space.partition) || !space.moves.iter().all(|(_, runs)| fits(runs)) {
            return Err(damaged(
                source,
                &format!("the partition of `{}` does not fit its shape", space.name),
            ));
        }
        if space.cells() > MAX_CELLS || space.sides()[..2].iter().any(|&side| side > MAX_SIDE) {
            let help = format!("a page holds up to {MAX_CELLS} cells of a space, and {MAX_SIDE} on a side");
            return Err(
                Diagnostic::error(format!("the space `{}` is too large to view", space.name)).help(help)
            );
        }
    }
    Ok(())
}
