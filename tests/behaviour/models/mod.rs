//! The shipped models and real-time runs. The tutorials are tests of this package's library.

mod devstone;
mod factory;
mod fire2_grids;
mod fire2_spread;
mod heat;
mod real_time;
mod registry;
mod shipped;
mod synapsin;
mod watershed;
