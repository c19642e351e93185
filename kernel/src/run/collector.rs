//! Merges the LPs' committed output into one ordered stream.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};
use std::io;
use std::ops::Range;

use crate::results::Failure;
use crate::results::output::{Channel, ENDLESS_LOOP, Names, Observer, Record, Shipment};
use crate::vocabulary::{LpId, ObjectId, Stamp, Time};

const NAMED_IN_A_LOOP: usize = 12;

pub(crate) struct Collector<'a> {
    pub(crate) observer: &'a mut dyn Observer,
    pub(crate) names: &'a dyn Names,
    first_lp: usize,
    horizons: Vec<Stamp>,
    /// The horizons, and the stamps of the first records that wait: each in order, and with its LP.
    by_horizon: BTreeSet<(Stamp, usize)>,
    by_first_record: BTreeSet<(Stamp, usize)>,
    /// Each LP's records that are not yet released, in order.
    waiting: Vec<VecDeque<Record>>,
    failure: Option<Failure>,
    /// The last instant, once the model has asked to stop.
    stop: Time,
    /// The latest instant to have come near its last round, and the objects that were at work then.
    looping: (Time, BTreeSet<ObjectId>),
}

fn order(record: &Record) -> impl Ord + use<> {
    (record.stamp, record.source, record.channel)
}

impl<'a> Collector<'a> {
    pub(crate) fn new(
        lps: Range<usize>,
        observer: &'a mut dyn Observer,
        names: &'a dyn Names,
    ) -> Collector<'a> {
        let waiting = vec![VecDeque::new(); lps.len()];
        Collector {
            observer,
            names,
            first_lp: lps.start,
            horizons: vec![Stamp::ZERO; lps.len()],
            by_horizon: (0..lps.len()).map(|lp| (Stamp::ZERO, lp)).collect(),
            by_first_record: BTreeSet::new(),
            waiting,
            failure: None,
            stop: Time::INFINITY,
            looping: Default::default(),
        }
    }

    pub(crate) fn accept(&mut self, Shipment { from, horizon, records }: Shipment) -> io::Result<()> {
        // A phase is released whole, because its records are ordered by source and not by hop.
        let (lp, horizon) = (from.index() - self.first_lp, horizon.phase_start());
        self.by_horizon.remove(&(std::mem::replace(&mut self.horizons[lp], horizon), lp));
        self.by_horizon.insert((horizon, lp));
        let waiting = &mut self.waiting[lp];
        if let Some(first) = records.iter().map(|record| record.stamp).min() {
            waiting
                .front()
                .into_iter()
                .for_each(|record| _ = self.by_first_record.remove(&(record.stamp, lp)));
            let settled = waiting.partition_point(|record| record.stamp < first);
            waiting.extend(records);
            waiting.make_contiguous()[settled..].sort_by_key(order);
            self.by_first_record.insert((waiting[0].stamp, lp));
        }
        self.release(self.by_horizon.first().map_or(Stamp::INFINITY, |&(least, _)| least))
    }

    fn release(&mut self, horizon: Stamp) -> io::Result<()> {
        let mut heads = BinaryHeap::new();
        while let Some(&(_, lp)) = self.by_first_record.first().filter(|&&(stamp, _)| stamp < horizon) {
            self.by_first_record.pop_first();
            heads.push(Reverse((order(&self.waiting[lp][0]), lp)));
        }
        while let Some(Reverse((_, lp))) = heads.pop() {
            if let Some(record) = self.waiting[lp].pop_front() {
                self.pass_on(&record)?;
            }
            match self.waiting[lp].front() {
                Some(next) if next.stamp < horizon => heads.push(Reverse((order(next), lp))),
                next => self.by_first_record.extend(next.map(|next| (next.stamp, lp))),
            }
        }
        Ok(())
    }

    fn describe_loop(&self) -> String {
        let objects = &self.looping.1;
        let mut names: Vec<_> =
            objects.iter().take(NAMED_IN_A_LOOP).map(|&object| self.names.object(object)).collect();
        names.extend(
            (objects.len() > names.len()).then(|| format!("and {} more", objects.len() - NAMED_IN_A_LOOP)),
        );
        format!(". In the loop: {}", names.join(", "))
    }

    /// Output stops with the phase of the first failure or the instant of a stop, however far any LP had come.
    fn pass_on(&mut self, record: &Record) -> io::Result<()> {
        match (&self.failure, record.channel) {
            _ if record.stamp.time() > self.stop => {}
            (_, Channel::Stop) => self.stop = record.stop().map_or(self.stop, |stop| stop.min(self.stop)),
            (Some(failure), _) if record.stamp > failure.stamp => {}
            (Some(_), Channel::Failure) => {}
            (_, Channel::Looping) => {
                if std::mem::replace(&mut self.looping.0, record.stamp.time()) != record.stamp.time() {
                    self.looping.1.clear();
                }
                self.looping.1.insert(record.source);
            }
            (None, Channel::Failure) => {
                let (object, mut cause) = (self.names.object(record.source), record.value.to_string());
                if record.port == ENDLESS_LOOP && self.looping.0 == record.stamp.time() {
                    cause += &self.describe_loop();
                }
                self.failure = Some(Failure { object, stamp: record.stamp, cause });
            }
            _ => self.observer.record(record, self.names)?,
        }
        Ok(())
    }

    /// How many of an LP's records wait for the other LPs.
    pub(crate) fn backlog(&self, lp: LpId) -> usize {
        self.waiting[lp.index() - self.first_lp].len()
    }

    pub(crate) fn into_failure(self) -> Option<Failure> {
        self.failure
    }
}
