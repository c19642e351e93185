//! A run that goes wrong is a row with its reason, and the sweep goes on.

use super::lab::{COUNTER, Lab, STUDY};

#[test]
fn a_failed_model_and_a_refused_pairing_are_rows() {
    let lab = Lab::new(
        "until = '1s'\nrepetitions = 1\n\
         [[axis]]\nname = 'protocol.type'\nvalues = ['timewarp', 'notime']\n\
         [[axis]]\nname = 'subject'\nvalues = [\n\
         { name = 'sound', model = 'counter.ma' },\n\
         { name = 'flat', model = 'counter.ma', set = { devs.architecture = 'flat' } },\n\
         { name = 'broken', model = 'broken.ma' }]",
    );
    lab.write("in/broken.ma", COUNTER.replace("{ t }", "{ time < 200 }"));
    lab.sweep(1, &["protocol.type = notime, subject = flat: this protocol does not synchronise"]);
    assert_eq!(lab.column("status"), "ok ok failed ok failed failed");
    assert!(lab.rows()[2]["reason"].contains("failed at 00:00:00:200"));
    assert!(lab.read("out/report.html").contains("failed at 00:00:00:200"));
}

#[test]
fn an_endless_run_stops_at_the_time_limit_and_is_tried_again_under_a_longer_one() {
    let study = "model = 'counter.ma'\nrepetitions = 1\ntime_limit = '50ms'\n[[axis]]\nname = 'run.seed'\nvalues = [1]";
    let lab = Lab::new(study);
    lab.sweep(1, &["time limit, 50ms"]);
    assert_eq!(lab.column("status"), "timed-out");
    lab.write("in/study.toml", study.replace("50ms", "60ms"));
    lab.sweep(1, &["time limit, 60ms"]);
}

#[test]
fn a_digest_that_is_not_the_sequential_one_is_reported() {
    let lab = Lab::new(STUDY);
    lab.sweep(0, &[]);
    let record = "out/runs/case-2-1/run.json";
    lab.write(record, lab.read(record).replace(&lab.rows()[0]["digest"], "00000000000000ff"));
    lab.sweep(1, &["state.type = copy, run.lps = 2: the digest is 00000000000000ff"]);
    assert_eq!(lab.column("status"), "ok ok differs ok ok ok ok ok");
}

#[test]
fn a_run_is_not_ok_without_a_sequential_digest() {
    let lab = Lab::new(&STUDY.replace("repetitions = 2", "repetitions = 1"));
    lab.sweep(0, &[]);
    let failure = r#"{"format_version": 1, "order": 1, "ending": "failed", "reason": "out of memory"}"#;
    lab.write("out/runs/sequential-1-1/run.json", failure);
    lab.sweep(1, &["the sequential run gave no digest: out of memory"]);
    assert_eq!(lab.column("status"), "unchecked unchecked unchecked unchecked");
}
