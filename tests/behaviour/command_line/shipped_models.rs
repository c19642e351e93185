//! Each shipped model against something independent.

use super::folder::{Folder, assert_has};

#[test]
fn fire_ignites_at_the_published_times() {
    let folder = Folder::new();
    for (setting, n, expected) in [
        ("--set model.size=30", 30, [8_519_101, 1_367_487, 22_864_500, 3_995_618_270]),
        ("--config ltw.toml", 100, [28_166_748, 5_071_446, 77_846_376, 147_147_400_181]),
    ] {
        let mut ignitions = folder.cell_trace(&format!("fire {setting}"));
        ignitions.retain(|&(_, _, value)| value > 0.0);
        assert_eq!(ignitions.len(), n * n);
        assert_eq!(ignitions.last().unwrap().1, (n - 1, 0));
        let at = |cell| ignitions.iter().find(|ignition| ignition.1 == cell).unwrap().0;
        let sum = ignitions.iter().map(|ignition| ignition.0).sum();
        assert_eq!([at((0, 0)), at((0, n - 1)), at((n - 1, 0)), sum], expected);
    }
}

#[test]
fn the_summary_says_what_ran_and_what_burned() {
    let folder = Folder::new();
    let digest = folder.stats("fire --set model.size=30")["digest"].as_str().unwrap().to_owned();
    let (summary, errors) = folder.exits(0, "run fire --config ltw.toml --set model.size=30");
    let last = "at 06:21:04:500, with no event left";
    assert_has(
        &summary,
        &["fire (size = 30)", "ltw on 2 LPs", last, "cells burnt   900\n", &digest, "states saved"],
    );
    assert_eq!(errors, "", "progress is for a terminal only");
    assert_has(&folder.prints("run fire --until 1s"), &["cells burnt   1\n"]);
}

#[test]
fn life_follows_conway_s_rules_on_a_torus() {
    const N: usize = 24;
    let folder = Folder::new();
    let trace = folder.cell_trace(&format!("life --set model.size={N} --set model.density=0.4 --until 3s"));
    let board_at = |time| {
        let mut board = [[false; N]; N];
        trace.iter().filter(|row| row.0 <= time).for_each(|&(_, (r, c), value)| board[r][c] = value == 1.0);
        board
    };
    let alive = |board: [[bool; N]; N]| board.as_flattened().iter().filter(|&&is_alive| is_alive).count();
    let mut board = board_at(0);
    assert!((190..270).contains(&alive(board)), "40% of 576 cells is 230, and {} live", alive(board));
    for generation in 1..=30 {
        let next = |r: usize, c: usize| {
            let block = (0..9).filter(|i| board[(r + N - 1 + i / 3) % N][(c + N - 1 + i % 3) % N]).count();
            matches!((board[r][c], block - usize::from(board[r][c])), (_, 3) | (true, 2))
        };
        board = std::array::from_fn(|r| std::array::from_fn(|c| next(r, c)));
        assert_eq!(board_at(generation * 100), board, "generation {generation}");
    }
    assert_has(&folder.read("out/stats.json"), &[&format!("\"cells_alive\": {}", alive(board))]);
}

#[test]
fn phold_runs_its_population_once_for_each_mean_delay() {
    let folder = Folder::new();
    let model = "phold --set model.objects=100 --set model.population=5 --until 100s";
    let count = |more, key: &str| folder.stats(&format!("{model} {more}"))[key].as_f64().unwrap();
    assert!((count("", "events_committed") / 50_000.0 - 1.0).abs() < 0.02);
    assert_eq!(count("--set model.mean=0 --set model.lookahead=4", "events_committed"), 500.0 * 25.0);
    assert_eq!(count("--config cmb.toml --set model.remote=0", "remote_messages"), 0.0);
    // A quarter of the events go to a random object, and half of those to the other LP.
    assert!((count("--config cmb.toml", "remote_messages") / 6_250.0 - 1.0).abs() < 0.05);
}
