//! The watershed keeps its water, and gathers it in the low ground.

use warpline_kernel::Time;

use super::shipped::{board, shipped, trace};

const N: usize = 15;

/// The depth and the ground's height at each place, under 36 mm of rain an hour.
fn places(minutes: &[u64]) -> Vec<Vec<(f64, f64)>> {
    let settings = format!("model.size={N} model.rain=36");
    let (_, trace) = trace(&shipped("watershed", &settings), &settings);
    let boards = minutes.iter().map(|minutes| board(&trace, 2 * N * N, Time::from_secs(minutes * 60)));
    boards.map(|board| board.chunks(2).map(|layers| (layers[0], layers[1])).collect()).collect()
}

#[test]
fn all_the_rain_that_fell_is_on_the_ground() {
    let minutes = [1, 7, 30];
    for (minutes, places) in minutes.into_iter().zip(places(&minutes)) {
        let fallen = 36.0 * minutes as f64 / 60.0 * (N * N) as f64;
        let lying: f64 = places.iter().map(|place| place.0).sum();
        assert!((lying / fallen - 1.0).abs() < 1e-12, "{lying} of {fallen}");
        assert!(places.iter().all(|place| place.0 >= 0.0));
    }
}

#[test]
fn the_water_gathers_in_a_level_lake_on_the_lowest_ground() {
    let mut places = places(&[30]).remove(0);
    places.sort_by(|a, b| a.1.total_cmp(&b.1));
    // The level at which 18 mm of rain would come to rest.
    let held = |level: f64| places.iter().map(|place| (level - place.1).max(0.0)).sum::<f64>();
    let rest = (0..).map(f64::from).find(|&level| held(level) >= 18.0 * (N * N) as f64).unwrap();
    let lake = places[0].0 + places[0].1;
    assert!((0.95 * rest..rest).contains(&lake), "{lake} against {rest}: a little is still on its way down");
    for &(depth, ground) in &places[..N * N / 4] {
        assert!((depth + ground - lake).abs() < 5.0, "{depth} on {ground}, against a level of {lake}");
    }
    assert!(places[3 * N * N / 4..].iter().all(|place| place.0 < 2.0));
}
