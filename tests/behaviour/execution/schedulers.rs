//! Every scheduler gives out the same instants as a sorted map.

use std::collections::BTreeMap;

use warpline_kernel::{Random, Time, registry};

use crate::running::config;

/// The time of a push, from the time last popped.
const PATTERNS: [fn(&mut Random, u64) -> u64; 7] = [
    |random, now| now.saturating_add(random.exponential(1e6) as u64),
    // Ties.
    |random, now| now.saturating_add(random.below(4) * 1000),
    // Skew over every order of magnitude.
    |random, now| now.saturating_add(random.bits() >> random.below(64)),
    // Rollbacks, short and ever deeper.
    |random, now| now.saturating_add(random.below(1000)).saturating_sub(500),
    |random, now| now.saturating_sub(random.below(1 << 20)),
    |random, _| random.bits() >> random.below(64),
    |random, _| [0, 1, u64::MAX - 1, u64::MAX][random.below(4) as usize],
];

fn agrees_with_a_sorted_map(scheduler: &str, seed: u64) {
    let mut queue = config(&format!("scheduler.type={scheduler}")).scheduler.build();
    let (mut random, mut expected) = (Random::new(seed, 0), BTreeMap::<Time, Vec<u32>>::new());
    let (mut now, mut pushed) = (1 << 40, 0);
    for spell in (0..40).rev() {
        // Odd seeds keep to one pattern, which builds the deepest structures.
        let pattern = PATTERNS[if seed % 2 == 1 { seed % 7 } else { random.below(7) } as usize];
        for _ in 0..random.below(300) {
            let time = Time::from_nanos(pattern(&mut random, now));
            queue.push(time, pushed);
            expected.entry(time).or_default().push(pushed);
            pushed += 1;
        }
        let pops = if spell == 0 { expected.len() as u64 + 1 } else { random.below(300) >> random.below(8) };
        for _ in 0..pops {
            let mut items = Vec::new();
            let time = queue.pop_instant(&mut items);
            items.sort_unstable();
            assert_eq!(time.map(|time| (time, items)), expected.pop_first(), "{scheduler}, seed {seed}");
            now = time.map_or(now, Time::as_nanos);
        }
        if random.below(2) == 0 {
            assert_eq!(queue.earliest(), expected.keys().next().copied(), "{scheduler}, seed {seed}");
        }
    }
}

#[test]
fn whole_instants_come_out_in_order_through_ties_skew_and_rollbacks() {
    for scheduler in registry::plugins("scheduler") {
        (0..400).for_each(|seed| agrees_with_a_sorted_map(scheduler.name, seed));
    }
}
