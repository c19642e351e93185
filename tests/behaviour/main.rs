//! The cross-crate tests: a folder for each area, and a file for each behaviour.

mod cdpp;
mod command_line;
mod devs;
mod execution;
mod running;
mod strategies;

use warpline_protocols as _;
