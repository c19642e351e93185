//! Finds the first of several tests that passes, asking as little as it can.
//!
//! The tests become a branching graph of range checks. Checks of one value that follow each other
//! are merged, and a branch jumps over every check whose outcome it already knows. So when
//! `(0,0) = 0` fails in one rule, the later rules that start with it are never looked at.

use super::graph::{Id, Test};
use super::range::Range;

/// These two keep compile time linear. Reaching them loses speed and nothing else.
const MAX_FACTS: usize = 48;
const MAX_SKIPS_PER_CHECK: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    /// An index into the checks, lower than that of any check that leads to it.
    Check(usize),
    /// The index of the test that passed, or their number if none did.
    Exit(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Check {
    pub(super) value: Id,
    pub(super) range: Range,
    pub(super) inside: Target,
    pub(super) outside: Target,
}

/// What an earlier check found.
#[derive(Clone, Copy, PartialEq)]
struct Fact {
    value: Id,
    range: Range,
    is_inside: bool,
}

pub(super) struct Decision {
    pub(super) entry: Target,
    /// Some of them cannot be reached.
    pub(super) checks: Vec<Check>,
}

impl Decision {
    pub(super) fn first_of(tests: &[&Test]) -> Decision {
        let mut decision = Decision { entry: Target::Exit(tests.len()), checks: Vec::new() };
        for (index, test) in tests.iter().enumerate().rev() {
            decision.entry = decision.branch(test, Target::Exit(index), decision.entry);
        }
        decision.skip_known_checks();
        decision
    }

    fn branch(&mut self, test: &Test, pass: Target, fail: Target) -> Target {
        match test {
            Test::Always(true) => pass,
            Test::Always(false) => fail,
            Test::Not(inner) => self.branch(inner, fail, pass),
            Test::Both(pair) => {
                let second = self.branch(&pair[1], pass, fail);
                self.branch(&pair[0], second, fail)
            }
            Test::Either(pair) => {
                let second = self.branch(&pair[1], pass, fail);
                self.branch(&pair[0], pass, second)
            }
            Test::Within(value, range) => {
                self.checks.push(self.merged(Check {
                    value: *value,
                    range: *range,
                    inside: pass,
                    outside: fail,
                }));
                Target::Check(self.checks.len() - 1)
            }
        }
    }

    fn merged(&self, check: Check) -> Check {
        let same_value = |target| match target {
            Target::Check(index) => Some(self.checks[index]).filter(|next| next.value == check.value),
            Target::Exit(_) => None,
        };
        if let Some(next) = same_value(check.inside).filter(|next| next.outside == check.outside) {
            return Check { range: check.range.intersection(next.range), ..next };
        }
        let alternative = same_value(check.outside).filter(|next| next.inside == check.inside);
        alternative
            .and_then(|next| Some(Check { range: check.range.union(next.range)?, ..next }))
            .unwrap_or(check)
    }

    fn skip_known_checks(&mut self) {
        let Target::Check(entry) = self.entry else { return };
        // What holds on every path to each check; `None` until a path is found.
        let mut known: Vec<Option<Vec<Fact>>> = vec![None; self.checks.len()];
        known[entry] = Some(Vec::new());
        let mut skips = MAX_SKIPS_PER_CHECK * self.checks.len();
        for index in (0..=entry).rev() {
            let Some(facts) = known[index].take() else { continue };
            let Check { value, range, inside, outside } = self.checks[index];
            let [inside, outside] = [(true, inside), (false, outside)].map(|(is_inside, mut target)| {
                let mut facts = facts[facts.len().saturating_sub(MAX_FACTS)..].to_vec();
                facts.push(Fact { value, range, is_inside });
                while let Some(next) = self.foregone(target, &facts).filter(|_| skips > 0) {
                    (target, skips) = (next, skips - 1);
                }
                if let Target::Check(next) = target {
                    known[next].get_or_insert_with(|| facts.clone()).retain(|fact| facts.contains(fact));
                }
                target
            });
            self.checks[index] = Check { value, range, inside, outside };
        }
    }

    /// Where the check at `target` leads, if `facts` settle it.
    fn foregone(&self, target: Target, facts: &[Fact]) -> Option<Target> {
        let Target::Check(index) = target else { return None };
        let check = &self.checks[index];
        facts.iter().filter(|fact| fact.value == check.value).find_map(|fact| match fact.is_inside {
            true if check.range.covers(fact.range) => Some(check.inside),
            true if check.range.intersection(fact.range).is_empty() => Some(check.outside),
            false if fact.range.covers(check.range) => Some(check.outside),
            _ => None,
        })
    }
}
