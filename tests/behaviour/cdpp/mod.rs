//! CD++ models and their files.

mod classes;
mod corpus;
mod coupling;
mod encodings;
mod errors;
mod folder;
mod fuzzing;
mod layout;
mod spaces;
mod trace;
