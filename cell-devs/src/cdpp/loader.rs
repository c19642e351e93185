//! From a `.ma` file to its top model.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use warpline_devs::Coupled;
use warpline_kernel::input::Diagnostic;

use super::files::Files;
use super::sections::Sections;
use super::{coupled, macros};
use crate::language::{Report, Text};

pub(super) const DEFAULT_TOLERANCE: f64 = 1e-8;

/// Reads `.ma` files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    pub(super) tolerance: f64,
    pub(super) quantum: Option<f64>,
}

/// A model that was read without errors.
#[non_exhaustive]
pub struct Loaded {
    /// The model in `[top]`.
    pub top: Coupled,
    /// What is allowed, but likely a mistake.
    pub warnings: Vec<Diagnostic>,
    /// Every file that was read, starting with the `.ma` file.
    pub files: Vec<PathBuf>,
}

/// All that is wrong with a model's files. It displays as its errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadError {
    /// At least one.
    pub errors: Vec<Diagnostic>,
    /// The warnings found beside them.
    pub warnings: Vec<Diagnostic>,
}

/// What every part of one model is read from.
pub(super) struct Reading<'a> {
    pub(super) loader: &'a Loader,
    pub(super) text: &'a Arc<Text>,
    pub(super) sections: &'a Sections<'a>,
    pub(super) files: &'a Files,
}

impl Default for Loader {
    fn default() -> Loader {
        Loader { tolerance: DEFAULT_TOLERANCE, quantum: None }
    }
}

impl Loader {
    /// A loader with a tolerance of 1e-8 and no quantum.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Values that are closer than this count as equal: CD++'s `-d`.
    pub fn tolerance(self, tolerance: f64) -> Loader {
        Loader { tolerance, ..self }
    }

    /// A cell's result counts as a change only if it is in another multiple of this: CD++'s `-q`.
    /// A quantum of 0 is none.
    pub fn quantum(self, quantum: f64) -> Loader {
        Loader { quantum: Some(quantum).filter(|&quantum| quantum != 0.0), ..self }
    }

    /// Reads a model. The files that it names are looked for beside it.
    ///
    /// # Errors
    /// Every error that was found, up to 100.
    pub fn load(&self, path: &Path) -> Result<Loaded, LoadError> {
        let (files, mut report) = (Files::beside(path), Report::default());
        match self.read(path, &files, &mut report).filter(|_| report.errors.is_empty()) {
            Some(top) => Ok(Loaded { top, warnings: report.warnings, files: files.into_paths() }),
            None => Err(LoadError::of(report)),
        }
    }

    fn read(&self, path: &Path, files: &Files, report: &mut Report) -> Option<Coupled> {
        for (name, value) in [("tolerance", self.tolerance), ("quantum", self.quantum.unwrap_or(0.0))] {
            if !(0.0..f64::INFINITY).contains(&value) {
                report.add(Diagnostic::error(format!("the {name} is {value}, but must be 0 or more")));
            }
        }
        let source = report.accept(files.given(path))?;
        let text = Arc::new(macros::expand(&source, files, report));
        // Rules with a macro missing would only give errors that mislead.
        if !report.errors.is_empty() {
            return None;
        }
        let sections = Sections::read(&text, report);
        let top = report.accept(sections.get("top").ok_or_else(|| {
            let error = Diagnostic::error(format!("`{}` has no [top] section", source.name()));
            error.at(&source, 0..0).help("a model starts with `[top]`, then `components : name`")
        }))?;
        coupled::read(top, &Reading { loader: self, text: &text, sections: &sections, files }, report)
    }
}

impl LoadError {
    pub(super) fn of(Report { errors, warnings }: Report) -> LoadError {
        LoadError { errors, warnings }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for LoadError {}
