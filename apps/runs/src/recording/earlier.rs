//! What a run finds in its folder: an earlier run's results, which it replaces, and what must be kept.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use warpline_kernel::Time;
use warpline_kernel::input::Diagnostic;

use super::contents::{
    CHECKPOINT_FILE, FILES, Marks, OUTPUTS_FILE, PAGE_FILE, SCENE_FILE, STATS_FILE, TRACE_FILE, is_page,
};
use super::part_folders;
use super::scene::Scene;
use super::trace::HEADING;
use crate::error::tell;
use crate::files::{Destination, Mark, head, is_plain, set_aside, spare};

/// How a checkpoint file begins.
pub(crate) const CHECKPOINT_MAGIC: &str = "warpline checkpoint\n";

#[derive(Deserialize)]
struct Stats {
    #[serde(rename = "warpline_version")]
    _version: IgnoredAny,
    stop_reason: String,
    /// Release 0.1 did not write these.
    files: Option<Marks>,
}

pub(super) struct Earlier<'a> {
    folder: &'a Path,
    stats: Option<Stats>,
}

impl<'a> Earlier<'a> {
    pub(super) fn find(folder: &'a Path) -> Earlier<'a> {
        Earlier { folder, stats: parse(&folder.join(STATS_FILE)) }
    }

    /// For a new run. An unfinished one moves whole, so that it can be resumed where it then is.
    pub(super) fn make_way(&self, parts: &[PathBuf]) -> Result<(), Diagnostic> {
        let has_finished =
            |stats: &Stats| matches!(&*stats.stop_reason, "end-time" | "no-events" | "stop-condition");
        if !self.wrote(CHECKPOINT_FILE) || self.stats.as_ref().is_some_and(has_finished) {
            parts.iter().for_each(|parts| part_folders::remove(parts));
            return spare(self.folder, &FILES, |name| self.wrote(name));
        }
        let paths = FILES.iter().map(|name| self.folder.join(name));
        let files = paths.flat_map(|path| [Destination::partial_path(&path), path]);
        let place = set_aside(
            self.folder,
            &Vec::from_iter(files.filter(|path| is_plain(path)).chain(parts.to_vec())),
        )?;
        let (folder, place) = (self.folder.display(), place.to_string_lossy());
        let message = format!(
            "`{folder}` held an unfinished run, whose checkpoint and files are set aside in `{place}`"
        );
        let help = format!("to go on with it: warpline resume {}", shell_words::quote(&place));
        tell(
            Diagnostic::warning(message)
                .help(help)
                .help("with --resume, a run goes on from such a checkpoint"),
        );
        Ok(())
    }

    /// For a resumed run, which will replace the `stale` files.
    pub(super) fn make_way_to_resume(&self, stale: &[&str]) -> Result<(), Diagnostic> {
        // Where the run's own file is still partial, one with its final name is somebody else's.
        let is_partial = |name: &&str| is_plain(&Destination::partial_path(&self.folder.join(name)));
        let names = stale.iter().copied().chain([TRACE_FILE, OUTPUTS_FILE].into_iter().filter(is_partial));
        spare(self.folder, &Vec::from_iter(names), |name| stale.contains(&name) && self.wrote(name))
    }

    fn wrote(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let Some(head) = head(&path) else { return false };
        let has = |mark: Option<Mark>| mark.is_some() && Mark::of_finished(&path).ok() == mark;
        match (name, self.stats.as_ref().map(|stats| stats.files.as_ref())) {
            (CHECKPOINT_FILE, _) => head.starts_with(CHECKPOINT_MAGIC),
            (STATS_FILE, stats) => stats.is_some(),
            (SCENE_FILE, _) => parse::<Scene>(&path).is_some(),
            (PAGE_FILE, _) => is_page(&path),
            (TRACE_FILE, Some(Some(marks))) => has(marks.trace),
            (OUTPUTS_FILE, Some(Some(marks))) => has(marks.outputs),
            (TRACE_FILE, Some(None)) => head.starts_with(&HEADING.join(",")) && self.wrote(SCENE_FILE),
            (OUTPUTS_FILE, Some(None)) => head
                .split_whitespace()
                .next()
                .is_none_or(|time| time.contains(':') && time.parse::<Time>().is_ok()),
            _ => false,
        }
    }
}

fn parse<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_reader(BufReader::new(File::open(is_plain(path).then_some(path)?).ok()?)).ok()
}
