//! One process's share of a run: the threads that drive its LPs.

use std::io::{self, Write};
use std::thread::{self, ScopedJoinHandle};
use std::time::Duration;

use crossbeam::channel;
use dashmap::DashMap;

use super::watch::Watch;
use crate::machine::{memory, panics};
use crate::results::RunError;
use crate::strategies::{Config, Transport};
use crate::transport::{Assemble, Exchange, News, Order, Peers, simulated, threads};

/// The stack of a thread that runs a model: as much as a main thread has.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Ends the LPs however the calling thread leaves, even by an observer's panic.
struct Dismissal<'a>(&'a Exchange<'a>);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.order_local(Order::Abort);
    }
}

/// Runs the local LPs for as long as `oversee` runs on this thread.
pub(super) fn host<T>(
    config: &Config,
    peers: Option<&dyn Peers>,
    assemble: &dyn Assemble,
    oversee: impl FnOnce(Watch<'_>) -> Result<T, RunError>,
) -> Result<T, RunError> {
    let lps = config.lps();
    let local = peers.map_or(0..lps, Peers::local);
    // The LPs of the simulated cluster share one thread, and its mailbox.
    let cluster = (config.run.transport == Transport::Simulated).then_some(&config.cluster);
    let threads = if cluster.is_some() { 1 } else { local.len() };
    let (senders, inboxes): (Vec<_>, Vec<_>) = (0..threads).map(|_| channel::unbounded()).unzip();
    let mailboxes = senders.iter().cycle().take(local.len()).cloned().collect();
    let (news, heard) = channel::unbounded();
    let exchange = &Exchange { lps, local, mailboxes, news, beacons: DashMap::new(), peers };
    thread::scope(|scope| {
        let (dismissal, mut handles) = (Dismissal(exchange), Vec::new());
        for (id, inbox) in exchange.local_lps().zip(inboxes) {
            let drive = move || match cluster {
                Some(cluster) => simulated::drive(cluster, assemble, exchange, &inbox),
                None => threads::drive(id, assemble, exchange, &inbox),
            };
            let builder = thread::Builder::new().name(id.to_string()).stack_size(STACK_BYTES);
            let spawned = builder.spawn_scoped(scope, move || {
                let aborted = |cause| Err(RunError::Aborted(format!("{id} {cause}")));
                if let Err(error) = panics::catch_quietly(drive).unwrap_or_else(aborted) {
                    exchange.tell(News::Failed(error));
                }
            });
            handles.push(spawned.map_err(|error| {
                RunError::Aborted(format!("cannot start a thread for {id}: {error}; lower run.lps"))
            })?);
        }
        let result = oversee(Watch::new(config, exchange, heard));
        drop(dismissal);
        result.inspect_err(|error| await_aborted(&handles, config, error))
    })
}

/// A thread cannot be stopped while it builds its LP or runs an event. If that is about to take all
/// the memory there is, the only way to report `error` is to end the process with it.
fn await_aborted(threads: &[ScopedJoinHandle<'_, ()>], config: &Config, error: &RunError) {
    while !threads.iter().all(ScopedJoinHandle::is_finished) {
        if memory::is_critical(config.limits.memory) {
            let _ = writeln!(io::stderr(), "error: {error}");
            std::process::exit(1);
        }
        thread::sleep(Duration::from_millis(1));
    }
}
