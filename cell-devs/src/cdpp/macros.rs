//! Comments, `#include` and macros: from a user's files to one [`Text`].

use std::collections::{BTreeMap, HashSet};

use warpline_kernel::input::{Diagnostic, Source};

use super::files::Files;
use crate::language::{Excerpt, Report, Span, Text};

const MAX_DEPTH: usize = 100;
const MAX_INCLUDES: usize = 1000;
/// What macros may add to a file. A use counts as some bytes, so that empty macros are bounded too.
const MAX_EXPANDED_BYTES: usize = 16 << 20;
const BYTES_PER_USE: usize = 16;

enum Item {
    Text(Excerpt),
    /// `#macro(name)`
    Use(String, Excerpt),
    /// The whole body of a macro that lacks its `#EndMacro`.
    Unclosed(Excerpt),
}

#[derive(Clone, Copy, PartialEq)]
enum Directive {
    Include,
    Begin,
    End,
    Use,
}

/// `source` without comments and with its macros expanded.
pub(super) fn expand(source: &Source, files: &Files, report: &mut Report) -> Text {
    let mut library = Library { macros: BTreeMap::new(), includes: Vec::new(), report };
    let mut unread = Vec::new();
    let items = library.read(source);
    let mut seen = HashSet::new();
    let mut next = 0;
    while let Some((name, directive)) = library.includes.get(next).cloned() {
        next += 1;
        if !seen.insert(name.to_lowercase()) {
            continue;
        }
        if seen.len() > MAX_INCLUDES {
            let error = Diagnostic::error(format!("a model can include {MAX_INCLUDES} files at most"));
            library.report.add(directive.locate(error));
            break;
        }
        match files.named(&name) {
            // What an included file holds outside its macros is commentary.
            Ok(included) => drop(library.read(&included)),
            Err(error) => unread.push((directive, error)),
        }
    }
    let Library { macros, report, .. } = library;
    let mut expansion = Expansion { macros: &macros, open: Vec::new(), spent: 0, text: Text::default() };
    for item in &items {
        if expansion.spent > MAX_EXPANDED_BYTES || report.is_full() {
            break;
        }
        let Err(error) = expansion.item(item, None) else { continue };
        if !unread.is_empty() {
            unread.drain(..).for_each(|(directive, error)| report.add(directive.locate(error)));
            report.add(error);
            break;
        }
        report.add(error);
        expansion.open.clear();
    }
    // As in CD++, an include that no macro needs does no harm.
    for (directive, error) in unread {
        let warning = directive.locate(Diagnostic::warning(error.message()));
        report.add(warning.help("no macro is missing, so this line can go"));
    }
    expansion.text
}

/// `source` without comments, for the files that have no macros.
pub(super) fn strip_comments(source: &Source) -> Text {
    let mut text = Text::default();
    let mut start = 0;
    let mut keep = |span| text.push(Excerpt { source: source.clone(), span }, None);
    for (line, code) in lines(source.text()) {
        let is_note = code.trim_start().starts_with('#');
        let end = line.start + if is_note { 0 } else { code.len() };
        if end < line.end {
            keep(Span::new(start, end));
            start = line.end;
        }
    }
    keep(Span::new(start, source.text().len()));
    text
}

/// Each line's span, without its line end, and what it holds before any comment.
fn lines(text: &str) -> impl Iterator<Item = (Span, &str)> {
    text.split('\n').scan(0, |start, line| {
        let span = Span::new(*start, *start + line.len());
        *start = span.end + 1;
        Some((span, line.split_once('%').map_or(line, |(code, _)| code)))
    })
}

/// The directive that `rest` starts with, its argument, and its length.
fn directive(rest: &str) -> Option<(Directive, &str, usize)> {
    let name_length = 1 + rest.bytes().skip(1).take_while(u8::is_ascii_alphabetic).count();
    let directive = match rest[..name_length].to_ascii_lowercase().as_str() {
        "#include" => Directive::Include,
        "#beginmacro" => Directive::Begin,
        "#macro" => Directive::Use,
        "#endmacro" => return Some((Directive::End, "", name_length)),
        _ => return None,
    };
    let inside = rest[name_length..].trim_start().strip_prefix('(')?;
    let length = inside.find([')', '#']).filter(|&end| inside[end..].starts_with(')'))?;
    Some((directive, inside[..length].trim(), rest.len() - inside.len() + length + 1))
}

struct Library<'a> {
    macros: BTreeMap<String, Vec<Item>>,
    includes: Vec<(String, Excerpt)>,
    report: &'a mut Report,
}

