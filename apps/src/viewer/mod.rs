//! The page that plays back a traced run.
