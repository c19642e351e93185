//! Links are checked as they are made, and bags have one order.

use serde::{Deserialize, Serialize};
use warpline_devs::{Atomic, Coupled, Port, Ports};
use warpline_kernel::output::Channel;
use warpline_kernel::{ObjectId, Time};

use super::relay::{IN, OUT, Relay};
use super::{on, run_everywhere};

#[derive(Clone, Serialize, Deserialize)]
struct Reader;

impl Atomic for Reader {
    fn ports() -> Ports {
        Ports::new().input(Port::<String>::new("text"))
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }
}

#[test]
fn hundreds_of_senders_with_the_same_receivers_arrive_in_order_at_each() {
    let values = |sender: i64| [100 + sender, -100 - sender];
    let mut top = Coupled::new("top");
    (0..4).for_each(|sink| top.add(&format!("sink{sink}"), Relay::new(1, &[])).unwrap());
    for sender in 0..300 {
        let name = format!("s{sender}");
        top.add(&name, Relay::new(3, &values(sender))).unwrap();
        // One sender in the middle of the run has fewer receivers.
        for sink in i32::from(sender == 200)..4 {
            top.connect((&*name, OUT), (&*format!("sink{sink}"), IN)).unwrap();
        }
    }
    let simulation = top.simulation().unwrap();
    let bag = |sink| (0..300).filter(move |&sender| (sink, sender) != (0, 200)).flat_map(values);
    let expected: Vec<_> =
        (0..4).flat_map(|sink| bag(sink).map(move |value| (4, sink, value.to_string()))).collect();
    for seed in 0..4 {
        assert_eq!(on(Channel::Trace, &run_everywhere(&simulation, "", seed).1)[600..], expected);
    }
}

#[test]
fn eight_senders_of_one_instant_arrive_in_the_order_of_their_adding() {
    let mut top = Coupled::new("top");
    top.output("out").add("sink", Relay::new(1, &[])).unwrap();
    (0..8).for_each(|sender| top.add(&format!("s{sender}"), Relay::new(3, &[sender, -sender])).unwrap());
    for sender in [5, 2, 7, 0, 3, 6, 1, 4] {
        top.connect((&*format!("s{sender}"), OUT), ("sink", IN)).unwrap();
    }
    top.connect("sink.out", "out").unwrap();
    let simulation = top.simulation().unwrap();
    let expected: Vec<_> =
        (0..8).flat_map(|sender| [sender, -sender]).map(|value| (4, 0, value.to_string())).collect();
    for seed in 0..12 {
        assert_eq!(on(Channel::Output, &run_everywhere(&simulation, "", seed).1), expected);
    }
}

#[test]
fn a_bad_link_is_refused_with_the_likely_fix() {
    let mut top = Coupled::new("top");
    top.input("in").output("out").add("relay", Relay::new(1, &[])).unwrap();
    for (from, to, expected) in [
        ("rely.out", "out", "did you mean `relay`?"),
        ("relay.outt", "out", "did you mean `out`?"),
        ("relay.in", "out", "a link names its source first"),
        ("relay(1).out", "out", "it is not a cell space"),
        ("in", "out", "put a component between them"),
    ] {
        let error = top.connect(from, to).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(top.add("relay", Reader).unwrap_err().message().contains("two components called `relay`"));
}

#[test]
fn ports_of_different_types_cannot_be_linked_even_through_a_level() {
    let (mut top, mut inner) = (Coupled::new("top"), Coupled::new("inner"));
    inner.input("in").add("reader", Reader).unwrap();
    inner.connect("in", "reader.text").unwrap();
    top.add_coupled(inner).unwrap();
    top.add("relay", Relay::new(1, &[])).unwrap();
    top.connect("relay.out", "inner.in").unwrap();
    let error = top.simulation().err().unwrap();
    assert!(error.message().starts_with("`relay.out` emits i64, but `reader.text` takes"), "{error}");
}

#[test]
fn a_model_goes_by_its_path_only_if_its_name_is_shared() {
    let mut top = Coupled::new("top");
    for name in ["left", "right"] {
        let mut inner = Coupled::new(name);
        inner.add("reader", Reader).unwrap();
        top.add_coupled(inner).unwrap();
    }
    top.add("relay", Relay::new(1, &[])).unwrap();
    let simulation = top.simulation().unwrap();
    assert_eq!(
        [0, 1, 2].map(|id| simulation.model().object(ObjectId(id))),
        ["left.reader", "right.reader", "relay"]
    );
}
