//! The other ranks of a run: the frames that pass between them, and where each is delivered.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crossbeam::queue::SegQueue;
use serde::{Deserialize, Serialize};

use super::identity::Identity;
use super::wire;
use super::wire::{Lane, NAP, Wire};
use crate::input::Diagnostic;
use crate::lp::{Lp, Packet};
use crate::machine::Launcher;
use crate::results::output::Channels;
use crate::results::{Outcome, RunError};
use crate::strategies::Config;
use crate::transport::messages::Post;
use crate::transport::{Exchange, News, Order, Peers, Wish};
use crate::vocabulary::LpId;

/// The most strings that one pump takes in, so that a flood cannot keep an LP from its step.
const INTAKE: usize = 128;
/// The longest that MPI is left alone when no transfer depends on it.
const PATIENCE: Duration = Duration::from_millis(5);

/// What travels in the control lane, always to or from rank 0. The mail lane carries packets, each
/// followed by the number of its LP.
#[derive(Serialize, Deserialize)]
pub(crate) enum Frame {
    /// A rank is ready for a run. Whatever it sent before belongs to the last one.
    Hello(Identity),
    Welcome(Channels),
    News(News),
    Order(LpId, Order),
    Finished(Box<Outcome>, Wish),
    /// The run has failed, and rank 0 will say why.
    Failed {
        exit_status: i32,
    },
}

pub(crate) struct Ranks {
    wire: &'static Mutex<Wire>,
    pub(crate) rank: usize,
    pub(crate) count: usize,
    lps_each: usize,
    /// Frames that are for the calling thread, with their senders.
    frames: SegQueue<(usize, Frame)>,
    /// The wire's, as of its last use, to be read without its lock.
    is_congested: AtomicBool,
    is_sending_bulk: AtomicBool,
}

impl Ranks {
    pub(crate) fn join(config: &Config) -> Result<Ranks, RunError> {
        let wire = wire::open().map_err(|reason| RunError::Aborted(reason.to_owned()))?;
        let (rank, count) = {
            let wire = wire::lock(wire);
            (wire.rank, wire.ranks)
        };
        let launcher = Launcher::of_this_process();
        if (launcher.rank, launcher.ranks) != (rank, count) {
            let message = format!(
                "the launcher made this process rank {} of {}, but MPI takes it for rank {rank} of {count}",
                launcher.rank, launcher.ranks
            );
            let help = "use the mpirun of the MPI that the program was built with, or srun --mpi=pmix";
            return Err(Diagnostic::error(message).help(help).into());
        }
        if !config.lps().is_multiple_of(count) {
            return Err(config
                .error("run.lps", format!("run.lps must be a multiple of the {count} ranks"))
                .into());
        }
        let (frames, is_congested, is_sending_bulk) = Default::default();
        Ok(Ranks { wire, rank, count, lps_each: config.lps() / count, frames, is_congested, is_sending_bulk })
    }

    pub(crate) fn tell(&self, ranks: Range<usize>, frame: &Frame) {
        if ranks.is_empty() {
            return;
        }
        let bytes = postcard::to_stdvec(frame).expect("a frame holds only the kernel's own plain types");
        for (to, bytes) in ranks.clone().zip(std::iter::repeat_n(bytes, ranks.len())) {
            self.transmit(to, Lane::Control, bytes);
        }
    }

    /// From rank 0 to all others. It receives nothing meanwhile, since that could be of the next run.
    pub(crate) fn announce(&self, frame: &Frame) {
        self.tell(1..self.count, frame);
        while !wire::lock(self.wire).retire() {
            thread::sleep(NAP);
        }
    }

    /// A frame that has been pumped in.
    pub(crate) fn next_frame(&self) -> Option<(usize, Frame)> {
        self.frames.pop()
    }

    /// Stands in for the pumping of a run, before it and after it has failed.
    pub(crate) fn idle(&self) {
        self.take_in(&mut wire::lock(self.wire), None);
        if self.frames.is_empty() {
            thread::sleep(NAP);
        }
    }