impl Library<'_> {
    /// Takes in a file's macros and includes, and gives what stands outside them.
    fn read(&mut self, source: &Source) -> Vec<Item> {
        let excerpt = |start, end| Excerpt { source: source.clone(), span: Span::new(start, end) };
        let (mut items, mut start) = (Vec::new(), 0);
        // The macro being defined, with where its items start.
        let mut open: Option<(String, Excerpt, usize)> = None;
        for (line, code) in lines(source.text()) {
            let mut end = line.start + code.len();
            let indent = code.len() - code.trim_start().len();
            for (column, _) in code.match_indices('#') {
                let at = line.start + column;
                let Some((directive, argument, length)) = directive(&code[column..]) else {
                    if column == indent {
                        self.check_note(excerpt(at, end));
                        end = at;
                        break;
                    }
                    continue;
                };
                items.push(Item::Text(excerpt(start, at)));
                start = at + length;
                let (name, place) = (argument.to_lowercase(), excerpt(at, start));
                match directive {
                    Directive::Include => self.includes.push((argument.to_owned(), place)),
                    Directive::Use => items.push(Item::Use(name, place)),
                    Directive::Begin => {
                        self.leave_open(open.replace((name, place, items.len())));
                        // As in CD++ the body starts on the next line, unless it also ends on this one.
                        if !code[column + length..].contains('#') {
                            end = start;
                        }
                    }
                    Directive::End => match open.take() {
                        Some((name, place, first)) => self.define(name, &place, items.split_off(first)),
                        None => self.report.add(place.locate(Diagnostic::warning("this ends no macro"))),
                    },
                }
            }
            if end < line.end {
                items.push(Item::Text(excerpt(start, end)));
                start = line.end;
            }
        }
        self.leave_open(open);
        items.push(Item::Text(excerpt(start, source.text().len())));
        items
    }

    /// A line that starts with `#` is a note, unless it was meant as a directive.
    fn check_note(&mut self, note: Excerpt) {
        let start = note.as_str().chars().take(11).collect::<String>().to_ascii_lowercase();
        if let Some(meant) =
            ["#include", "#beginmacro", "#macro"].iter().find(|name| start.starts_with(**name))
        {
            let warning = Diagnostic::warning("this line is read as a note, and ignored");
            self.report.add(note.locate(warning).help(format!("the directive is written `{meant}(name)`")));
        }
    }

    fn leave_open(&mut self, open: Option<(String, Excerpt, usize)>) {
        if let Some((name, place, _)) = open {
            let warning = Diagnostic::warning(format!("the macro `{name}` has no end, so it cannot be used"));
            self.report.add(place.locate(warning).help("add `#EndMacro` after its last line"));
            self.macros.entry(name).or_insert(vec![Item::Unclosed(place)]);
        }
    }

    fn define(&mut self, name: String, place: &Excerpt, body: Vec<Item>) {
        if self.macros.contains_key(&name) {
            let warning = Diagnostic::warning(format!("the macro `{name}` is already defined"));
            self.report.add(place.locate(warning).help("the first definition is used"));
        }
        self.macros.entry(name).or_insert(body);
    }
}

struct Expansion<'a> {
    macros: &'a BTreeMap<String, Vec<Item>>,
    /// The macros that are being expanded, outermost first.
    open: Vec<&'a str>,
    spent: usize,
    text: Text,
}

impl<'a> Expansion<'a> {
    fn item(&mut self, item: &'a Item, outermost: Option<&Excerpt>) -> Result<(), Diagnostic> {
        let (name, place) = match item {
            Item::Use(name, place) => (name.as_str(), place),
            Item::Unclosed(place) => {
                let error = place.locate(Diagnostic::error("this macro is used, but has no end"));
                return Err(error.help("add `#EndMacro` after its last line"));
            }
            Item::Text(excerpt) => {
                self.spent += outermost.map_or(0, |_| excerpt.as_str().len().max(BYTES_PER_USE));
                self.text.push(excerpt.clone(), outermost.cloned());
                return Ok(());
            }
        };
        let error = |message: String| Err(place.locate(Diagnostic::error(message)));
        if let Some(first) = self.open.iter().position(|open| *open == name) {
            return error(format!(
                "the macro `{name}` contains itself: {} > {name}",
                self.open[first..].join(" > ")
            ));
        }
        if self.open.len() == MAX_DEPTH {
            return error(format!("macros are nested more than {MAX_DEPTH} deep"));
        }
        let Some(body) = self.macros.get(name) else {
            let error = place.locate(Diagnostic::error(format!("there is no macro `{name}`")));
            return Err(match self.macros.is_empty() {
                true => error.help("name the file that defines it with `#include(file)`"),
                false => error.suggest(name, self.macros.keys().map(String::as_str)),
            });
        };
        let outermost = outermost.unwrap_or(place);
        self.spent += BYTES_PER_USE;
        self.open.push(name);
        for item in body {
            self.item(item, Some(outermost))?;
            if self.spent > MAX_EXPANDED_BYTES {
                let message = format!("macros expand to more than {} MiB", MAX_EXPANDED_BYTES >> 20);
                return Err(outermost.locate(Diagnostic::error(message)));
            }
        }
        self.open.pop();
        Ok(())
    }
}
