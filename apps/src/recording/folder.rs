//! The folder that `--out` names.

use std::fs;
use std::path::Path;

use super::scene::SceneFile;
use super::trace::Trace;
use super::{Outputs, Sinks};
use crate::error::Error;
use crate::files::{Destination, unwritable};
use crate::job::Job;
use crate::viewer::{PAGE_FILE, SCENE_FILE, Scene};

/// Clears away an earlier run's files and begins this one's. Returns `stats.json`, for the end.
pub(crate) fn open_folder(
    folder: &Path,
    with_trace: bool,
    job: &mut Job,
    sinks: &mut Sinks,
) -> Result<Destination, Error> {
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
    let paths =
        ["stats.json", "trace.csv", SCENE_FILE, "outputs.out", PAGE_FILE].map(|name| folder.join(name));
    paths.iter().try_for_each(|path| job.files.check_free(path))?;
    paths.iter().try_for_each(|path| job.files.clear(path))?;

    let [stats, trace, scene, outputs, _page] = &paths;
    if with_trace {
        sinks.add(Trace::new(job.files.create(trace)?)?);
        sinks.add(SceneFile { scene: Scene::of(job), destination: job.files.create(scene)? });
    }
    if job.model.has_outputs {
        sinks.add(Outputs::new(job.files.create(outputs)?, None));
    }
    Ok(job.files.create(stats)?)
}
