//! The page of `warpline view`.
