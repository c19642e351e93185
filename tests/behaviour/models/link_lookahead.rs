//! Lookahead by link, on the graph of `queues`: where it is cut, and that a model is held to it.

use warpline_kernel::{Context, Model, ObjectId, Simulation, Stop, Time};

use super::shipped::shipped;
use crate::running::{config, run};

/// The graph of `queues` with 8 tandems, numbered across them. Its switches send a second too soon.
struct Interleaved;

const TANDEMS: u32 = 8;
const FIRST_SWITCH: u32 = 20 * TANDEMS;

impl Model for Interleaved {
    type State = ();
    type Payload = ();

    fn objects(&self) -> u32 {
        FIRST_SWITCH + TANDEMS
    }

    fn lookahead(&self) -> Time {
        Time::from_secs(1)
    }

    fn targets(&self, ObjectId(object): ObjectId) -> Option<Vec<ObjectId>> {
        let next = if object < FIRST_SWITCH { object + TANDEMS..object + TANDEMS + 1 } else { 0..TANDEMS };
        Some(next.map(ObjectId).collect())
    }

    fn link_lookahead(&self, sender: ObjectId, _target: ObjectId) -> Time {
        Time::from_secs(if sender.0 < FIRST_SWITCH { 1 } else { 100 })
    }

    fn start(&self, cx: &mut Context<()>) {
        if cx.object().0 == FIRST_SWITCH - 1 {
            cx.send(ObjectId(FIRST_SWITCH + TANDEMS - 1), Time::from_secs(1), ());
        }
    }

    fn handle(&self, _state: &mut (), _event: &(), cx: &mut Context<()>) {
        cx.send(ObjectId(0), Time::from_secs(99), ());
    }
}

fn assert_cut_between_tandems(simulation: &Simulation, lps: usize, imbalance: usize) {
    let model = simulation.model();
    let settings = format!("partition.type=graph partition.imbalance_percent={imbalance}");
    let homes = config(&settings).partition.assign(model, lps).unwrap();
    assert!(model.links(&mut |from, to| {
        let is_cut = homes[from.index()] != homes[to.index()];
        assert!(!is_cut || model.lookahead(from, to) == Time::from_secs(100), "{from:?} on {lps} LPs");
    }));
    let load = |lp| homes.iter().filter(|home| home.index() == lp).count();
    let loads: Vec<_> = (0..lps).map(load).collect();
    assert!(
        loads.iter().all(|&load| load > 0 && 100 * load * lps <= (100 + imbalance) * homes.len()),
        "{loads:?}"
    );
}

#[test]
fn the_graph_partitioner_cuts_between_tandems() {
    // Balance comes before the cut, so tandems that do not share out evenly need more slack.
    for (tandems, lps, imbalance) in [(3, 3, 3), (64, 2, 3), (64, 8, 3), (64, 5, 10), (64, 24, 100)] {
        assert_cut_between_tandems(&shipped("queues", &format!("model.tandems={tandems}")), lps, imbalance);
    }
}

#[test]
fn the_graph_partitioner_cuts_between_tandems_that_are_numbered_across() {
    for lps in [2, 4, 8] {
        assert_cut_between_tandems(&Simulation::new(Interleaved), lps, 3);
    }
}

#[test]
fn the_default_partitioner_moves_a_cut_to_the_end_of_a_tandem_only_for_more_lookahead() {
    let first_share = |settings: &str| {
        let homes = config("").partition.assign(shipped("queues", settings).model(), 2).unwrap();
        assert!(homes.is_sorted());
        homes.iter().filter(|home| home.index() == 0).count()
    };
    // A tandem is 50 queues and a switch, and the switch's own link is the long one.
    assert_eq!(first_share("model.tandems=3"), 102);
    assert_eq!(first_share("model.tandems=3 model.link_lookahead=false"), 77);
    assert_eq!(first_share("model.tandems=1"), 26);
}

#[test]
fn a_send_below_its_link_s_lookahead_fails_its_sender_under_every_protocol() {
    for strategy in ["sequential", "cmb run.lps=3", "timewarp run.lps=3", "ltw run.lps=3"] {
        let stop = run(&Simulation::new(Interleaved), &format!("protocol.type={strategy}")).stop;
        let Stop::Failed(failure) = stop else { panic!("{strategy}: {stop:?}") };
        let words = "to object 0 with a delay of 00:01:39:000, below the declared lookahead of 00:01:40:000";
        assert!(failure.object == "object 167" && failure.cause.contains(words), "{failure}");
    }
}
