//! A model is held to its declared lookahead and targets, under every protocol.

use warpline_kernel::{ObjectId, Time};

use super::script::{PROTOCOLS, Script, failure, refusal, run_checked};

fn assert_fails_everywhere(script: Script, sender: &str, words: &str) {
    let simulation = script.simulation();
    let expected = failure(&simulation, "");
    assert!(expected.object == sender && expected.cause.contains(words), "{expected}");
    for protocol in PROTOCOLS {
        assert_eq!(failure(&simulation, &format!("protocol.type={protocol} run.lps=3")), expected);
    }
}

#[test]
fn a_send_below_the_lookahead_fails_its_sender() {
    let mut ring = Script::ring(4, 10, 2);
    ring.lookahead = Time::from_millis(3);
    assert_fails_everywhere(ring, "object 0", "to object 1 with a delay of 00:00:00:002, below the declared");
}

#[test]
fn a_send_to_an_undeclared_target_fails_its_sender() {
    let mut ring = Script::ring(4, 10, 2);
    ring.targets = |object| Some(if object == 2 { vec![1] } else { vec![(object + 1) % 4] });
    assert_fails_everywhere(ring, "object 2", "to object 3, which is not among its declared targets");
}

#[test]
fn an_object_may_always_send_to_itself() {
    let mut ring = Script::ring(1, 10, 0);
    (ring.lookahead, ring.targets) = (Time::from_secs(1), |_| Some(Vec::new()));
    assert_eq!(run_checked(&ring.simulation(), "protocol.type=cmb run.lps=2").counters.events_committed, 11);
}

#[test]
fn a_declared_target_that_does_not_exist_is_refused() {
    let mut ring = Script::ring(4, 10, 2);
    ring.targets = |object| Some(vec![object + 1]);
    assert!(refusal(&ring.simulation(), &[]).contains("object 3 declares object 4 as a target"));
}

#[test]
fn declared_targets_are_the_links_that_a_partitioner_sees() {
    let links = |targets| {
        let (mut ring, mut links) = (Script::ring(3, 1, 1), Vec::new());
        ring.targets = targets;
        let is_known =
            ring.simulation().model().links(&mut |ObjectId(from), ObjectId(to)| links.push((from, to)));
        (is_known, links)
    };
    assert_eq!(links(|object| Some(vec![(object + 1) % 3])), (true, vec![(0, 1), (1, 2), (2, 0)]));
    assert_eq!(links(|object| (object < 2).then(|| vec![object + 1])), (false, vec![]));
}
