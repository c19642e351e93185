//! PNG and GIF files, from the command and from the page.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use serde_json::json;

use super::browser::Browser;
use super::runs::{BLUE, RED, Runs};

/// The pixels, in rows.
type Picture = Vec<[u8; 3]>;

pub(super) fn read_png(path: &Path) -> Picture {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let samples = reader.next_frame(&mut bytes).unwrap().color_type.samples();
    bytes.chunks(samples).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}

/// What is seen after each frame.
fn read_gif(path: &Path) -> Vec<Picture> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(File::open(path).unwrap()).unwrap();
    let mut seen = vec![[0; 3]; usize::from(decoder.width()) * usize::from(decoder.height())];
    let mut pictures = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        assert_eq!(frame.dispose, gif::DisposalMethod::Keep);
        for (seen, pixel) in seen.iter_mut().zip(frame.buffer.chunks(4)).filter(|(_, pixel)| pixel[3] > 0) {
            seen.copy_from_slice(&pixel[..3]);
        }
        pictures.push(seen.clone());
    }
    pictures
}

/// Of the belt, which is 720 pixels wide.
fn top_row(picture: &Picture) -> [[u8; 3]; 3] {
    [120, 360, 600].map(|column| picture[column])
}

fn downloaded(path: PathBuf) -> PathBuf {
    for _ in (0..3600).take_while(|_| !path.metadata().is_ok_and(|file| file.len() > 0)) {
        thread::sleep(Duration::from_millis(50));
    }
    path
}

#[test]
fn the_command_draws_the_run_in_the_palette_beside_the_model() {
    let runs = Runs::new();
    runs.view("belt.ma --until 200ms");
    runs.exits(0, "view out --png end.png --gif all.gif");
    assert_eq!(top_row(&read_png(&runs.path("end.png"))), [BLUE, BLUE, RED]);
    let rows: Vec<_> = read_gif(&runs.path("all.gif")).iter().map(top_row).collect();
    assert_eq!(rows, [[RED, BLUE, BLUE], [BLUE, RED, BLUE], [BLUE, BLUE, RED]]);
}

#[test]
fn a_palette_that_is_named_replaces_the_models_own() {
    let runs = Runs::new();
    runs.view("belt.ma --until 200ms");
    runs.write("other.pal", "[0;0] 1 2 3\n[7;7] 4 5 6\n");
    runs.exits(0, "view out --palette other.pal --png end.png");
    assert_eq!(top_row(&read_png(&runs.path("end.png"))), [[1, 2, 3], [1, 2, 3], [4, 5, 6]]);
}

#[test]
fn the_page_saves_the_same_pictures_as_the_command() {
    let Some(mut browser) = Browser::start() else { return };
    let runs = Runs::new();
    // Life is noisy enough to fill the GIF's table of codes several times.
    runs.view("life --set model.size=120 --until 300ms");
    runs.exits(0, "view out --png end.png --gif all.gif");
    browser.load(&runs.path("out/view.html"));
    browser.call("Browser.setDownloadBehavior", json!({"behavior": "allow", "downloadPath": runs.path("")}));

    browser.press("save-png", "Enter");
    let saved = read_png(&downloaded(runs.path("life-00-00-00-300.png")));
    assert!(saved == read_png(&runs.path("end.png")));
    browser.press("save-gif", "Enter");
    let saved = read_gif(&downloaded(runs.path("life.gif")));
    assert!(saved.len() == 4 && saved[0] != saved[3] && saved == read_gif(&runs.path("all.gif")));
    browser.assert_quiet();
}
