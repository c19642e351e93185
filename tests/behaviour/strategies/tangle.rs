//! Random kernel models, and their comparison with the sequential run.

use serde::{Deserialize, Serialize};
use warpline_kernel::output::Record;
use warpline_kernel::{Context, Counters, Digest, Model, ObjectId, Outcome, Random, Simulation, Time};

use crate::running::run_recorded;

/// A model drawn from a seed. Delays are a few milliseconds or none, so ties and cycles abound.
#[derive(Clone, Debug)]
pub(super) struct Tangle {
    /// Whom each object sends to. Those past the last list's targets stay idle.
    links: Vec<Vec<ObjectId>>,
    declares_links: bool,
    lookahead: u64,
    /// Out of 8.
    zero_delays: u64,
    /// Objects in a lightweight domain, its interface included.
    domain: u32,
    /// Whether what an object sends depends on all that it has seen, or on the event alone.
    is_chaotic: bool,
    /// Events after which an object sends no more.
    fuel: u32,
    /// One event in so many fails.
    failure_odds: Option<u64>,
    until: Time,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Knot {
    seen: Digest,
    /// Its length changes, and so does that of the state's bytes.
    recent: Vec<u16>,
    events: u32,
}

impl Tangle {
    pub(super) fn new(seed: u64) -> Tangle {
        let mut random = Random::new(seed, 0);
        let mut pick = |choices: &[u32]| choices[random.below(choices.len() as u64) as usize];
        let (busy, idle) = (pick(&[1, 2, 3, 5, 9, 16, 24]), pick(&[0, 0, 1, 12]));
        let mut tangle = Tangle {
            links: Vec::new(),
            declares_links: pick(&[0, 1]) == 1,
            lookahead: pick(&[0, 0, 0, 2]).into(),
            zero_delays: pick(&[0, 2, 5, 7]).into(),
            domain: pick(&[1, 2, 3, 4, 8]),
            is_chaotic: pick(&[0, 1]) == 1,
            fuel: pick(&[10, 40, 80]),
            failure_odds: None,
            until: if pick(&[0, 0, 1]) == 1 { Time::from_millis(15) } else { Time::INFINITY },
        };
        for object in 0..busy + idle {
            // Itself, a neighbour, the hub that all share, and any other.
            let any = random.below(busy.into()) as u32;
            let targets = [object, (object + 1) % busy, (object ^ 1) % busy, 0, any].map(ObjectId);
            tangle.links.push(if object < busy { targets.to_vec() } else { Vec::new() });
        }
        tangle
    }

    /// The same model, in which some events fail or panic.
    pub(super) fn failing(self) -> Tangle {
        Tangle { failure_odds: Some(u64::from(self.fuel) * 2), ..self }
    }

    fn send_some(&self, count: u64, dice: &mut Random, cx: &mut Context<u64>) {
        let targets = &self.links[cx.object().index()];
        for _ in 0..count.min(targets.len() as u64) {
            let target = targets[dice.below(targets.len() as u64) as usize];
            let least = if target == cx.object() { 0 } else { self.lookahead };
            let extra = if dice.below(8) < self.zero_delays { 0 } else { 1 + dice.below(3) };
            cx.send(target, Time::from_millis(least + extra), dice.bits());
        }
    }
}

impl Model for Tangle {
    type State = Knot;
    type Payload = u64;

    fn objects(&self) -> u32 {
        self.links.len() as u32
    }

    fn start(&self, cx: &mut Context<u64>) -> Knot {
        let mut dice = Random::new(cx.random().bits(), 0);
        self.send_some(2, &mut dice, cx);
        cx.output(dice.uniform());
        Knot { seen: Digest::default(), recent: Vec::new(), events: 0 }
    }

    fn handle(&self, knot: &mut Knot, &word: &u64, cx: &mut Context<u64>) {
        knot.seen = knot.recent.iter().fold(knot.seen.word(word), |seen, &old| seen.word(old.into()));
        knot.recent.truncate(word as usize % 7);
        knot.recent.push(cx.random().bits() as u16);
        knot.events += 1;
        let mut dice = Random::new(word, if self.is_chaotic { knot.seen.finish() } else { 0 });
        if knot.events <= self.fuel {
            self.send_some([0, 1, 1, 2, 2][dice.below(5) as usize], &mut dice, cx);
        }
        match dice.below(8) {
            0 | 1 => cx.output(knot.seen.finish() as i64),
            2 | 3 => cx.skip_state_saving(),
            4 => cx.do_state_saving(),
            _ => {}
        }
        match self.failure_odds.map(|odds| knot.seen.finish() % (2 * odds)) {
            Some(0) => cx.fail(format!("unlucky at event {}", knot.events)),
            Some(1) => panic!("very unlucky at event {}", knot.events),
            _ => {}
        }
    }

    fn lookahead(&self) -> Time {
        Time::from_millis(self.lookahead)
    }

    fn targets(&self, object: ObjectId) -> Option<Vec<ObjectId>> {
        self.declares_links.then(|| self.links[object.index()].clone())
    }

    fn interface(&self, object: ObjectId) -> Option<ObjectId> {
        let interface = object.0 - object.0 % self.domain;
        // Every third group stays full-fledged.
        (interface != object.0 && interface / self.domain % 3 != 2).then_some(ObjectId(interface))
    }

    fn is_save_point(&self, word: &u64) -> bool {
        word.is_multiple_of(3)
    }
}

/// A random model and its sequential result.
pub(super) struct Trial {
    seed: u64,
    simulation: Simulation,
    pub(super) expected: Outcome,
    records: Vec<Record>,
}

impl Trial {
    pub(super) fn new(seed: u64) -> Trial {
        Trial::of(Tangle::new(seed), seed)
    }

    pub(super) fn of(tangle: Tangle, seed: u64) -> Trial {
        let until = tangle.until;
        let simulation = Simulation::new(tangle).until(until);
        let (expected, records) = run_recorded(&simulation, &format!("run.seed={seed}"));
        Trial { seed, simulation, expected, records }
    }

    /// Asserts the sequential output and reason for stopping.
    pub(super) fn assert_same_output(&self, settings: &str) -> Outcome {
        let settings = format!("{settings} run.seed={}", self.seed);
        let (outcome, records) = run_recorded(&self.simulation, &settings);
        assert_eq!(outcome.stop, self.expected.stop, "{settings}");
        assert!(records == self.records, "the records differ under {settings}");
        outcome
    }

    /// Asserts that too the digest and the count of events are the sequential ones.
    pub(super) fn assert_same_result(&self, settings: &str) -> Counters {
        let Outcome { report, counters, .. } = self.assert_same_output(settings);
        let context = format!("{settings} run.seed={}", self.seed);
        assert_eq!(report, self.expected.report, "{context}");
        assert_eq!(counters.events_committed, self.expected.counters.events_committed, "{context}");
        counters
    }
}

/// The seeds of a property test: `usual` of them, times `WARPLINE_SOAK` if that is set.
pub(super) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("WARPLINE_SOAK").map_or(1, |times| times.parse().expect("a whole number"))
}
