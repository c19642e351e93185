//! No move of objects changes the result, whenever it comes and whatever goes wrong with it.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use warpline_kernel::balance::{BalancePlugin, Balancer, Survey};
use warpline_kernel::output::{Names, Observer, Record};
use warpline_kernel::registry::Plugin;
use warpline_kernel::{Context, LpId, Model, ObjectId, Simulation, Stop, Time};

use super::hopping::hopping;
use crate::running::{config, run, run_recorded, shipped};

const RESTLESS: &str = "balance.type=random balance.growth=1";

#[test]
fn kernel_devs_and_cell_models_give_the_sequential_output_under_every_protocol() {
    let life = shipped("life", "model.size=7").until(Time::from_secs(2));
    for (simulation, protocols) in [
        (hopping(24, 300), &["cmb", "timewarp", "ltw"][..]),
        (shipped("factory", ""), &["cmb", "timewarp", "ltw", "notime"]),
        (life, &["cmb", "timewarp", "ltw", "notime"]),
    ] {
        let expected = run_recorded(&simulation, "");
        for (protocol, transport) in protocols.iter().flat_map(|p| [(p, "simulated"), (p, "threads")]) {
            let strategy = format!("protocol.type={protocol} run.lps=3 run.transport={transport}");
            let (found, records) = run_recorded(&simulation, &format!("{strategy} {RESTLESS}"));
            assert_eq!((&found.stop, &found.report), (&expected.0.stop, &expected.0.report), "{strategy}");
            assert!(records == expected.1 && found.checkpoint.is_none(), "{strategy}");
            assert!(found.moves.is_sorted_by(|a, b| a.after < b.after), "{strategy}");
            assert!(transport == "threads" || found.moves.len() > 1, "{strategy}");
        }
    }
}

#[test]
fn the_counters_and_the_timelines_are_those_of_the_whole_run() {
    let simulation = hopping(24, 300);
    let found =
        run(&simulation, &format!("protocol.type=timewarp run.lps=3 run.transport=simulated {RESTLESS}"));
    assert_eq!(found.counters.events_committed, run(&simulation, "").counters.events_committed);
    for lp in &found.lps {
        assert!(lp.timeline.is_sorted_by_key(|sample| sample.clock));
        assert_eq!(lp.timeline.last().unwrap().events, lp.counters.events_executed);
    }
    let last = found.lps.iter().map(|lp| lp.elapsed).max().unwrap();
    assert_eq!(found.modelled.unwrap().run_time, last);
}

#[derive(Default)]
struct Listener {
    records: Vec<Record>,
    notices: Vec<String>,
    interrupts_after: Option<usize>,
}

impl Observer for Listener {
    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        self.records.record(record, names)
    }

    fn should_interrupt(&mut self) -> bool {
        self.interrupts_after.is_some_and(|count| self.records.len() >= count)
    }

    fn notice(&mut self, notice: &str) {
        self.notices.push(notice.to_owned());
    }
}

#[test]
fn a_run_that_moves_all_the_time_can_be_interrupted_and_resumed() {
    let (simulation, mut listener) =
        (hopping(24, 2000), Listener { interrupts_after: Some(300), ..Listener::default() });
    let strategy = config(&format!("protocol.type=ltw run.lps=3 run.transport=simulated {RESTLESS}"));
    let first = simulation.run(&strategy, &mut listener).unwrap();
    assert!(matches!(first.stop, Stop::Interrupted(_)) && !first.moves.is_empty(), "{:?}", first.stop);
    let (rest, records) = run_recorded(&simulation.clone().resume(first.checkpoint.unwrap().unwrap()), "");
    let expected = run_recorded(&simulation, "");
    assert!(rest.report == expected.0.report && [listener.records, records].concat() == expected.1);
}

/// Its state does not survive a checkpoint.
struct Forgetful;

#[derive(Clone, Serialize, Deserialize)]
struct Count {
    #[serde(skip)]
    count: u64,
}

impl Model for Forgetful {
    type State = Count;
    type Payload = ();

    fn objects(&self) -> u32 {
        6
    }

    fn start(&self, cx: &mut Context<()>) -> Count {
        cx.send(cx.object(), Time::from_millis(1), ());
        Count { count: 1 }
    }

    fn handle(&self, Count { count }: &mut Count, _event: &(), cx: &mut Context<()>) {
        *count += 1;
        cx.output(*count as f64);
        cx.send(ObjectId((cx.object().0 + 1) % 6), Time::from_millis(1), ());
    }
}

#[test]
fn a_model_that_keeps_no_checkpoint_is_told_so_and_runs_to_its_result_unmoved() {
    let (simulation, mut listener) =
        (Simulation::new(Forgetful).until(Time::from_millis(100)), Listener::default());
    let strategy = config("protocol.type=timewarp run.lps=2 run.transport=simulated balance.type=random");
    let (found, expected) =
        (simulation.run(&strategy, &mut listener).unwrap(), run_recorded(&simulation, ""));
    assert_eq!((found.moves, found.report), (Vec::new(), expected.0.report));
    assert_eq!(listener.records, expected.1);
    assert!(
        matches!(&listener.notices[..], [only] if only.contains("no object can move") && only.contains("Count"))
    );
}

inventory::submit!(Plugin::balance::<Gather>("gather", "moves everything to one LP"));

/// Its option has no default, which keeps it out of other tests.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Gather {
    on: u16,
}

impl BalancePlugin for Gather {
    fn build(&self) -> Option<Box<dyn Balancer>> {
        Some(Box::new(*self))
    }
}

impl Balancer for Gather {
    fn period(&mut self) -> Duration {
        Duration::from_millis(1)
    }

    fn review(&mut self, survey: Survey<'_>) -> Option<Vec<LpId>> {
        Some(vec![LpId(self.on); survey.model.objects() as usize])
    }
}

#[test]
fn a_user_s_balancer_is_obeyed_if_it_names_lps_that_exist() {
    let strategy = "protocol.type=timewarp run.lps=3 run.transport=simulated balance.type=gather";
    let found = run(&hopping(24, 500), &format!("{strategy} balance.on=2"));
    assert_eq!(found.moves.iter().map(|made| &made.homes[..]).collect::<Vec<_>>(), [[(LpId(2), 24)]]);
    assert_eq!(found.lps.iter().map(|lp| lp.counters.migrations).collect::<Vec<_>>(), [8, 8, 0]);
    let error = hopping(24, 500).run(&config(&format!("{strategy} balance.on=3")), &mut ()).unwrap_err();
    assert!(error.to_string().contains("the balancer did not give every object"), "{error}");
}

#[test]
fn a_move_that_comes_as_a_throttle_s_alarm_rings_does_not_hang_the_simulated_cluster() {
    let simulation = hopping(24, 100);
    let expected = run(&simulation, "").report;
    for seed in 0..40 {
        let strategy = format!(
            "protocol.type=timewarp protocol.batch=4 throttle.type=npsi run.lps=2 run.transport=simulated \
             cluster.skew=8 cluster.seed={seed} {RESTLESS}"
        );
        let found = run(&simulation, &strategy);
        assert!(found.report == expected && !found.moves.is_empty(), "{strategy}");
    }
}
