//! Every call to MPI: strings of bytes between ranks, in order within each lane.

#![expect(unsafe_code, reason = "sends outlive any scope, and MPI must be finalised at exit")]

use std::collections::VecDeque;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use mpi::environment::{Threading, Universe};
use mpi::point_to_point::{Destination, MatchedReceiveVec, Source};
use mpi::request::{Request, StaticScope};
use mpi::topology::{Communicator, SimpleCommunicator};

/// The most bytes in one MPI message, whose count is a C `int`. A longer string goes in pieces.
const PIECE: usize = 4 << 20;
/// The last byte of a message says whether its string goes on in the next.
const LAST: u8 = 0;
const MORE: u8 = 1;
/// A standard send may complete into a buffer without bound. One in this many is synchronous, and
/// so shows that the receiver has come that far.
const SYNCHRONOUS_INTERVAL: u64 = 64;
/// Unfinished sends to one rank, and their bytes to all, at which the wire is congested.
const WINDOW_SENDS: usize = 512;
const WINDOW_BYTES: usize = 16 << 20;
/// Unfinished bytes that show a transfer which moves only while MPI is being called.
const BULK_BYTES: usize = 128 << 10;
pub(super) const NAP: Duration = Duration::from_micros(100);

/// An MPI tag. Control can be received while mail is left waiting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Control,
    Mail,
}

#[derive(Default)]
struct Link {
    /// Oldest first, each with the buffer that MPI is reading.
    sends: VecDeque<(Request<'static, [u8]>, Vec<u8>)>,
    sent: u64,
    /// The pieces so far, by lane.
    partial: [Vec<u8>; 2],
    has_left: bool,
}

pub(super) struct Wire {
    universe: Option<Universe>,
    pub(super) rank: usize,
    links: Vec<Link>,
    unfinished_bytes: usize,
}

// SAFETY: at MPI_THREAD_SERIALIZED any thread may use MPI's handles, one at a time. The only `Wire`
// is behind a mutex, and no MPI call is made but through it.
unsafe impl Send for Wire {}

static WIRE: LazyLock<Result<Mutex<Wire>, &str>> = LazyLock::new(Wire::start);

/// The process's wire. The first call initialises MPI, and so waits for every rank.
pub(super) fn open() -> Result<&'static Mutex<Wire>, &'static str> {
    WIRE.as_ref().map_err(|reason| *reason)
}

pub(super) fn lock(wire: &Mutex<Wire>) -> MutexGuard<'_, Wire> {
    wire.lock().unwrap_or_else(PoisonError::into_inner)
}

extern "C" fn close_at_exit() {
    if let Ok(wire) = open() {
        let mut wire = lock(wire);
        wire.close();
        // An LP that is still running must never reach MPI again.
        std::mem::forget(wire);
    }
}

impl Wire {
    fn start() -> Result<Mutex<Wire>, &'static str> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or("the program has already initialised MPI: leave that to Warpline")?;
        if threading < Threading::Serialized {
            return Err("this MPI library lacks MPI_THREAD_SERIALIZED: use one built with threads");
        }
        // SAFETY: the function takes nothing, lives as long as the process, and cannot unwind.
        if unsafe { libc::atexit(close_at_exit) } != 0 {
            return Err("cannot arrange for MPI to be finalised at exit");
        }
        let world = universe.world();
        let (rank, links) = (world.rank() as usize, (0..world.size()).map(|_| Link::default()).collect());
        Ok(Mutex::new(Wire { universe: Some(universe), rank, links, unfinished_bytes: 0 }))
    }

    pub(super) fn ranks(&self) -> usize {
        self.links.len()
    }

    /// Whether that rank's process is ending. All that it sent has been received.
    pub(super) fn has_left(&self, rank: usize) -> bool {
        self.links[rank].has_left
    }

    pub(super) fn is_congested(&self) -> bool {
        self.unfinished_bytes > WINDOW_BYTES || self.links.iter().any(|link| link.sends.len() > WINDOW_SENDS)
    }

    pub(super) fn is_sending_bulk(&self) -> bool {
        self.unfinished_bytes > BULK_BYTES
    }

    /// Never waits.
    pub(super) fn send(&mut self, to: usize, lane: Lane, mut bytes: Vec<u8>) {
        if bytes.len() <= PIECE {
            bytes.push(LAST);
            return self.begin_send(to, lane, bytes);
        }
        let mut pieces = bytes.chunks(PIECE).peekable();
        while let Some(piece) = pieces.next() {
            let mark = if pieces.peek().is_some() { MORE } else { LAST };
            self.begin_send(to, lane, [piece, &[mark]].concat());
        }
    }

    fn begin_send(&mut self, to: usize, lane: Lane, buffer: Vec<u8>) {
        // SAFETY: the buffer is stored with its request, and neither changed nor freed until that
        // has completed. Moving a `Vec` does not move its bytes, and a `Wire` is never dropped.
        let bytes: &'static [u8] = unsafe { std::slice::from_raw_parts(buffer.as_ptr(), buffer.len()) };
        let (world, link) = (SimpleCommunicator::world(), &mut self.links[to]);
        let process = world.process_at_rank(to as i32);
        link.sent += 1;
        let request = if link.sent.is_multiple_of(SYNCHRONOUS_INTERVAL) {
            process.immediate_synchronous_send_with_tag(StaticScope, bytes, lane as i32)
        } else {
            process.immediate_send_with_tag(StaticScope, bytes, lane as i32)
        };
        self.unfinished_bytes += buffer.len();
        link.sends.push_back((request, buffer));
    }

    /// Frees the sends that have completed, and says whether that was all.
    pub(super) fn retire(&mut self) -> bool {
        let mut is_clear = true;
        for link in &mut self.links {
            while let Some((request, buffer)) = link.sends.pop_front() {
                if let Err(request) = request.test() {
                    link.sends.push_front((request, buffer));
                    is_clear = false;
                    break;
                }
                self.unfinished_bytes -= buffer.len();
            }
        }
        is_clear
    }

    /// The next whole string that has arrived, with its sender and lane.
    pub(super) fn receive(&mut self, takes_mail: bool) -> Option<(usize, Lane, Vec<u8>)> {
        let world = SimpleCommunicator::world();
        loop {
            let probe = if takes_mail {
                world.any_process().immediate_matched_probe()
            } else {
                world.any_process().immediate_matched_probe_with_tag(Lane::Control as i32)
            };
            let (mut piece, status) = probe?.matched_receive_vec::<u8>();
            let lane = if status.tag() == Lane::Mail as i32 { Lane::Mail } else { Lane::Control };
            let from = status.source_rank() as usize;
            let Link { partial, has_left, .. } = &mut self.links[from];
            let (partial, mark) = (&mut partial[lane as usize], piece.pop());
            match mark {
                None => *has_left = true,
                Some(LAST) if partial.is_empty() => return Some((from, lane, piece)),
                Some(_) => partial.extend(piece),
            }
            if mark == Some(LAST) {
                return Some((from, lane, std::mem::take(partial)));
            }
        }
    }

    /// MPI may be finalised only when no message is pending. So each rank ends each of its links
    /// with an empty message, and reads until it has one from every other.
    fn close(&mut self) {
        let this = self.rank;
        self.links[this].has_left = true;
        for to in (0..self.ranks()).filter(|&to| to != this) {
            self.begin_send(to, Lane::Control, Vec::new());
        }
        while !(self.retire() && self.links.iter().all(|link| link.has_left)) {
            if self.receive(true).is_none() {
                thread::sleep(NAP);
            }
        }
        self.universe = None;
    }
}
