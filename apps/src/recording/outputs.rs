//! The top model's outputs, as the lines of a CD++ `.out` file.

use std::io::{self, Write};

use warpline_kernel::output::{Channel, Names, Observer, Progress, Record};

use super::Sink;
use crate::files::Destination;

pub(crate) struct Outputs {
    destination: Destination,
}

impl Outputs {
    pub(crate) fn new(destination: Destination) -> Outputs {
        Outputs { destination }
    }
}

impl Observer for Outputs {
    fn wants(&self, channel: Channel) -> bool {
        channel == Channel::Output
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        writeln!(self.destination, "{} {} {}", record.stamp.time(), names.port(record), record.value)
    }

    fn progress(&mut self, _progress: Progress) {
        // What is not written stays in the buffer, so the error comes again with a later write.
        let _ = self.destination.flush();
    }
}

impl Sink for Outputs {
    fn finish(self: Box<Self>) -> io::Result<()> {
        self.destination.finish()
    }
}