    /// A rank that has gone, and that this one cannot do without.
    pub(crate) fn deserter(&self) -> Option<usize> {
        wire::lock(self.wire).first_to_leave
    }

    fn transmit(&self, to: usize, lane: Lane, bytes: Vec<u8>) {
        let mut wire = wire::lock(self.wire);
        wire.send(to, lane, bytes);
        self.is_sending_bulk.store(wire.is_sending_bulk(), Relaxed);
    }

    /// The lock is held until each string is in its mailbox, which keeps them in order.
    fn take_in(&self, wire: &mut Wire, exchange: Option<&Exchange<'_>>) {
        wire.retire();
        self.is_congested.store(wire.is_congested(), Relaxed);
        self.is_sending_bulk.store(wire.is_sending_bulk(), Relaxed);
        // Mail that is left with MPI holds its senders back.
        let takes_mail =
            exchange.is_none_or(|exchange| !exchange.local_lps().any(|lp| exchange.is_crowded(lp)));
        for (from, lane, mut bytes) in std::iter::from_fn(|| wire.receive(takes_mail)).take(INTAKE) {
            if lane == Lane::Control {
                self.route(from, &bytes, exchange);
            } else if let (Some(exchange), Some(&to)) = (exchange, bytes.last_chunk()) {
                bytes.truncate(bytes.len() - to.len());
                exchange.post(LpId(u16::from_le_bytes(to)), Post::Encoded(bytes));
            }
        }
    }

    fn route(&self, from: usize, bytes: &[u8], exchange: Option<&Exchange<'_>>) {
        let frame = postcard::from_bytes(bytes).unwrap_or_else(|_| {
            let cause = "its messages cannot be read: give every rank the same build of the program";
            Frame::News(News::Failed(RunError::Aborted(cause.to_owned())))
        });
        let frame = match frame {
            Frame::News(News::Failed(RunError::Aborted(cause))) => {
                Frame::News(News::Failed(RunError::Aborted(format!("rank {from}: {cause}"))))
            }
            other => other,
        };
        match (frame, exchange) {
            (Frame::News(news), Some(exchange)) => exchange.tell(news),
            (Frame::Order(to, order), Some(exchange)) => exchange.post(to, Post::Order(to, order)),
            (frame, _) => self.frames.push((from, frame)),
        }
    }
}

pub(crate) fn desertion(rank: usize) -> RunError {
    RunError::Aborted(format!("rank {rank} ended before the run did"))
}

impl Peers for Ranks {
    fn local(&self) -> Range<usize> {
        self.rank * self.lps_each..(self.rank + 1) * self.lps_each
    }

    fn send(&self, from: &Lp, to: LpId, packet: &Packet) -> Result<(), RunError> {
        let mut bytes = Vec::with_capacity(64 * packet.letters.len());
        from.encode_packet(packet, &mut bytes)?;
        bytes.extend(to.0.to_le_bytes());
        self.transmit(to.index() / self.lps_each, Lane::Mail, bytes);
        Ok(())
    }

    fn order(&self, to: LpId, order: Order) {
        let rank = to.index() / self.lps_each;
        self.tell(rank..rank + 1, &Frame::Order(to, order));
    }

    fn pump(&self, exchange: &Exchange<'_>) {
        // Whoever holds the wire is about to pump it, or has just done so.
        let Ok(mut wire) = self.wire.try_lock() else { return };
        self.take_in(&mut wire, Some(exchange));
        if let Some(rank) = wire.first_to_leave.filter(|_| self.rank == 0) {
            exchange.tell(News::Failed(desertion(rank)));
        }
    }

    fn patience(&self) -> Duration {
        if self.is_sending_bulk.load(Relaxed) { NAP } else { PATIENCE }
    }

    fn is_congested(&self) -> bool {
        self.is_congested.load(Relaxed)
    }
}
