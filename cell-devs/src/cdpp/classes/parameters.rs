//! The keys of an atomic model's section.

use warpline_kernel::Time;
use warpline_kernel::input::Diagnostic;

use crate::cdpp::scanner::Scanner;
use crate::cdpp::sections::Section;
use crate::language::{Report, Span, Text};

/// The keys in an atomic model's `[name]` section, in any letter case. A key that the class never
/// asks for draws a warning.
pub struct Parameters<'a> {
    text: &'a Text,
    name: Span,
    section: Option<&'a Section<'a>>,
    asked: Vec<String>,
    report: Report,
}

impl<'a> Parameters<'a> {
    pub(super) fn new(text: &'a Text, name: Span, section: Option<&'a Section<'a>>) -> Parameters<'a> {
        Parameters { text, name, section, asked: Vec::new(), report: Report::default() }
    }

    /// The value of `key` as it is written, if the key is there.
    pub fn text(&mut self, key: &str) -> Option<&'a str> {
        let value = self.read(key, |value| Ok(value.take_while(|_| true)));
        value.ok().flatten().map(|value| self.text.written(value))
    }

    /// The value of `key`, if the key is there.
    ///
    /// # Errors
    /// If it is not a finite number.
    pub fn number(&mut self, key: &str) -> Result<Option<f64>, Diagnostic> {
        self.read(key, Scanner::number)
    }

    /// The value of `key`, if the key is there.
    ///
    /// # Errors
    /// If it is not a time such as `00:00:10:000`.
    pub fn time(&mut self, key: &str) -> Result<Option<Time>, Diagnostic> {
        self.read(key, Scanner::time)
    }

    /// The error for a key that must be there. `example` is a value for it.
    pub fn missing(&self, key: &str, example: &str) -> Diagnostic {
        let name = self.text.get(self.name);
        let error = self.error(key, format!("`{name}` has no `{key}`"));
        error.help(format!("add a line such as `{key} : {example}` under [{name}]"))
    }

    /// An error that points at the value of `key`, or at the model if the key is not there.
    pub fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        let value = self.section.and_then(|section| section.values(key).next());
        self.text.error(value.map_or(self.name, |value| value.remainder()), message)
    }

    pub(super) fn read<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(&mut Scanner<'a>) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, Diagnostic> {
        self.asked.push(key.to_owned());
        let value = self.section.and_then(|section| section.single(key, &mut self.report, read));
        self.report.errors.pop().map_or(Ok(value), Err)
    }

    pub(super) fn finish(self, report: &mut Report) {
        self.report.warnings.into_iter().for_each(|warning| report.add(warning));
        if let Some(section) = self.section {
            section.warn_of_unknown_keys(&self.asked.iter().map(String::as_str).collect::<Vec<_>>(), report);
        }
    }
}
