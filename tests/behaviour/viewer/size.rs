//! A large run makes a page of bounded size, which says what it leaves out and is exact in the rest.

use std::fmt::Write;

use super::browser::Browser;
use super::runs::Runs;

const LIMIT: u64 = 20_000_000;

#[test]
fn a_fire_of_500_by_500_fits_in_20_mb_and_shows_its_exact_values() {
    let runs = Runs::new();
    let page = runs.view("fire --set model.size=500");
    assert!(page.metadata().unwrap().len() < LIMIT);

    let trace = runs.read("out/trace.csv");
    let (_, last) = trace.rsplit_once("\"fire(0,0)\",out,").unwrap();
    let Some(mut browser) = Browser::start() else { return };
    browser.load(&page);
    assert!(browser.text_of("#notes").contains("The slider stops at"));
    browser.press("cells", "ArrowDown");
    assert_eq!(browser.text_of("#reading"), format!("fire(0,0) = {}", last.lines().next().unwrap()));
    browser.press("time", "Home");
    assert_eq!(browser.text_of("#reading"), "fire(0,0) = 0");
    browser.assert_quiet();
}

#[test]
fn a_busy_space_keeps_fewer_frames_each_exact_for_its_time() {
    let runs = Runs::new();
    let page = runs.view("life --set model.size=40 --until 0");
    let mut trace = "time,source,port,value\n".to_owned();
    // Unthinned, these would take 26 MB.
    for (time, cell) in (0..=1001).flat_map(|time| (0..1600).map(move |cell| (time, cell))) {
        writeln!(trace, "{time},\"life({},{})\",out,{time}.5", cell / 40, cell % 40).unwrap();
    }
    runs.write("out/trace.csv", &trace);
    runs.exits(0, "view out");
    assert!(page.metadata().unwrap().len() < LIMIT);

    let Some(mut browser) = Browser::start() else { return };
    browser.load(&page);
    assert!(browser.text_of("#notes").contains("of the run's 1002 instants"));
    browser.press("cells", "ArrowDown");
    assert_eq!(browser.text_of("#reading"), "life(0,0) = 1001.5");
    browser.enter("time", "33");
    let millis: u32 = browser.text_of("#clock").strip_prefix("00:00:00:").unwrap().parse().unwrap();
    assert!(millis > 33);
    assert_eq!(browser.text_of("#reading"), format!("life(0,0) = {millis}.5"));
}

#[test]
fn plots_are_bounded_and_keep_their_peaks() {
    let runs = Runs::new();
    runs.view("belt.ma");
    let mut trace = "time,source,port,value\n".to_owned();
    for time in 0..20_000 {
        let value = [(777, 50), (12_345, -50)].iter().find(|peak| peak.0 == time).map_or(1, |peak| peak.1);
        writeln!(trace, "{time},probe,out,{value}\n{time},crowd{time},out,0").unwrap();
    }
    runs.write("out/trace.csv", &trace);
    runs.exits(0, "view out");

    let data = runs.data();
    let points: Vec<(f64, f64)> = serde_json::from_value(data["plots"][0]["points"].clone()).unwrap();
    assert!(points.len() < 2100 && data["plots"][0]["count"] == 20_000);
    assert!([(777.0, 50.0), (12_345.0, -50.0), (19_999.0, 1.0)].iter().all(|point| points.contains(point)));
    assert_eq!(data["plots"].as_array().unwrap().len(), 2000);
    assert!(data["notes"].to_string().contains("The 18001 values on the others"));
}
