//! The plots of ports, and the protocol panel.

use super::browser::Browser;
use super::runs::Runs;

#[test]
fn each_port_has_a_plot_that_follows_the_slider_and_can_be_found_by_name() {
    let Some(mut browser) = Browser::start() else { return };
    let runs = Runs::new();
    let names: String = (1..=20).map(|n| format!(" g{n}@Generator")).collect();
    let section = |n| format!("[g{n}]\ndistribution : constant\nvalue : 1\nincrement : {n}\n");
    runs.write(
        "many.ma",
        &format!("[top]\ncomponents :{names}\n{}", String::from_iter((1..=20).map(section))),
    );
    browser.load(&runs.view("many.ma --until 9s"));
    assert_eq!(browser.text_of("#plot-count"), "12 of 20 shown");
    browser.press("more", "Enter");
    assert_eq!(browser.text_of("#plot-count"), "20 of 20 shown");
    browser.assert_fits_a_phone();

    browser.enter("filter", "G17");
    assert_eq!(browser.text_of("#plots figcaption"), "g17 · out 10 values");
    assert_eq!(browser.text_of("#plots .reading"), "153 at 9 s");
    browser.press("time", "ArrowLeft");
    assert_eq!(browser.text_of("#plots .reading"), "136 at 8 s");
    assert_eq!(browser.text_of("#space, #modelled"), "");
    browser.assert_quiet();
}
