//! Users' files: the one place that decodes them, and the errors that point into them.

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, nearest};
pub use source::Source;
