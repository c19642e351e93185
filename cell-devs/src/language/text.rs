//! Text put together from several files, which remembers where each byte came from.

use std::sync::OnceLock;

use warpline_kernel::input::{Diagnostic, Source};

/// A range of bytes in a [`Text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end)
    }
}

/// Some bytes of a user's file.
#[derive(Clone)]
pub(crate) struct Excerpt {
    pub(crate) source: Source,
    pub(crate) span: Span,
}

impl Excerpt {
    pub(crate) fn as_str(&self) -> &str {
        &self.source.text()[self.span.start..self.span.end]
    }

    pub(crate) fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(&self.source, self.span.start..self.span.end)
    }
}

struct Piece {
    start: usize,
    origin: Excerpt,
    /// The outermost `#macro` that brought it in.
    used_at: Option<Excerpt>,
    /// The line of its first byte, found when an error first needs it.
    line: OnceLock<usize>,
}

/// A file without its comments and with its macros expanded.
#[derive(Default)]
pub(crate) struct Text {
    written: String,
    /// Only ASCII letters are folded, so a span means the same in both strings.
    folded: String,
    pieces: Vec<Piece>,
}

impl Text {
    pub(crate) fn push(&mut self, origin: Excerpt, used_at: Option<Excerpt>) {
        let start = self.written.len();
        self.written.push_str(origin.as_str());
        self.folded.push_str(origin.as_str());
        self.folded[start..].make_ascii_lowercase();
        if self.written.len() > start {
            self.pieces.push(Piece { start, origin, used_at, line: OnceLock::new() });
        }
    }

    pub(crate) fn whole(&self) -> Span {
        Span::new(0, self.written.len())
    }

    /// These bytes in lower case.
    pub(crate) fn get(&self, span: Span) -> &str {
        &self.folded[span.start..span.end]
    }

    /// These bytes in the user's letter case.
    pub(crate) fn written(&self, span: Span) -> &str {
        &self.written[span.start..span.end]
    }

    /// The start of these bytes in backticks, short enough for a message.
    pub(crate) fn quote(&self, span: Span) -> String {
        let written = self.written(span).trim();
        let start: String = written.chars().take_while(|&c| c != '\n').take(60).collect();
        format!("`{start}{}`", if start.len() < written.len() { "…" } else { "" })
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.locate(span, Diagnostic::error(message))
    }

    pub(crate) fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.locate(span, Diagnostic::warning(message))
    }

    /// Points `diagnostic` at what the user wrote for `span`, and at the macro use that led there.
    pub(crate) fn locate(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        let Some((piece, start)) = self.origin(span) else { return diagnostic };
        let end = piece.origin.span.end.min(start + span.end.saturating_sub(span.start));
        let located = diagnostic.at(&piece.origin.source, start..end);
        match &piece.used_at {
            Some(Excerpt { source, span }) => located.also_at(source, span.start..span.end, "in this macro"),
            None => located,
        }
    }

    /// `file:line`, for errors that arise while the model runs.
    pub(crate) fn place(&self, span: Span) -> String {
        let Some((piece, start)) = self.origin(span) else { return String::new() };
        let source = &piece.origin.source;
        let breaks = |from: usize, to: usize| source.text()[from..to].matches('\n').count();
        let first = *piece.line.get_or_init(|| 1 + breaks(0, piece.origin.span.start));
        let line = first + breaks(piece.origin.span.start, start);
        format!("{}:{line}", source.name())
    }

    fn origin(&self, span: Span) -> Option<(&Piece, usize)> {
        let index = self.pieces.partition_point(|piece| piece.start <= span.start).checked_sub(1)?;
        let piece = &self.pieces[index];
        Some((piece, piece.origin.span.start + span.start - piece.start))
    }
}

/// The errors and warnings found so far.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) errors: Vec<Diagnostic>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Report {
    /// Of each kind. Past this, more of them help nobody and only take time to word.
    const MAX_KEPT: usize = 100;

    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        let (kept, closing): (_, fn(&'static str) -> Diagnostic) = match diagnostic.is_warning() {
            true => (&mut self.warnings, Diagnostic::warning),
            false => (&mut self.errors, Diagnostic::error),
        };
        match kept.len() {
            ..Report::MAX_KEPT => kept.push(diagnostic),
            Report::MAX_KEPT => kept.push(closing("there are more of these: only the first 100 are shown")),
            _ => {}
        }
    }

    /// The value, or `None` once its error is recorded.
    pub(crate) fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// Whether there is no point in looking for more errors.
    pub(crate) fn is_full(&self) -> bool {
        self.errors.len() > Report::MAX_KEPT
    }
}
