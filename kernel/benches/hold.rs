//! The hold model on every registered scheduler: pop the earliest item, and push it again later.

use criterion::{BenchmarkId, Criterion, Throughput};
use warpline_kernel::scheduler::{Scheduler, SchedulerPlugin};
use warpline_kernel::{Random, Time, registry};

const HOLDS: usize = 10_000;

/// A name, and a sample in nanoseconds.
type Delay = (&'static str, fn(&mut Random) -> u64);

const DELAYS: [Delay; 3] = [
    ("exponential", |random| random.exponential(1e9) as u64),
    ("bimodal", |random| if random.below(10) == 0 { random.below(1 << 40) } else { random.below(1 << 24) }),
    ("ties", |random| (1 + random.below(16)) * 1_000_000),
];

struct Hold {
    queue: Box<dyn Scheduler>,
    /// Samples made beforehand, so that the queue alone is measured.
    delays: Vec<Time>,
    made: usize,
    now: Time,
    due: Vec<u32>,
}

impl Hold {
    fn new(scheduler: &str, size: u32, delay: fn(&mut Random) -> u64) -> Hold {
        let table = toml::Table::from_iter([("type".to_owned(), scheduler.into())]);
        let plugin: Box<dyn SchedulerPlugin> = table.try_into().expect("a scheduler needs no option");
        let mut random = Random::new(1, 0);
        let delays = (0..1 << 20).map(|_| Time::from_nanos(delay(&mut random))).collect();
        let mut hold =
            Hold { queue: plugin.build(), delays, made: 0, now: Time::ZERO, due: (0..size).collect() };
        hold.run(4 * size as usize);
        hold
    }

    fn run(&mut self, holds: usize) {
        for _ in 0..holds {
            if self.due.is_empty() {
                self.now = self.queue.pop_instant(&mut self.due).expect("the queue keeps its size");
            }
            self.made = (self.made + 1) % (1 << 20);
            self.queue
                .push(self.now.saturating_add(self.delays[self.made]), self.due.pop().unwrap_or_default());
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, delay) in DELAYS {
        let mut group = criterion.benchmark_group(format!("hold/{name}"));
        group.throughput(Throughput::Elements(HOLDS as u64));
        for size in [10, 1000, 100_000, 1_000_000] {
            for scheduler in registry::plugins("scheduler") {
                let mut hold = None;
                group.bench_function(BenchmarkId::new(scheduler.name, size), |bencher| {
                    let hold = hold.get_or_insert_with(|| Hold::new(scheduler.name, size, delay));
                    bencher.iter(|| hold.run(HOLDS));
                });
            }
        }
    }
    criterion.final_summary();
}
