//! Mutated models are loaded or refused, and never panic.
//!
//! `WARPLINE_FUZZ_CASES` sets how many are tried, and `WARPLINE_FUZZ_SEED` which.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{env, fs};

use warpline_kernel::{Random, Stop, Time};

use super::folder::{Folder, grid};
use super::{corpus, encodings};
use crate::running::config;

/// A model's files by name, with `model.ma` first.
type Sample = Vec<(String, Vec<u8>)>;

const LARGEST_FILE: u64 = 20_000;
const MOST_OBJECTS: u32 = 1000;

const WORDS: &str = "( ) [ ] { } : := ; , .. @ ! ~ $ # % ? - é \u{a0} \n \n[top]\n \n[rules]\n 0 -1 0,5 1e999 \
    99999999999999999999 4294967296 (0,0) (0,0,0) (-1) [1,2] ~heat $v if( send(out,1) portvalue(thisport) random \
    statecount( cellpos(9) infinity #macro(more) #include(model.ma) \n#BeginMacro(more)\n \n#EndMacro\n top grid \
    \nrule: \nelse:rules\n \nzone:rules{ \nlink: \nin: \nout: \ncomponents: \ntype:cell\n \nneighbors: \
    \nneighborports: \nstatevariables: \ninitialvalue: \ninitialrow: \ninitialrowvalue: \nportintransition: q@Queue";

fn samples() -> Vec<Sample> {
    let keys = "neighborPorts : heat\nstateVariables : v\nstateValues : [1,2]\nzone : rules {(0,0)..(0,1)}\n\
                portInTransition : in@grid(0,1) first\ninitialRowValue : 0 1?3";
    let rules = "rule : {~heat := $v!1 + (0,-1)~heat; send(alarm, 1);} {$v := [time, 2];} 100 {random < 0.5}\n\
                 rule : {ifu((0,0) > 1, 2, 3, 4)} {10 * statecount(1, ~heat) + 50} {t}\n\
                 [first]\nrule : {portValue(in)} 10 {portValue(thisPort) > 1}\nelse : rules\n\
                 [top]\ncomponents : g@Generator inner\nout : out\nlink : out@g in@grid(0,1) alarm@grid(0,0) out\n\
                 [g]\ndistribution : normal\nmean : 0.1\ndeviation : 0.01\n\
                 [inner]\ncomponents : q@Queue t@Transducer\nin : in\nlink : in in@q out@q solved@t";
    let mut samples = vec![
        vec![("model.ma".to_owned(), grid(keys, rules).into())],
        encodings::FILES.map(|(name, text)| (name.to_owned(), text.into())).into(),
    ];
    for entry in corpus::entries() {
        let mut sample = vec![("model.ma".to_owned(), fs::read(entry.folder.join(&entry.model)).unwrap())];
        for file in fs::read_dir(&entry.folder).unwrap().map(Result::unwrap) {
            let name = file.file_name().to_string_lossy().to_lowercase();
            if !name.ends_with(".ma")
                && !name.ends_with(".csv")
                && file.metadata().unwrap().len() < LARGEST_FILE
            {
                sample.push((name, fs::read(file.path()).unwrap()));
            }
        }
        sample[1..].sort();
        samples.push(sample);
    }
    samples
}

fn below(random: &mut Random, bound: usize) -> usize {
    random.below(bound as u64) as usize
}

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], random: &mut Random) {
    let at = below(random, bytes.len() + 1);
    let longest = [1, 4, 40][below(random, 3)];
    let end = bytes.len().min(at + below(random, longest + 1));
    let words: Vec<&str> = WORDS.split(' ').collect();
    let word = words[below(random, words.len())];
    let insert = match random.below(12) {
        0 => return bytes.truncate(at),
        1 => vec![random.bits() as u8],
        2 => word.repeat(below(random, 3000)).into(),
        3 => bytes[at..end].repeat(2),
        4 | 5 => Vec::new(),
        6 | 7 => {
            let lines: Vec<&[u8]> = donor.split(|&byte| byte == b'\n').collect();
            let line = [lines[below(random, lines.len())], b"\n"].concat();
            let start = bytes[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            return drop(bytes.splice(start..start, line));
        }
        _ => word.into(),
    };
    bytes.splice(at..end, insert);
}

/// Whether the model was accepted.
fn exercise(folder: &Folder) -> bool {
    let simulation = match folder.simulation() {
        Ok(simulation) => simulation.until(Time::from_millis(200)),
        Err(errors) => {
            assert!(errors.starts_with("error"), "refused without a reason");
            return false;
        }
    };
    assert!(!folder.warnings().starts_with("error"));
    if simulation.model().objects() <= MOST_OBJECTS
        && let Stop::Failed(failure) = simulation.run(&config("run.max_rounds=10"), &mut ()).unwrap().stop
    {
        assert!(!failure.cause.contains("panic") && !failure.cause.contains("least delay"), "{failure}");
    }
    true
}

#[test]
fn a_mutated_model_is_run_or_refused_with_a_reason() {
    let setting = |name, default: u64| env::var(name).map_or(default, |value| value.parse().unwrap());
    let (cases, seed) = (setting("WARPLINE_FUZZ_CASES", 600), setting("WARPLINE_FUZZ_SEED", 1));
    let (samples, mut accepted) = (samples(), 0);
    for case in 0..cases {
        let random = &mut Random::new(seed, case);
        // The first two samples hold the rarer parts of the language.
        let choices = if case % 2 == 0 { 2 } else { samples.len() };
        let mut sample = samples[below(random, choices)].clone();
        for _ in 0..=random.below(3) {
            let file = below(random, sample.len()) * below(random, 2);
            mutate(&mut sample[file].1, &samples[below(random, choices)][0].1, random);
        }
        let folder = sample.iter().fold(Folder::new(""), |folder, (name, bytes)| folder.with(name, bytes));
        match catch_unwind(AssertUnwindSafe(|| exercise(&folder))) {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => panic!("case {case} of seed {seed} is kept in {}", folder.folder.keep().display()),
        }
    }
    println!("{accepted} of {cases} mutated models were accepted");
    assert!(accepted > cases / 20 && accepted < cases, "the mutations try too little");
}
