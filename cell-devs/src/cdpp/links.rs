//! `link : port@source port@destination`, as written.

use warpline_kernel::input::Diagnostic;

use super::scanner::Scanner;
use super::sections::Section;
use crate::language::{Report, Span};

/// `port`, `port@model` or `port@space(2,3)`.
#[derive(Clone)]
pub(super) struct End<'a> {
    pub(super) port: Span,
    pub(super) model: Option<Span>,
    /// The coordinates, which only the space can check.
    pub(super) cell: Option<Scanner<'a>>,
    pub(super) span: Span,
}

#[derive(Clone)]
pub(super) struct Link<'a> {
    pub(super) from: End<'a>,
    pub(super) to: End<'a>,
}

impl<'a> End<'a> {
    pub(super) fn read(value: &mut Scanner<'a>) -> Result<End<'a>, Diagnostic> {
        let port = value.name("a port")?;
        let model = value.eat("@").then(|| value.name("the name of a model")).transpose()?;
        let cell = (model.is_some() && value.is_at("(")).then(|| value.clone());
        if cell.is_some() {
            value.integers()?;
        }
        Ok(End { port, model, cell, span: value.since(port) })
    }
}

pub(super) fn read<'a>(section: &Section<'a>, report: &mut Report) -> Vec<Link<'a>> {
    let mut links = Vec::new();
    for mut value in section.values("link") {
        while !value.is_done() {
            let link = End::read(&mut value).and_then(|from| Ok(Link { from, to: End::read(&mut value)? }));
            let link = link.map_err(|error| error.help("write `link : port@source port@destination`"));
            let Some(link) = report.accept(link) else { break };
            links.push(link);
        }
    }
    links
}
