//! Traces as rows, and their comparison with an expected one.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::Path;

use warpline_kernel::output::{Channel, Names, Observer, Record};
use warpline_kernel::{Outcome, Simulation};

use crate::running::config;

/// Milliseconds, source, port and value.
pub(super) type Row = (u64, String, String, String);

#[derive(Default)]
pub(super) struct Trace(pub(super) Vec<Row>);

impl Observer for Trace {
    fn wants(&self, channel: Channel) -> bool {
        matches!(channel, Channel::Trace | Channel::Output)
    }

    fn record(&mut self, record: &Record, names: &dyn Names) -> io::Result<()> {
        let source =
            if record.channel == Channel::Output { "top".into() } else { names.object(record.source) };
        let millis = record.stamp.time().as_millis_f64() as u64;
        self.0.push((millis, source, names.port(record).to_owned(), record.value.to_string()));
        Ok(())
    }
}

impl Trace {
    pub(super) fn of(simulation: &Simulation, settings: &str) -> (Outcome, Trace) {
        let mut trace = Trace::default();
        (simulation.run(&config(settings), &mut trace).unwrap_or_else(|e| panic!("{settings}: {e}")), trace)
    }

    pub(super) fn read(path: &Path) -> Trace {
        Trace(csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect())
    }

    /// What one port emitted, as `0:1 100:2`. The top model's outputs come from `top`.
    pub(super) fn on(&self, source: &str, port: &str) -> String {
        let rows = self.0.iter().filter(|row| row.1 == source && row.2 == port);
        rows.map(|(time, _, _, value)| format!("{time}:{value}")).collect::<Vec<_>>().join(" ")
    }

    /// Everything that was emitted at one time, as `grid(0,1)=2 grid(0,2)=3`.
    pub(super) fn at(&self, time: u64) -> String {
        let rows = self.0.iter().filter(|row| row.0 == time);
        rows.map(|(_, source, _, value)| format!("{source}={value}")).collect::<Vec<_>>().join(" ")
    }

    /// Checks that after each instant, every port that `expected` names holds the same value in both.
    pub(super) fn check_against(&self, expected: &Trace) -> Result<(), String> {
        let mut held: HashMap<_, [Option<&str>; 2]> =
            expected.0.iter().map(|row| ((&row.1, &row.2), [None; 2])).collect();
        let mut instants: BTreeMap<u64, Vec<(usize, &Row)>> = BTreeMap::new();
        for (side, trace) in [self, expected].into_iter().enumerate() {
            for row in trace.0.iter().filter(|row| held.contains_key(&(&row.1, &row.2))) {
                instants.entry(row.0).or_default().push((side, row));
            }
        }
        for (time, rows) in instants {
            for (side, (_, source, port, value)) in &rows {
                held.entry((source, port)).or_default()[*side] = Some(value);
            }
            for (_, (_, source, port, _)) in rows {
                let [found, wanted] = held[&(source, port)];
                if !found.zip(wanted).is_some_and(|(found, wanted)| is_close(found, wanted)) {
                    return Err(format!("at {time} ms, {source} shows {found:?} on {port}, not {wanted:?}"));
                }
            }
        }
        Ok(())
    }
}

fn is_close(found: &str, wanted: &str) -> bool {
    let numbers = found.parse::<f64>().ok().zip(wanted.parse::<f64>().ok());
    found == wanted
        || numbers.is_some_and(|(found, wanted)| (found - wanted).abs() <= 2e-5 * wanted.abs().max(1.0))
}
