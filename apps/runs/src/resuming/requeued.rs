//! `run --resume`: the command describes the run, and the folder's checkpoint must be of that run.

use std::path::Path;

use toml::{Table, Value};
use warpline_kernel::Checkpoint;
use warpline_kernel::input::Diagnostic;

use super::SavedRun;
use super::terms::{TERMS, term};
use crate::job::{Job, names_a_file};
use crate::models;
use crate::recording::Tracing;

impl SavedRun {
    /// Unlike `warpline resume`, this takes nothing over: a key that the command leaves out has its default.
    pub fn check_same_run(&self, job: &Job, tracing: Tracing) -> Result<(), Diagnostic> {
        let help = "give the command that began that run, or leave out --resume to start again";
        if tracing != Tracing::Off && tracing != self.marks.tracing() {
            let error = match self.marks.tracing() {
                Tracing::Off => "the checkpoint's run was not traced, so --trace comes too late",
                Tracing::Whole => "the checkpoint's run was traced with --trace, not --trace-parts",
                Tracing::InParts => "the checkpoint's run was traced with --trace-parts, not --trace",
            };
            return Err(Diagnostic::error(error).help(help));
        }
        self.difference(job)?.map_or(Ok(()), |reason| Err(Checkpoint::mismatch(reason).help(help)))
    }

    fn difference(&self, job: &Job) -> Result<Option<String>, Diagnostic> {
        // A model's files count by their contents, whatever path leads to them.
        let shipped = |name: &str| models::named(Path::new(name)).map(|entry| entry.name);
        if shipped(&self.model) != shipped(&job.name) {
            return Ok(Some(format!("it is of `{}`, not `{}`", self.model, job.name)));
        }
        if !job.inputs.iter().map(|(_, mark)| mark).eq(&self.inputs) {
            let changed = job.inputs.iter().find(|(_, mark)| !self.inputs.contains(mark));
            return Ok(Some(changed.map_or("its model had other files".to_owned(), |(path, _)| {
                format!("`{}` has changed, or is no file of its model", path.display())
            })));
        }
        let (then, now) = (self.config.parse::<Table>().unwrap_or_default(), job.resolved_config());
        // A key that neither has written may be a later release's, with a default.
        let written = job.config.table::<Table>("model")?;
        let parameters = then.get("model").and_then(Value::as_table).into_iter().flatten().chain(&written);
        let keys = parameters.filter(|(key, _)| !names_a_file(key)).map(|(key, _)| ("model", key.as_str()));
        Ok(keys.chain(TERMS).find_map(|(table, key)| {
            let shown = |config: &Table| term(config, table, key).as_ref().map(Value::to_string);
            let [then, now] = [&then, &now].map(|config| shown(config).unwrap_or("unset".to_owned()));
            (then != now).then(|| format!("its {table}.{key} is {then}, not {now}"))
        }))
    }
}
