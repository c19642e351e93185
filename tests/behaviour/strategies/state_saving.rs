//! Each state manager saves what it says.

use serde::{Deserialize, Serialize};
use warpline_kernel::layer::Data;
use warpline_kernel::{Context, Counters, Model, ObjectId, Simulation, Time};

use super::script::{Cx, PAIR, Script, refusal, run_checked, send};

/// Two objects that each run 1,200 events, numbered from 1, and never roll back.
fn clocks(on_tick: fn(u64, &mut Cx)) -> Script {
    Script::new(
        2,
        |cx| send(cx, cx.object().0, 1, 1),
        move |_, tick, cx| {
            on_tick(tick, cx);
            if tick < 1200 {
                send(cx, cx.object().0, 1, tick + 1);
            }
        },
    )
}

/// The states saved for each of the two.
fn saves(script: Script, settings: &str) -> [u64; 2] {
    let lps = run_checked(&script.simulation(), &format!("protocol.type=timewarp {PAIR} {settings}")).lps;
    [0, 1].map(|lp| lps[lp].counters.states_saved)
}

#[test]
fn copy_saves_once_for_each_event_and_periodic_once_in_its_period() {
    assert_eq!(saves(clocks(|_, _| {}), "state.type=copy"), [1200; 2]);
    for period in [1, 3, 8, 100] {
        let settings = format!("state.type=periodic state.period={period}");
        assert_eq!(saves(clocks(|_, _| {}), &settings), [1200 / period; 2]);
    }
}

#[test]
fn user_controlled_saving_obeys_both_flags_and_skip_wins() {
    let skips_odd = |tick: u64, cx: &mut Cx| {
        cx.do_state_saving();
        if tick % 2 == 1 {
            cx.skip_state_saving();
        }
    };
    let demands_fourth = |tick: u64, cx: &mut Cx| {
        if cx.object().0 == 0 && tick.is_multiple_of(4) {
            cx.do_state_saving();
        }
    };
    assert_eq!(saves(clocks(|_, _| {}), "state.type=user-controlled"), [1200; 2]);
    assert_eq!(saves(clocks(skips_odd), "state.type=user-controlled"), [600; 2]);
    assert_eq!(saves(clocks(demands_fourth), "state.type=user-controlled state.period=10"), [300, 120]);
    let always_skips = clocks(|_, cx| cx.skip_state_saving());
    assert_eq!(saves(always_skips, "state.type=user-controlled state.max_unsaved=50"), [24; 2]);
}

#[test]
fn mtss_saves_after_save_points_and_at_its_cap() {
    for (is_save_point, expected) in [((|tick| tick % 5 == 0) as fn(u64) -> bool, 240), (|_| false, 30)] {
        let mut script = clocks(|_, _| {});
        script.is_save_point = is_save_point;
        assert_eq!(saves(script, "state.type=mtss state.max_unsaved=40"), [expected; 2]);
    }
}

#[test]
fn different_objects_can_have_different_managers() {
    let group = r#"state.groups=[{first=1,last=1,state={type="periodic",period=4}}]"#;
    assert_eq!(saves(clocks(|_, _| {}), &format!("state.type=per-object {group}")), [1200, 300]);
    let default = r#"state.default={type="periodic",period=100}"#;
    assert_eq!(saves(clocks(|_, _| {}), &format!("state.type=per-object {group} {default}")), [12, 300]);
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    let simulation = clocks(|_, _| {}).simulation();
    for (kind, option, words) in [
        ("periodic", "period=0", "bad value for state.period"),
        ("mtss", "period=4", "unknown key `period`"),
        ("per-object", r#"groups=[{first=2,last=5,state={type="copy"}}]"#, "holds no object"),
        ("per-object", r#"default={type="mtts"}"#, "mtss"),
    ] {
        let settings = ["protocol.type=timewarp", &format!("state.type={kind}"), &format!("state.{option}")];
        let error = refusal(&simulation, &settings);
        assert!(error.contains(words) && error.contains(option), "{error}");
    }
}

/// Objects with a state of any type, that pass events at random and so roll back.
struct Gossip<S> {
    first: fn() -> S,
    /// Changes the state, and returns a word that depends on it.
    change: fn(&mut S, u64) -> u64,
}

impl<S: Data> Model for Gossip<S> {
    type State = S;
    type Payload = u64;

    fn objects(&self) -> u32 {
        4
    }

    fn start(&self, cx: &mut Context<u64>) -> S {
        send(cx, cx.object().0, 1, 0);
        (self.first)()
    }

    fn handle(&self, state: &mut S, word: &u64, cx: &mut Context<u64>) {
        let word = (self.change)(state, word ^ cx.random().bits());
        let target = if word % 8 < 2 { ObjectId((word >> 8) as u32 % 4) } else { cx.object() };
        cx.send(target, Time::from_millis(1 + word % 3), word);
    }
}

fn gossip<S: Data>(first: fn() -> S, change: fn(&mut S, u64) -> u64, settings: &str) -> Counters {
    let simulation = Simulation::new(Gossip { first, change }).until(Time::from_secs(1));
    let counters = run_checked(&simulation, &format!("protocol.type=timewarp {PAIR} {settings}")).counters;
    assert!(counters.rollbacks_primary > 20, "{counters:?}");
    counters
}

#[test]
fn incremental_saving_keeps_a_small_part_of_a_large_state() {
    let change = |table: &mut Vec<u8>, word: u64| {
        table[word as usize % 2000] = (word >> 32) as u8;
        table.iter().fold(word, |sum, &byte| sum.wrapping_add(byte.into()))
    };
    let counters = gossip(|| vec![0; 2000], change, "state.type=incremental");
    assert!(counters.state_bytes_encoded > 2000 * counters.states_saved, "{counters:?}");
    assert!(counters.state_bytes_saved * 20 < counters.state_bytes_encoded, "{counters:?}");
    assert_eq!(counters.events_replayed, 0);
}

#[test]
fn incremental_saving_turns_to_whole_saves_when_a_state_cannot_be_read_back() {
    #[derive(Clone, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Word(u64),
    }
    let change = |(count, late): &mut (u64, Option<Untagged>), word: u64| {
        *count += 1;
        let earlier = late.take().map_or(0, |Untagged::Word(word)| word);
        *late = (*count > 100).then_some(Untagged::Word(word));
        word ^ earlier ^ *count
    };
    let [mixed, plain] =
        [change, |_: &mut _, word| word].map(|c| gossip(|| (0, None), c, "state.type=incremental"));
    let share = |counters: Counters| counters.state_bytes_encoded / counters.states_saved;
    assert!(mixed.state_bytes_encoded > 0 && share(mixed) * 2 < share(plain), "{mixed:?} {plain:?}");
}

#[test]
fn adaptive_saving_lengthens_its_period_with_the_cost_of_a_save_and_shortens_it_with_rollbacks() {
    let period = |settings: &str| {
        let counters = gossip(|| (), |(), word| word, &format!("state.type=adaptive {settings}"));
        counters.events_executed as f64 / counters.states_saved as f64
    };
    let (cheap, dear) = (period("cluster.save_ns=10"), period("cluster.save_ns=20000"));
    assert!(cheap < 1.2 && dear > 4.0, "{cheap} {dear}");
    let [never_rolled_back, _] = saves(clocks(|_, _| {}), "state.type=adaptive cluster.save_ns=20000");
    assert!(1200.0 / never_rolled_back as f64 > dear * 1.3, "{never_rolled_back} {dear}");
}
