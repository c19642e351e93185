//! What the supervisor of a run and its LPs tell each other. They share nothing else, so the same
//! agreements hold between threads and between machines.

use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::input::Diagnostic;
use crate::lp::{Neighbourhood, Packet, Reach};
use crate::results::output::{Observer, Shipment};
use crate::results::{Generation, LpOutcome, Reading, RunError};
use crate::vocabulary::{LpId, ObjectId, Time};

/// What an LP finds in its mailbox.
pub(crate) enum Post {
    Packet(Packet),
    /// A packet from another process, which only an LP knows how to read.
    #[cfg(feature = "mpi")]
    Encoded(Vec<u8>),
    Order(LpId, Order),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Order {
    /// Every LP has said where it may send. Build the protocol, and answer with [`News::Built`].
    Link(Option<Neighbourhood>),
    /// Every LP is built.
    Start,
    /// The observer has dealt with one [`Pulse`].
    Acknowledge,
    /// Whether the LP is so far ahead that it should step only to answer its mail.
    Hold(bool),
    /// Whether its process is near the memory limit.
    Economise(bool),
    /// Answer with [`News::Load`].
    Survey,
    /// To LP 0 of the simulated cluster: when its clock shows this, every LP is to answer a survey, and
    /// none is to step before the next such order.
    SurveyAt(Duration),
    /// Answer with [`News::Paused`], and take no step before [`Order::StopAfter`].
    Pause,
    StopAfter(Time),
    /// Every LP is done, and this many packets were sent to this one in all.
    Conclude {
        packets: u64,
        is_for_a_move: bool,
        /// That of the checkpoint, if each LP is to write its own part.
        generation: Option<Generation>,
    },
    Abort,
}

/// What the supervisor hears.
#[derive(Serialize, Deserialize)]
pub(crate) enum News {
    /// The other LPs that it may send to, if it can tell.
    Receivers(LpId, Option<Vec<LpId>>),
    /// With what its plug-ins have to tell the user.
    Built(Vec<String>),
    Pulse(Pulse),
    Load(Load),
    Paused(Reach),
    /// How many packets the LP sent to each other.
    Done(Vec<(LpId, u64)>),
    Concluded(LpId, Box<LpOutcome>),
    Health(Health),
    Failed(#[serde(serialize_with = "write_error", deserialize_with = "read_error")] RunError),
}

/// An LP's output and progress.
#[derive(Serialize, Deserialize)]
pub(crate) struct Pulse {
    pub(crate) shipment: Shipment,
    pub(crate) events: u64,
    pub(crate) rollbacks: u64,
    pub(crate) is_waiting: bool,
}

/// An LP's work since the last survey.
#[derive(Serialize, Deserialize)]
pub(crate) struct Load {
    pub(crate) readings: Vec<Reading>,
    pub(crate) committed: Time,
    pub(crate) reach: Reach,
    pub(crate) clock: Duration,
}

/// A process as its calling thread sees it, even while its LPs are stuck.
#[derive(Serialize, Deserialize)]
pub(crate) struct Health {
    pub(crate) positions: Vec<(LpId, Position)>,
    pub(crate) is_short_of_memory: bool,
    pub(crate) wish: Wish,
}

/// What an observer asks of the run. Among those of several ranks, the last in this order holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Wish {
    Run,
    /// The balancer's wish, and no observer's.
    Move,
    Pause,
    Interrupt,
}

impl Wish {
    pub(crate) fn of(observer: &mut dyn Observer) -> Wish {
        if observer.should_interrupt() {
            Wish::Interrupt
        } else if observer.should_pause() {
            Wish::Pause
        } else {
            Wish::Run
        }
    }
}

/// The event that an LP is running or ran last.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Position {
    pub(crate) object: ObjectId,
    pub(crate) time: Time,
    pub(crate) is_stepping: bool,
}

/// An error travels as its text, and whether the user's input is at fault.
fn write_error<S: Serializer>(error: &RunError, serializer: S) -> Result<S::Ok, S::Error> {
    let text = error.to_string();
    (matches!(error, RunError::Setup(_)), text.strip_prefix("error: ").unwrap_or(&text)).serialize(serializer)
}

fn read_error<'de, D: Deserializer<'de>>(deserializer: D) -> Result<RunError, D::Error> {
    let (is_setup, text) = <(bool, String)>::deserialize(deserializer)?;
    Ok(if is_setup { Diagnostic::error(text).into() } else { RunError::Aborted(text) })
}
