//! Without a palette, the colours show the differences that most cells have.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::exports::read_png;
use super::runs::{BELT, Runs};

/// How many colours the first layer has, in a row of 240 cells in two layers with these values.
fn colours_of(value: impl Fn(u32, u32) -> u32) -> usize {
    let runs = Runs::new();
    let model =
        BELT.replace("(2,3)", "(1,240,2)").replace("(0,", "(0,0,").replace("initialRowValue : 0 700", "");
    runs.write("wide.ma", &model);
    runs.view("wide.ma --until 0");
    let mut trace = "time,source,port,value\n".to_owned();
    for (column, layer) in (0..240).flat_map(|column| [(column, 0), (column, 1)]) {
        writeln!(trace, "0,\"belt(0,{column},{layer})\",out,{}", value(column, layer)).unwrap();
    }
    runs.write("out/trace.csv", &trace);
    runs.exits(0, "view out --png end.png");
    BTreeSet::from_iter(read_png(&runs.path("end.png"))).len()
}

#[test]
fn a_far_value_does_not_flatten_the_rest() {
    assert_eq!(colours_of(|column, _| if column == 9 { 1_000_000 } else { column + 1 }), 24);
}

#[test]
fn a_layer_of_large_values_does_not_flatten_another() {
    assert_eq!(colours_of(|column, layer| column + 1 + layer * 1_000_000), 24);
}
