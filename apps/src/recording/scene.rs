//! `scene.json`, which is written at the end, when the LPs' timelines are known.

use std::io;

use warpline_kernel::Outcome;
use warpline_kernel::output::{Channel, Names, Observer, Record};

use super::Sink;
use crate::files::Destination;
use crate::viewer::Scene;

pub(super) struct SceneFile {
    pub(super) scene: Scene,
    pub(super) destination: Destination,
}

impl Observer for SceneFile {
    fn wants(&self, _channel: Channel) -> bool {
        false
    }

    fn record(&mut self, _record: &Record, _names: &dyn Names) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for SceneFile {
    fn finish(mut self: Box<Self>, outcome: &Outcome) -> io::Result<()> {
        self.scene.add_timelines(outcome);
        serde_json::to_writer(&mut self.destination, &self.scene)?;
        self.destination.finish()
    }
}
