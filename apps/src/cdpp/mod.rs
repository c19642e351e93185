//! The files that CD++'s tools and viewers exchange: message logs, `.drw` grids and `.pal` palettes.

mod drawing;
mod log_files;
mod log_lines;
mod log_reader;
mod log_writer;
mod numbers;
mod palette;
mod processors;
mod subject;

pub(crate) use drawing::Drawing;
pub(crate) use log_files::Split;
pub(crate) use log_reader::LogReader;
pub(crate) use log_writer::{Form, LogOptions, LogWriter};
pub(crate) use numbers::NumberFormat;
pub(crate) use palette::{Colour, Palette};
pub(crate) use subject::Subject;

/// The first line of a log that only lists the files with the messages.
const INDEX_HEADING: &str = "[logfiles]";
