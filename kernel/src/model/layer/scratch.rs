//! Runs an event apart from the LP, so that what it does can be looked at and then thrown away.

use super::execution::Execution;
use super::notes::Notes;
use crate::machine::panics;
use crate::results::output::{Channels, Record};
use crate::vocabulary::{Event, Events, SendCount};

/// What an event did beyond its object's state.
pub(crate) struct Deeds<P> {
    pub(crate) sent: Vec<(Event, P)>,
    /// Its observations and failures, a panic among them.
    pub(crate) records: Vec<Record>,
}

/// An event, and its receiver's count of sends before it.
#[derive(Clone, Copy)]
pub(crate) struct Turn(pub(crate) Event, pub(crate) SendCount);

impl Turn {
    /// That of the event which is about to run.
    pub(crate) fn of<P>(execution: &Execution<'_, P>) -> Turn {
        Turn(execution.events[execution.event], *execution.sends)
    }
}

/// Runs `work` as one turn in a model of so many `objects`.
pub(crate) fn run<P>(
    Turn(header, mut sends): Turn,
    objects: u32,
    work: impl FnOnce(&mut Execution<'_, P>),
) -> Deeds<P> {
    let mut notes = Notes::new(Channels::wanted_by(&()), objects, u32::MAX - 1);
    let (mut events, mut payloads, object) = (Events::default(), Vec::new(), header.target);
    let mut execution = Execution {
        now: header.key.receive,
        object,
        sender: header.key.sender,
        event: events.insert(header),
        sends: &mut sends,
        events: &mut events,
        payloads: &mut payloads,
        notes: &mut notes,
    };
    if let Err(cause) = panics::catch_quietly(|| work(&mut execution)) {
        execution.fail(object, cause);
    }
    let sent = notes.sent.iter().filter_map(|&sent| Some((events[sent], payloads[sent.index()].take()?)));
    Deeds { sent: sent.collect(), records: notes.records }
}
