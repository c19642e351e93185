//! A layer, unlike a model, names the stamp of each event, and so can send one into the past.

use std::sync::Arc;

use warpline_kernel::input::Diagnostic;
use warpline_kernel::layer::{Blueprint, Execution, Objects, Site};
use warpline_kernel::output::Names;
use warpline_kernel::partition::Topology;
use warpline_kernel::{ObjectId, Report, Simulation, Stamp, Stop, Time};

use crate::running::run;

/// Object 1 wakes at 5 s, and sends object 0 an event for 2 s. Neither has any state.
struct Backwards {
    starters: Vec<ObjectId>,
}

impl Names for Backwards {}

impl Topology for Backwards {
    fn objects(&self) -> u32 {
        2
    }
}

impl Blueprint for Backwards {
    type Objects = Backwards;

    fn build(self: &Arc<Self>, site: &Site<'_>) -> Result<Backwards, Diagnostic> {
        Ok(Backwards {
            starters: self
                .starters
                .iter()
                .copied()
                .filter(|&id| site.placement.lp_of(id) == site.lp)
                .collect(),
        })
    }
}

impl Objects for Backwards {
    type Payload = ();

    fn starters(&self) -> Vec<ObjectId> {
        self.starters.clone()
    }

    fn start(&mut self, execution: &mut Execution<'_, ()>) {
        execution.send(ObjectId(1), Stamp::at(Time::from_secs(5)), ());
    }

    fn handle(&mut self, (): &(), execution: &mut Execution<'_, ()>) {
        execution.send(ObjectId(0), Stamp::at(Time::from_secs(2)), ());
    }

    fn save(&mut self, _object: ObjectId) -> u32 {
        0
    }

    fn restore(&mut self, _object: ObjectId, _saved: u32) {}

    fn discard(&mut self, _object: ObjectId, _saved: u32) {}

    fn report(&self) -> Report {
        Report::default()
    }
}

#[test]
fn an_event_into_the_past_names_its_sender_under_every_protocol() {
    let simulation = Simulation::from_blueprint(Backwards { starters: vec![ObjectId(1)] });
    for protocol in ["sequential", "cmb", "timewarp", "ltw"] {
        let stop = run(&simulation, &format!("protocol.type={protocol} run.lps=2")).stop;
        let Stop::Failed(failure) = stop else { panic!("{protocol} stopped with {stop:?}") };
        assert_eq!(
            failure.to_string(),
            "object 1 failed at 00:00:05:000: it sent an event into the past, for 00:00:02:000"
        );
    }
}
