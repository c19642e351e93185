//! The calling thread's watch over its own process: its memory, and where its LPs are.

use std::time::{Duration, Instant};

use crossbeam::channel::Receiver;

use crate::machine::memory;
use crate::results::RunError;
use crate::strategies::Config;
use crate::transport::{Exchange, Health, News, Order, Position, Wish};

const MEMORY_INTERVAL: Duration = Duration::from_millis(10);
/// How often the observer hears of progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Watch<'a> {
    pub(super) exchange: &'a Exchange<'a>,
    news: Receiver<News>,
    memory_limit: Option<u64>,
    is_short_of_memory: bool,
    next_look: Instant,
    next_report: Instant,
}

impl<'a> Watch<'a> {
    pub(super) fn new(config: &Config, exchange: &'a Exchange<'a>, news: Receiver<News>) -> Watch<'a> {
        let now = Instant::now();
        Watch {
            exchange,
            news,
            memory_limit: config.limits.memory,
            is_short_of_memory: false,
            next_look: now + MEMORY_INTERVAL,
            next_report: now + REPORT_INTERVAL,
        }
    }

    /// Waits briefly for news, and no longer than `longest`.
    ///
    /// # Errors
    /// If the process is over its memory limit.
    pub(super) fn listen(&mut self, longest: Duration) -> Result<Option<News>, RunError> {
        if Instant::now() >= self.next_look {
            self.next_look = Instant::now() + MEMORY_INTERVAL;
            let is_short = memory::is_short(self.memory_limit).map_err(RunError::Aborted)?;
            if std::mem::replace(&mut self.is_short_of_memory, is_short) != is_short {
                self.exchange.order_local(Order::Economise(is_short));
            }
        }
        // The LPs do this too, but they may be inside a long event, or have ended.
        self.exchange.pump();
        Ok(self.news.recv_timeout(MEMORY_INTERVAL.min(longest).min(self.exchange.patience())).ok())
    }

    /// The state of the process, if a report is due.
    pub(super) fn health(&mut self) -> Option<Health> {
        if Instant::now() < self.next_report {
            return None;
        }
        // Rank 0 hears every other's reports.
        let least = if self.exchange.local.start > 0 { self.exchange.heartbeat() } else { Duration::ZERO };
        self.next_report = Instant::now() + REPORT_INTERVAL.max(least);
        let positions = self.exchange.beacons.iter().map(|beacon| {
            let (object, time, is_stepping) = (beacon.object(), beacon.time(), beacon.is_stepping());
            (*beacon.key(), Position { object, time, is_stepping })
        });
        Some(Health {
            positions: positions.collect(),
            is_short_of_memory: self.is_short_of_memory,
            wish: Wish::Run,
        })
    }
}
