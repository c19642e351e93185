//! One leg of a run, in the process that gets its output.

use std::time::Instant;

use super::assembly::Assembly;
use super::collector::Collector;
use super::simulation::Simulation;
use super::supervisor::{Finished, Terms};
use super::surveyor::{Balancing, Surveyor};
use super::{process, supervisor};
use crate::model::Placement;
use crate::results::output::{Channels, Observer};
use crate::results::{Move, Outcome, RunError, Stop};
use crate::strategies::{Config, Transport};
use crate::transport::{Peers, Wish, simulated};
use crate::vocabulary::{LpId, ObjectId};

pub(super) fn lead(
    simulation: &Simulation,
    config: &Config,
    observer: &mut dyn Observer,
    balancing: &mut Balancing,
    peers: Option<&dyn Peers>,
) -> Result<(Outcome, Wish), RunError> {
    let begun = Instant::now();
    let all = 0..config.lps();
    let assembly = Assembly::new(simulation, config, all.end, peers.map_or(all.clone(), Peers::local))?;
    let assemble = (&assembly, Channels::wanted_by(observer));
    let mut collector = Collector::new(all, observer, simulation.model());
    let mut surveyor = Surveyor::new(simulation, config, &assembly.placement, balancing);
    let terms = Terms {
        stall_warning: config.limits.stall_warning,
        keeps_checkpoint: simulation.keeps_checkpoint,
        traces_on_each_rank: simulation.traces_on_each_rank,
        parts_folder: simulation.parts_folder.as_deref().filter(|_| config.rank().1 > 1),
    };
    let Finished { mut lps, started, finished, wish, generation } =
        process::host(config, peers, &assemble, |watch| {
            supervisor::supervise(watch, &mut collector, &mut surveyor, terms)
        })?;
    collector.observer.caught_up()?;
    let (setup_time, run_time) = (started - begun, started.elapsed());
    lps.iter_mut().for_each(|lp| surveyor.take_in(&mut std::mem::take(&mut lp.readings)));
    let is_modelled = config.run.transport == Transport::Simulated;
    let modelled = is_modelled.then(|| simulated::figures(&config.cluster, &lps));
    let (move_cost, plan, load) = (surveyor.modelled_move_cost(), surveyor.plan, surveyor.load);
    let mut outcome = Outcome {
        setup_time,
        run_time,
        modelled,
        load,
        ..assembly.outcome(lps, collector.into_failure(), generation)
    };
    if let (Some(_), Some(Ok(checkpoint))) = (generation, &outcome.checkpoint)
        && checkpoint.parts().is_none()
    {
        observer.notice("not every rank sees the run's folder, so each holds the whole of a checkpoint");
    }
    if let (Some(homes), &Stop::Interrupted(time), Some(Ok(_))) = (plan, &outcome.stop, &outcome.checkpoint)
        && wish < Wish::Interrupt
    {
        count_migrations(&mut outcome, &assembly.placement, &homes);
        outcome.moves.push(Move::new(time, &homes));
        (outcome.run_time, balancing.winding_up) = (started.elapsed(), Some(finished.elapsed()));
        outcome.modelled = modelled.map(|figures| figures.followed_by(move_cost, 0.0));
    }
    Ok((outcome, wish))
}

fn count_migrations(outcome: &mut Outcome, placement: &Placement, homes: &[LpId]) {
    for (&home, object) in homes.iter().zip(0..) {
        let from = placement.lp_of(ObjectId(object));
        if from != home {
            outcome.lps[from.index()].counters.migrations += 1;
            outcome.counters.migrations += 1;
        }
    }
}
