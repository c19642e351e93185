//! DEVStone's two scaling claims, as ratios within one run. The exit status is 1 if either fails.

use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

use warpline_kernel::Config;

const REPEATS: usize = 5;
const MOST_GROWTH: f64 = 15.0;
const MOST_OVERHEAD_PERCENT: f64 = 1.0;

/// The least seconds of several runs, and the transitions of each.
struct Timing {
    setup: f64,
    run: f64,
    transitions: u64,
}

fn measure(settings: &str) -> Result<Timing, Box<dyn Error>> {
    let config = Config::from_settings(&settings.split(' ').collect::<Vec<_>>())?;
    let mut least = Timing { setup: f64::INFINITY, run: f64::INFINITY, transitions: 0 };
    for _ in 0..REPEATS {
        let begun = Instant::now();
        let simulation = apps::models::simulation("devstone", &config)?;
        let building = begun.elapsed();
        let outcome = simulation.run(&config, &mut ())?;
        let tallies = &outcome.report.tallies;
        least = Timing {
            setup: least.setup.min((building + outcome.setup_time).as_secs_f64()),
            run: least.run.min(outcome.run_time.as_secs_f64()),
            transitions: tallies["internal_transitions"] + tallies["external_transitions"],
        };
    }
    Ok(least)
}

fn set_up_is_linear() -> Result<bool, Box<dyn Error>> {
    let whole = measure("model.width=1839 model.depth=195")?.setup;
    println!("Set-up of LI 1839x195: {whole:.3} s. Against a tenth of the models (at most {MOST_GROWTH}x):");
    let mut is_met = true;
    for (width, depth) in [(185, 195), (1839, 20)] {
        let tenth = measure(&format!("model.width={width} model.depth={depth}"))?.setup;
        println!("  {width}x{depth}: {tenth:.4} s, {:.1}x", whole / tenth);
        is_met &= whole / tenth <= MOST_GROWTH;
    }
    Ok(is_met)
}

/// The overhead is the run without work over the run with it. The excess over 1 ms a transition is
/// the papers' measure, but it takes in the error of the calibration, which can be the larger part.
fn overhead_is_small() -> Result<bool, Box<dyn Error>> {
    println!("Overhead at 10x10, with 1 ms of work a transition (under {MOST_OVERHEAD_PERCENT}%):");
    let mut is_met = true;
    for kind in ["li", "hi", "ho"] {
        for architecture in ["flat", "hierarchical"] {
            let model =
                format!("model.kind={kind} model.width=10 model.depth=10 devs.architecture={architecture}");
            let busy = measure(&format!("{model} model.internal_work=1000 model.external_work=1000"))?;
            let overhead = 100.0 * measure(&model)?.run / busy.run;
            let excess = 100.0 * (busy.run / (busy.transitions as f64 * 1e-3) - 1.0);
            println!("  {kind} {architecture:13}{overhead:.3}%; against the nominal work, {excess:+.1}%");
            is_met &= overhead < MOST_OVERHEAD_PERCENT;
        }
    }
    Ok(is_met)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let is_met = set_up_is_linear()? & overhead_is_small()?;
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
