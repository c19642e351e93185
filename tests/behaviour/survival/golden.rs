//! Checkpoints that release 0.1 wrote. Every later release must open them, so never write them anew.

use std::fs;
use std::path::Path;

use super::{assert_as_unbroken, workplace};

#[test]
fn checkpoints_of_format_1_still_resume() {
    for (name, model, until) in [
        ("phold", "phold --set model.objects=4 --set model.population=2", "9s"),
        ("factory", "factory", "200s"),
        ("fire", "fire --set model.size=6", "3000s"),
    ] {
        let folder = workplace();
        let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("behaviour/survival/golden").join(name);
        for entry in fs::read_dir(golden).unwrap().map(Result::unwrap) {
            folder.write(&format!("out/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
        }
        folder.prints(&format!("resume out --until {until} --config ltw.toml"));
        assert_as_unbroken(&folder, "out", &format!("{model} --until {until}"));
    }
}
