//! Each partitioner makes the shapes and the cuts that its name says.

use warpline_kernel::Random;
use warpline_kernel::partition::Topology;

use super::layout::Layout;
use crate::running::config;

fn assign(partitioner: &str, model: &Layout, lps: usize) -> Vec<usize> {
    let homes = config(&format!("partition.type={partitioner}")).partition.assign(model, lps).unwrap();
    assert_eq!(homes.len(), model.objects() as usize);
    homes.iter().map(|lp| lp.index()).collect()
}

fn picture(partitioner: &str, shape: [usize; 2], lps: usize) -> String {
    let homes = assign(partitioner, &Layout::grid(&shape), lps);
    let rows = homes.chunks(shape[1]).map(|row| row.iter().map(usize::to_string).collect::<String>());
    rows.collect::<Vec<_>>().join(" ")
}

fn cut(model: &Layout, homes: &[usize]) -> usize {
    model.links.iter().flatten().filter(|&&(a, b)| homes[a as usize] != homes[b as usize]).count()
}

fn loads(homes: &[usize], lps: usize) -> Vec<usize> {
    let mut loads = vec![0; lps];
    homes.iter().for_each(|&lp| loads[lp] += 1);
    loads
}

#[test]
fn strips_blocks_and_round_robin_have_their_shapes() {
    assert_eq!(picture("strips", [4, 4], 4), "0000 1111 2222 3333");
    assert_eq!(picture("blocks", [4, 4], 4), "0011 0011 2233 2233");
    assert_eq!(picture("blocks", [2, 8], 4), "00112233 00112233");
    assert_eq!(picture("blocks", [4, 6], 6), "001122 001122 334455 334455");
    assert_eq!(picture("round-robin", [2, 4], 3), "0120 1201");
}

#[test]
fn the_default_deals_out_bands_only_where_a_large_grid_starts_nearly_alike() {
    let bands = |model: &str, size: usize| {
        let config = config(&format!("model.size={size}"));
        let simulation = apps::models::simulation(model, &config).unwrap();
        let homes = config.partition.assign(simulation.model(), 2).unwrap();
        let runs = homes[simulation.model().grids()[0].objects()].chunk_by(PartialEq::eq);
        runs.map(|run| (run[0].index(), run.len() / size)).collect::<Vec<_>>()
    };
    assert_eq!(bands("fire", 240), [(0, 60), (1, 60), (0, 60), (1, 60)]);
    assert_eq!(bands("fire", 1600), [(0, 100), (1, 100)].repeat(8));
    assert_eq!(bands("fire", 200), [(0, 100), (1, 100)]);
    assert_eq!(bands("life", 240), [(0, 120), (1, 120)]);
}

#[test]
fn diagonals_cut_across_both_axes() {
    assert_eq!(picture("diagonals", [4, 4], 2), "0001 0011 0111 1111");
    assert_eq!(picture("diagonals", [2, 6], 3), "001122 011222");
}

#[test]
fn blocks_cut_a_cube_along_all_three_axes() {
    let cube = Layout::grid(&[8, 8, 8]);
    assert_eq!(cut(&cube, &assign("blocks", &cube, 8)), 3 * 64);
    assert_eq!(cut(&cube, &assign("strips", &cube, 8)), 7 * 64);
}

#[test]
fn no_lp_is_left_empty_while_there_are_objects_for_all() {
    let star = Layout::loose(300, Some((1..300).map(|leaf| (0, leaf)).collect()));
    let unlinked = [0, 1, 7, 500].map(|objects| Layout::loose(objects, Some(Vec::new())));
    for model in
        unlinked.iter().chain(&[star, Layout::grid(&[3, 3]), Layout::grid(&[1, 40]), Layout::loose(9, None)])
    {
        for partitioner in ["auto", "strips", "blocks", "round-robin", "graph"] {
            for lps in [2, 3, 7, 24] {
                let used =
                    loads(&assign(partitioner, model, lps), lps).iter().filter(|&&load| load > 0).count();
                assert_eq!(used, lps.min(model.objects() as usize), "{partitioner} on {lps} LPs");
            }
        }
    }
}

#[test]
fn graph_finds_communities_that_the_numbering_hides() {
    let (mut random, mut links) = (Random::new(1, 0), Vec::new());
    let mut objects: Vec<u32> = (0..1200).collect();
    objects.sort_by_cached_key(|_| random.bits());
    let communities: Vec<&[u32]> = objects.chunks(200).collect();
    for (index, members) in communities.iter().enumerate() {
        links.extend((0..1600).map(|link| (members[link % 200], members[random.below(200) as usize])));
        links.push((members[0], communities[(index + 1) % 6][1]));
    }
    let ring = Layout::loose(1200, Some(links));
    let homes = assign("graph", &ring, 6);
    assert_eq!((cut(&ring, &homes), loads(&homes, 6)), (6, vec![200; 6]));
    assert!(cut(&ring, &assign("strips", &ring, 6)) > 7000);
}

#[test]
fn graph_cuts_a_grid_nearly_as_well_as_blocks_within_its_imbalance_and_repeats() {
    let grid = Layout::grid(&[120, 120]);
    for lps in [2, 4, 9, 24, 64] {
        let homes = assign("graph", &grid, lps);
        let (found, ideal) = (cut(&grid, &homes), cut(&grid, &assign("blocks", &grid, lps)));
        assert!(found * 100 <= ideal * 115, "{lps} LPs: {found} against {ideal}");
        assert!(loads(&homes, lps).iter().all(|load| load * lps * 100 <= homes.len() * 103), "{lps} LPs");
        assert_eq!(homes, assign("graph", &grid, lps));
    }
    assert_eq!(loads(&assign("graph partition.imbalance_percent=0", &grid, 9), 9), [1600; 9]);
}

#[test]
fn graph_copes_with_a_million_objects() {
    let grid = Layout::grid(&[1000, 1000]);
    let found = cut(&grid, &assign("graph", &grid, 4));
    assert!(found <= 2600, "{found} against 2000 for quadrants");
}
