//! A run over MPI. Every rank drives its LPs as a run on threads does. Rank 0 also supervises, and
//! each other rank relays its LPs' news there.

use std::time::Duration;

use super::assembly::Assembly;
use super::collector::Collector;
use super::leader::lead;
use super::process;
use super::simulation::Simulation;
use super::surveyor::Balancing;
use super::watch::Watch;
use crate::results::output::{Channel, Channels, Observer, Shipment};
use crate::results::{Outcome, RunError};
use crate::strategies::Config;
use crate::transport::mpi::{Frame, Identity, Ranks, desertion};
use crate::transport::{Health, News, Peers, Pulse, Wish};

const LEADER: std::ops::Range<usize> = 0..1;

pub(super) fn run(
    simulation: &Simulation,
    config: &Config,
    observer: &mut dyn Observer,
    balancing: &mut Balancing,
) -> Result<(Outcome, Wish), RunError> {
    let (ranks, identity) = (Ranks::join(config)?, identity(simulation, config));
    if ranks.rank > 0 {
        ranks.tell(LEADER, &Frame::Hello(identity));
        return Ok(follow(&ranks, simulation, config, observer));
    }
    let result = greet(&ranks, &identity).and_then(|()| {
        ranks.announce(&Frame::Welcome(Channels::wanted_by(observer)));
        lead(simulation, config, observer, balancing, Some(&ranks))
    });
    ranks.announce(&match &result {
        Ok((outcome, wish)) => Frame::Finished(Box::new(outcome.clone()), *wish),
        Err(RunError::Setup(_)) => Frame::Failed { exit_status: 2 },
        Err(_) => Frame::Failed { exit_status: 1 },
    });
    result
}

fn identity(simulation: &Simulation, config: &Config) -> Identity {
    let resumed = simulation.resumed.as_ref().map(|checkpoint| checkpoint.time().to_string());
    let facts = [
        ("Warpline's version", env!("CARGO_PKG_VERSION").to_owned()),
        ("the count of objects", simulation.model().objects().to_string()),
        ("the end time", simulation.end_time().to_string()),
        ("the hash of the model and its files", format!("{:016x}", simulation.fingerprint)),
        ("the time of the checkpoint to resume", resumed.unwrap_or_else(|| "unset".to_owned())),
        ("whether to keep a checkpoint", simulation.keeps_checkpoint.to_string()),
        ("whether checkpoints are in parts", simulation.parts_folder.is_some().to_string()),
        ("whether each rank keeps its trace", simulation.traces_on_each_rank.to_string()),
        ("whether to measure the load", simulation.measures_load.to_string()),
    ];
    Identity::new(facts, config)
}

/// Waits until every rank is ready for the same run.
fn greet(ranks: &Ranks, identity: &Identity) -> Result<(), RunError> {
    let mut awaited = ranks.count - 1;
    while awaited > 0 {
        match ranks.next_frame() {
            Some((rank, Frame::Hello(theirs))) => {
                identity.check(rank, &theirs)?;
                awaited -= 1;
            }
            Some((_, Frame::News(News::Failed(error)))) => return Err(error),
            Some(_) => {}
            None => match ranks.deserter() {
                Some(rank) => return Err(desertion(rank)),
                None => ranks.idle(),
            },
        }
    }
    Ok(())
}

/// Does not return if the run fails.
fn follow(
    ranks: &Ranks,
    simulation: &Simulation,
    config: &Config,
    observer: &mut dyn Observer,
) -> (Outcome, Wish) {
    let channels = loop {
        match hear_leader(ranks) {
            Some(Frame::Welcome(channels)) => break channels,
            _ => ranks.idle(),
        }
    };
    let assembly = Assembly::new(simulation, config, config.lps(), ranks.local());
    let result = assembly.map_err(RunError::from).and_then(|assembly| {
        let collector = Collector::new(ranks.local(), observer, simulation.model());
        process::host(config, Some(ranks), &(&assembly, channels), |watch| {
            relay(ranks, watch, collector, simulation.traces_on_each_rank)
        })
    });
    result.unwrap_or_else(|error| {
        ranks.tell(LEADER, &Frame::News(News::Failed(error)));
        loop {
            if let Some(Frame::Finished(outcome, wish)) = hear_leader(ranks) {
                // The error came when this rank's part was already whole.
                break (*outcome, wish);
            }
            ranks.idle();
        }
    })
}

fn relay(
    ranks: &Ranks,
    mut watch: Watch<'_>,
    mut collector: Collector<'_>,
    keeps_trace: bool,
) -> Result<(Outcome, Wish), RunError> {
    let (mut has_started, mut running) = (false, ranks.local().len());
    loop {
        if let Some(mut news) = watch.listen(Duration::MAX)? {
            has_started |= matches!(news, News::Pulse(_));
            match &mut news {
                News::Pulse(Pulse { shipment, .. }) if keeps_trace => {
                    let records =
                        shipment.records.extract_if(.., |record| record.channel == Channel::Trace).collect();
                    collector.accept(Shipment { records, ..*shipment })?;
                }
                News::Concluded(..) if running == 1 => collector.observer.caught_up()?,
                News::Concluded(..) => running -= 1,
                _ => {}
            }
            ranks.tell(LEADER, &Frame::News(news));
        }
        if let Some(health) = watch.health() {
            let observer = &mut *collector.observer;
            // The first pulse comes only after a whole batch.
            has_started |= health.positions.iter().any(|(_, position)| position.is_stepping);
            let health = Health { wish: if has_started { Wish::of(observer) } else { Wish::Run }, ..health };
            ranks.tell(LEADER, &Frame::News(News::Health(health)));
            if observer.should_stop() {
                return Err(RunError::Stopped);
            }
        }
        if let Some(Frame::Finished(outcome, wish)) = hear_leader(ranks) {
            return Ok((*outcome, wish));
        }
    }
}

/// The next frame from rank 0. If that has given up, the process ends here without a word, so that
/// an error is reported once. Its exit waits for rank 0's, or the launcher would cut that short.
fn hear_leader(ranks: &Ranks) -> Option<Frame> {
    let has_left = ranks.deserter().is_some();
    match ranks.next_frame() {
        Some((_, Frame::Failed { exit_status })) => std::process::exit(exit_status),
        None if has_left => std::process::exit(1),
        frame => frame.map(|(_, frame)| frame),
    }
}
