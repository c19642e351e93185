//! CD++ models and their files.
