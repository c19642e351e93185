//! The rounds that GVT algorithms share: LP 0 polls every LP until no counted message is in flight.

use crate::gvt::Activity;
use crate::protocol::{Mail, Signal, Topic};
use crate::{LpId, Stamp};

const LEADER: LpId = LpId(0);

const REQUEST: u8 = 0;
const OPEN: u8 = 1;
const POLL: u8 = 2;
const REPLY: u8 = 3;
const RESULT: u8 = 4;

/// An algorithm's part in the rounds.
pub(super) trait Respondent {
    /// A round begins.
    fn open(&mut self);
    /// Counted messages sent less those received, and a floor that holds if all LPs' sum to zero.
    fn reply(&mut self, floor: Stamp) -> (i64, Stamp);
    /// The round has ended.
    fn close(&mut self) {}
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Resting,
    /// This LP has asked for a round.
    Asked,
    InRound,
}

/// The leader's sums for one poll.
struct Tally {
    awaited: usize,
    in_flight: i64,
    floor: Stamp,
}

pub(super) struct Census {
    period: u64,
    phase: Phase,
    events_since_round: u64,
    last_reported: Option<Stamp>,
    inbox: std::collections::VecDeque<Signal>,
    tally: Option<Tally>,
}

fn signal(kind: u8, stamp: Stamp, word: u64) -> Signal {
    Signal { topic: Topic::Gvt, kind, stamp, word }
}

impl Census {
    pub(super) fn new(period: u64) -> Census {
        let inbox = std::collections::VecDeque::new();
        Census {
            period,
            phase: Phase::Resting,
            events_since_round: 0,
            last_reported: None,
            inbox,
            tally: None,
        }
    }

    pub(super) fn receive(&mut self, signal: Signal) {
        self.inbox.push_back(signal);
    }

    pub(super) fn advance(
        &mut self,
        respondent: &mut impl Respondent,
        mail: &mut dyn Mail,
        floor: Stamp,
        activity: Activity,
    ) -> Option<Stamp> {
        if self.wants_round(floor, activity) && self.phase == Phase::Resting {
            self.phase = Phase::Asked;
            self.tell_leader(mail, signal(REQUEST, floor, 0));
        }
        let mut gvt = None;
        while let Some(message) = self.inbox.pop_front() {
            match message.kind {
                REQUEST if self.tally.is_none() => self.poll_all(mail, OPEN),
                OPEN | POLL => {
                    if message.kind == OPEN {
                        (self.phase, self.events_since_round) = (Phase::InRound, 0);
                        respondent.open();
                    }
                    let (in_flight, floor) = respondent.reply(floor);
                    self.last_reported = Some(floor);
                    self.tell_leader(mail, signal(REPLY, floor, in_flight as u64));
                }
                REPLY => self.count(mail, message),
                RESULT => {
                    self.phase = Phase::Resting;
                    respondent.close();
                    gvt = Some(message.stamp);
                }
                // A request that crossed the opening of a round is served by that round.
                _ => {}
            }
        }
        gvt
    }

    fn wants_round(&mut self, floor: Stamp, activity: Activity) -> bool {
        match activity {
            Activity::Running(events) => {
                self.events_since_round += events;
                self.events_since_round >= self.period
            }
            Activity::Held => true,
            // The last LP to fall idle, or to have held GVT down, asks for the round that ends the run.
            Activity::Idle => self.last_reported != Some(floor),
        }
    }

    fn tell_leader(&mut self, mail: &mut dyn Mail, message: Signal) {
        if mail.id() == LEADER { self.inbox.push_back(message) } else { mail.signal(LEADER, message) }
    }

    fn tell_all(&mut self, mail: &mut dyn Mail, message: Signal) {
        mail.broadcast(message);
        // Ahead of any waiting request, so that the leader ends one round before it opens the next.
        self.inbox.push_front(message);
    }

    fn poll_all(&mut self, mail: &mut dyn Mail, kind: u8) {
        self.tally = Some(Tally { awaited: mail.lps(), in_flight: 0, floor: Stamp::INFINITY });
        self.tell_all(mail, signal(kind, Stamp::ZERO, 0));
    }

    fn count(&mut self, mail: &mut dyn Mail, reply: Signal) {
        let Some(tally) = &mut self.tally else { return };
        tally.awaited -= 1;
        tally.in_flight += reply.word as i64;
        tally.floor = tally.floor.min(reply.stamp);
        match *tally {
            Tally { awaited: 0, in_flight: 0, floor } => {
                self.tally = None;
                self.tell_all(mail, signal(RESULT, floor, 0));
            }
            Tally { awaited: 0, .. } => self.poll_all(mail, POLL),
            _ => {}
        }
    }
}
