//! The mailboxes of one process, and its way to those of the others.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crossbeam::channel::Sender;
use dashmap::DashMap;

use super::messages::{News, Order, Post};
use crate::lp::{Lp, Packet};
use crate::model::layer::Beacon;
use crate::results::RunError;
use crate::vocabulary::LpId;

/// The longest sleep, and the shortest time between two heartbeats of an LP.
pub(super) const HEARTBEAT: Duration = Duration::from_millis(20);
/// Among very many LPs each beats more slowly, so that the supervisor hears one in this time.
const BETWEEN_PULSES: Duration = Duration::from_micros(50);

/// Unread packets at which those who write to a mailbox wait for its reader.
const CROWD: usize = 256;

/// The other processes of a run. No method waits for one of them to call another.
pub(crate) trait Peers: Sync {
    /// The LPs of this process.
    fn local(&self) -> Range<usize>;
    fn send(&self, from: &Lp, to: LpId, packet: &Packet) -> Result<(), RunError>;
    fn order(&self, to: LpId, order: Order);
    /// Moves sends along, and puts what has arrived in the mailboxes.
    fn pump(&self, exchange: &Exchange<'_>);
    /// The longest that should pass before the next pump.
    fn patience(&self) -> Duration;
    /// Whether so much is on its way out that no more should be made.
    fn is_congested(&self) -> bool;
}

pub(crate) struct Exchange<'a> {
    pub(crate) lps: usize,
    pub(crate) local: Range<usize>,
    /// Those of the local LPs.
    pub(crate) mailboxes: Vec<Sender<Post>>,
    pub(crate) news: Sender<News>,
    pub(crate) beacons: DashMap<LpId, Arc<Beacon>>,
    pub(crate) peers: Option<&'a dyn Peers>,
}

impl Exchange<'_> {
    fn mailbox(&self, lp: LpId) -> Option<&Sender<Post>> {
        self.mailboxes.get(lp.index().checked_sub(self.local.start)?)
    }

    pub(crate) fn local_lps(&self) -> impl Iterator<Item = LpId> + use<> {
        self.local.clone().map(|index| LpId(index as _))
    }

    /// For a local LP. One that has ended has no use for its mail.
    pub(crate) fn post(&self, to: LpId, post: Post) {
        // Before the order is in the mailbox, since the LP clears this when it obeys.
        if matches!(post, Post::Order(_, Order::Pause | Order::Abort))
            && let Some(beacon) = self.beacons.get(&to)
        {
            beacon.set_recalled(true);
        }
        if let Some(mailbox) = self.mailbox(to) {
            let _ = mailbox.send(post);
        }
    }

    pub(crate) fn send(&self, from: &Lp, to: LpId, packet: Packet) -> Result<(), RunError> {
        match self.peers {
            Some(peers) if self.mailbox(to).is_none() => peers.send(from, to, &packet)?,
            _ => self.post(to, Post::Packet(packet)),
        }
        Ok(())
    }

    pub(crate) fn order(&self, to: LpId, order: Order) {
        match self.peers {
            Some(peers) if self.mailbox(to).is_none() => peers.order(to, order),
            _ => self.post(to, Post::Order(to, order)),
        }
    }

    pub(crate) fn order_all(&self, order: Order) {
        LpId::all(self.lps).for_each(|lp| self.order(lp, order.clone()));
    }

    pub(crate) fn order_local(&self, order: Order) {
        self.local_lps().for_each(|lp| self.order(lp, order.clone()));
    }

    /// If nobody listens any more, the run is being aborted.
    pub(crate) fn tell(&self, news: News) {
        let _ = self.news.send(news);
    }

    pub(crate) fn pump(&self) {
        if let Some(peers) = self.peers {
            peers.pump(self);
        }
    }

    /// The longest that an LP keeps its progress and output to itself.
    pub(crate) fn heartbeat(&self) -> Duration {
        HEARTBEAT.max(BETWEEN_PULSES * self.lps as u32)
    }

    pub(crate) fn patience(&self) -> Duration {
        self.peers.map_or(Duration::MAX, Peers::patience)
    }

    pub(crate) fn is_crowded(&self, lp: LpId) -> bool {
        self.mailbox(lp).is_some_and(|mailbox| mailbox.len() >= CROWD)
    }
}
