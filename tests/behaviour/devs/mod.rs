//! DEVS and Cell-DEVS models written in Rust.
