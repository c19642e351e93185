//! Heat against a direct computation on an array.

use std::collections::BTreeMap;

use warpline_kernel::Time;

use super::shipped::{shipped, trace};

const N: usize = 10;
const END: u64 = 300_000;
/// The cells that each generator reaches, and the range of their temperatures.
const FORCED: [([usize; 2], f64, f64); 2] = [([55, 22], 24.0, 40.0), ([88, 28], -10.0, 15.0)];

#[test]
fn each_cell_becomes_the_mean_of_its_block_or_takes_a_generator_s_temperature() {
    let settings = format!("model.size={N}");
    let (_, trace) = trace(&shipped("heat", &settings).until(Time::from_millis(END)), &settings);
    let rows = trace.iter().map(|row| (row.time.as_millis_f64() as u64, row.source, row.value));
    let (found, pulses): (Vec<_>, Vec<_>) = rows.filter(|row| row.0 > 0).partition(|row| row.1 < N * N);

    // Only the random draws come from the run: both generators fire at 0, and then as it says.
    let mut due = BTreeMap::<u64, Vec<(usize, f64)>>::new();
    let pulses = pulses.iter().map(|&(time, source, _)| (time, source - N * N)).chain([(0, 0), (0, 1)]);
    for (time, generator) in pulses.filter(|pulse| pulse.0 + 1000 <= END) {
        let (cells, least, most) = FORCED[generator];
        for cell in cells {
            let drawn = found.iter().find(|row| (row.0, row.1) == (time + 1000, cell)).unwrap().2;
            assert!((least..most).contains(&drawn), "{drawn}");
            due.entry(time + 1000).or_default().push((cell, drawn));
        }
    }
    assert!(due.len() > 5, "a generator fires every 50 s on average");

    let (mut surface, mut expected) = ([24.0; N * N], Vec::new());
    let block =
        |cell: usize| (0..9).map(move |i| (cell / N + N - 1 + i / 3) % N * N + (cell + N - 1 + i % 3) % N);
    while let Some((time, mut changes)) = due.pop_first().filter(|next| next.0 <= END) {
        changes.sort_by_key(|change| change.0);
        for &(cell, value) in &changes {
            surface[cell] = value;
            expected.push((time, cell, value));
        }
        for cell in (0..N * N).filter(|&cell| block(cell).any(|near| changes.iter().any(|c| c.0 == near))) {
            let mean = block(cell).map(|near| surface[near]).sum::<f64>() / 9.0;
            if mean != surface[cell] {
                due.entry(time + 10_000).or_default().push((cell, mean));
            }
        }
    }
    assert_eq!(found.len(), expected.len());
    assert_eq!(found.iter().zip(&expected).find(|(found, expected)| found != expected), None);
}
