//! Chooses a few rows from many, so that every pair of values in the many is in one of the few.

use warpline_kernel::Random;

/// A value for each of `N` axes, and whether that axis has any effect in this row.
pub(super) type Row<const N: usize> = [(u8, bool); N];

const MAX_VALUES: usize = 16;

/// Each pair of the row's values as an even number, plus one if both take effect.
fn pairs<const N: usize>(row: &Row<N>) -> impl Iterator<Item = usize> {
    let cell = |axis: usize| axis * MAX_VALUES + usize::from(row[axis].0);
    let pair = move |a, b| (cell(a) * N * MAX_VALUES + cell(b)) * 2 + usize::from(row[a].1 && row[b].1);
    (0..N).flat_map(move |a| (a + 1..N).map(move |b| pair(a, b)))
}

/// A pair that can take effect is covered only by a row in which it does.
pub(super) fn cover<const N: usize>(rows: &[Row<N>]) -> Vec<Row<N>> {
    let mut is_wanted = vec![false; 2 * (N * MAX_VALUES).pow(2)];
    rows.iter().flat_map(pairs).for_each(|pair| is_wanted[pair] = true);
    is_wanted.chunks_mut(2).for_each(|pair| pair[0] &= !pair[1]);
    let (mut random, mut shuffled, mut chosen) = (Random::new(1, 1), rows.to_vec(), Vec::new());
    shuffled.sort_by_cached_key(|_| random.bits());
    // Greedily, with a bar that falls: good enough, and far quicker than finding each best row.
    for least_gain in [30, 18, 12, 8, 5, 3, 2, 1] {
        for row in &shuffled {
            if pairs(row).filter(|&pair| is_wanted[pair]).count() >= least_gain {
                pairs(row).for_each(|pair| is_wanted[pair] = false);
                chosen.push(*row);
            }
        }
    }
    chosen
}
