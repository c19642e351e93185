//! Every call to MPI: strings of bytes between ranks, in order within each lane.

#![expect(unsafe_code, reason = "sends outlive any scope, and MPI must be finalised at exit")]

use std::collections::{BTreeMap, VecDeque};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use mpi::collective::CommunicatorCollectives;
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
    has_mailed: bool,
    /// The pieces so far, by lane.
    partial: [Vec<u8>; 2],
}

pub(super) struct Wire {
    universe: Option<Universe>,
    pub(super) rank: usize,
    pub(super) ranks: usize,
    /// With the ranks that this one has sent to or heard from.
    links: BTreeMap<usize, Link>,
    /// Those of them that have unfinished sends.
    sending: Vec<usize>,
    /// The lowest rank whose process is ending. All the control that it sent has been received.
    pub(super) first_to_leave: Option<usize>,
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
        // A layer has arrays over the whole model, of which a rank touches its own pages. Once such an array
        // has been freed, glibc would take the next from its heap, and clear all of it.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if world.size() > 1 {
            // SAFETY: it takes two numbers, and changes only where later allocations come from.
            unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10) };
        }
        let (rank, ranks) = (world.rank() as usize, world.size() as usize);
        let (links, sending, first_to_leave, unfinished_bytes) = Default::default();
        Ok(Mutex::new(Wire {
            universe: Some(universe),
            rank,
            ranks,
            links,
            sending,
            first_to_leave,
            unfinished_bytes,
        }))
    }

    pub(super) fn is_congested(&self) -> bool {
        self.unfinished_bytes > WINDOW_BYTES
            || self.sending.iter().any(|to| self.links[to].sends.len() > WINDOW_SENDS)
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
        let (world, link) = (SimpleCommunicator::world(), self.links.entry(to).or_default());
        let process = world.process_at_rank(to as i32);
        link.sent += 1;
        link.has_mailed |= lane == Lane::Mail;
        let request = if link.sent.is_multiple_of(SYNCHRONOUS_INTERVAL) || buffer.is_empty() {
            process.immediate_synchronous_send_with_tag(StaticScope, bytes, lane as i32)
        } else {
            process.immediate_send_with_tag(StaticScope, bytes, lane as i32)
        };
        self.unfinished_bytes += buffer.len();
        if link.sends.is_empty() {
            self.sending.push(to);
        }
        link.sends.push_back((request, buffer));
    }

    /// Frees the sends that have completed, and says whether that was all.
    pub(super) fn retire(&mut self) -> bool {
        self.sending.retain(|to| {
            let Some(link) = self.links.get_mut(to) else { return false };
            while let Some((request, buffer)) = link.sends.pop_front() {
                if let Err(request) = request.test() {
                    link.sends.push_front((request, buffer));
                    return true;
                }
                self.unfinished_bytes -= buffer.len();
            }
            false
        });
        self.sending.is_empty()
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
            let Some(mark) = piece.pop() else {
                if lane == Lane::Control {
                    self.first_to_leave = Some(self.first_to_leave.map_or(from, |first| first.min(from)));
                }
                continue;
            };
            let partial = &mut self.links.entry(from).or_default().partial[lane as usize];
            if mark == LAST && partial.is_empty() {
                return Some((from, lane, piece));
            }
            partial.extend(piece);
            if mark == LAST {
                return Some((from, lane, std::mem::take(partial)));
            }
        }
    }

    /// MPI may be finalised only when no message is pending. So each rank ends each lane that it has used
    /// with an empty message, which is synchronous, and reads on until all ranks have had theirs taken.
    /// That is the non-blocking consensus of T. Hoefler, C. Siebert and A. Lumsdaine (2010).
    fn close(&mut self) {
        let mailed = self.links.iter().filter(|(_, link)| link.has_mailed).map(|(&to, _)| (to, Lane::Mail));
        let watchers = (if self.rank == 0 { 1..self.ranks } else { 0..1 }).map(|to| (to, Lane::Control));
        for (to, lane) in Vec::from_iter(mailed.chain(watchers)) {
            self.begin_send(to, lane, Vec::new());
        }
        while !self.retire() {
            self.discard_or_nap();
        }
        let mut barrier = SimpleCommunicator::world().immediate_barrier();
        while let Err(unfinished) = barrier.test() {
            barrier = unfinished;
            self.discard_or_nap();
        }
        self.universe = None;
    }

    fn discard_or_nap(&mut self) {
        if self.receive(true).is_none() {
            thread::sleep(NAP);
        }
    }
}
