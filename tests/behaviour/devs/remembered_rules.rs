//! Rules whose results are remembered, or known to change nothing, give what they give when each is
//! evaluated. A Rust rule always is, so it is the reference.

use warpline_cell_devs::{Cell, CellSpace, Delay};
use warpline_kernel::Time;
use warpline_kernel::input::Source;

use super::run_everywhere;
use crate::running::run;

#[test]
fn compiled_rules_match_the_same_rules_in_rust() {
    // With 40 values, the table runs out of codes in the middle of the run.
    for (modulus, delay, seed) in [
        (3, Delay::Transport, 0),
        (3, Delay::Inertial, 1),
        (40, Delay::Transport, 2),
        (40, Delay::Inertial, 3),
    ] {
        let space = || {
            let offsets = [[0, 0], [0, 1], [1, 0]];
            CellSpace::new(&[9, 7])
                .neighbours(offsets)
                .delay(delay)
                .initial_with(|_, random| random.below(3) as f64)
        };
        let rules = format!(
            "rule : {{ remainder((0,0) + if(isundefined((0,1)), 1, (0,1)) + 1, {modulus}) }} {{ 1 + truecount }} {{ (0,0) > 0.5 }}
             rule : {{ (0,0) }} 2 {{ t }}"
        );
        let in_rust = move |cell: &mut Cell| {
            let (own, right) = (cell.value(), cell.neighbour(1, 0));
            let ones = cell.neighbours().filter(|&value| value == 1.0).count() as u64;
            let next = (own + if right.is_nan() { 1.0 } else { right } + 1.0) % f64::from(modulus);
            if own > 0.5 {
                cell.set(next, Time::from_millis(1 + ones))
            } else {
                cell.set(own, Time::from_millis(2))
            }
        };
        let simulate = |space: CellSpace| space.simulation("space").unwrap().until(Time::from_millis(30));
        let (outcome, records, _) =
            run_everywhere(&simulate(space().cdpp_rules(&Source::new("rules", &rules)).unwrap()), "", seed);
        assert!(records.len() > 100, "{}", records.len());
        assert_eq!(outcome.report, run(&simulate(space().rule(in_rust)), "").report, "{modulus} {delay:?}");
    }
}
