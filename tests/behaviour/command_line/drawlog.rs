//! `warpline drawlog` draws logs as CD++'s tool does.

use super::folder::{BELT, Folder, assert_has};
use crate::running::warpline;

const DRAW: &str = "drawlog -mbelt.ma -cbelt -lbelt.log -w2 -p0";
/// The belt at 0, 100, 200 and 300 ms.
const BARE: &str = "\n 1 0 0\n 0 0 0\n\n 0 1 0\n 0 0 0\n\n 0 0 1\n 0 0 0\n\n 0 0 0\n 0 0 0\n";

fn logged() -> Folder {
    let folder = Folder::new();
    folder.prints("cdpp -mbelt.ma -lbelt.log");
    folder
}

#[test]
fn a_grid_has_a_heading_column_numbers_and_a_frame() {
    let drawing = logged().prints("drawlog -mbelt.ma -cBelt -lbelt.log -t00:00:00:100 -w5 -p1 -0");
    let first = [
        " - Time: 00:00:00:100",
        "         0    1    2 ",
        "    +---------------+",
        "   0|       1.0     |",
        "   1|               |",
        "    +---------------+",
        "",
        "Line : ",
    ];
    assert!(drawing.starts_with("Line : "));
    assert_has(&drawing, &[&first.join("\n")]);
    assert_eq!(drawing.matches("Time:").count(), 3);
}

#[test]
fn an_interval_draws_until_the_last_message_is_in() {
    let drawing = logged().prints(&format!("{DRAW} -t50ms -i00:00:00:200"));
    let times: Vec<_> = drawing.lines().filter_map(|line| Some(line.split_once("Time: ")?.1)).collect();
    assert_eq!(times, ["00:00:00:050", "00:00:00:250", "00:00:00:450"]);
    assert_has(&drawing, &["   0| 0 0 1|"]);
}

#[test]
fn every_form_of_our_log_gives_the_same_drawing() {
    let folder = Folder::new();
    for form in ["", "--log-form standalone", "--log-split object", "--log-split lp --config ltw.toml"] {
        folder.prints(&format!("cdpp -mbelt.ma -lbelt.log {form}"));
        assert_eq!(folder.prints(&format!("{DRAW} -f1")), BARE, "{form}");
    }
    let piped = folder.prints("cdpp -mbelt.ma -l");
    for line_end in ["\n", "\r"] {
        let mut drawlog = warpline();
        drawlog.current_dir(folder.path("")).args(["drawlog", "-mbelt.ma", "-w2", "-p0", "-f"]);
        drawlog.write_stdin(piped.replace('\n', line_end)).assert().success().stdout(BARE);
    }
}

#[test]
fn a_log_from_cd_plus_plus_is_drawn_over_the_model_s_initial_values() {
    let folder = Folder::new();
    let log = "\
        Mensaje I / 00:00:00:000 / Root(00) para top(01)\n\
        Mensaje Y / 00:00:00:100 / belt(1,2)(08) / out /      4.00000 para belt(02)\n\
        Mensaje Y / 00:00:00:100 / belt(02) / out /      9.00000 para top(01)\n\
        Mensaje Y / 00:00:00:100 / belt2(0,0)(12) / out /      9.00000 para belt2(11)\n\
        Mensaje X / 00:00:00:100 / belt(02) / neighborchange /      9.00000 para belt(1,1)(07)\n\
        0 / L / Y / 00:00:00:200:0 / belt(0,1)(04) / out /            ? for belt(02)\n\
        0 / L / Y / 00:00:00:200:0 / belt(0,2)(05) / other /      9.00000 / belt(02)\n";
    folder.write("belt.log", log);
    assert_eq!(
        folder.prints(&format!("{DRAW} -f1")),
        "\n 1 0 0\n 0 0 0\n\n 1 0 0\n 0 0 4\n\n 1 ? 0\n 0 0 4\n"
    );
}

#[test]
fn planes_stand_side_by_side_or_are_chosen_with_the_port() {
    let folder = Folder::new();
    let model = "[top]\ncomponents : belt\n[belt]\ntype : cell\ndim : (1,2,2)\ndelay : transport\nborder : wrapped\n\
        neighbors : belt(0,0,0)\nneighborPorts : heat\ninitialValue : 0\nlocalTransition : r\n\
        [r]\nrule : { ~heat := 1 + 2 * cellpos(1) + cellpos(2); } 100 { t }";
    folder.write("belt.ma", model);
    folder.prints("cdpp -mbelt.ma -lbelt.log");
    assert_has(&folder.prints(&format!("{DRAW} -nheat")), &["    +----+    +----+\n   0| 1 3|   0| 2 4|\n"]);
    assert_has(&folder.read("belt.log"), &["00:00:00:100 / belt(0,1,1)(06) / out_heat /      4.00000"]);
    assert_eq!(folder.prints(&format!("{DRAW} -nheat -f2")), "\n 0 0\n\n 2 4\n");
    folder.refuses(&format!("{DRAW} -f3"), &["no plane 3"]);
    folder.refuses(&format!("{DRAW} -nhaet"), &["did you mean `heat`?"]);

    folder.write("belt.ma", model.replace("(1,2,2)", "(1,2,2,1)").replace("(0,0,0)", "(0,0,0,0)"));
    folder.prints("cdpp -mbelt.ma -lbelt.log");
    assert_has(&folder.prints(&format!("{DRAW} -nheat")), &["\t(0,0,1,0) = 2\n\t(0,1,0,0) = 3\n"]);
}

#[test]
fn a_palette_in_either_form_colours_the_cells() {
    let folder = logged();
    for palette in
        ["[0.0;1.0] 255 255 255\n[1.0;1.0] 0 0 200", "VALIDSAVEDFILE\n255,255,255\n0,0,200\n0,1\n1,2"]
    {
        folder.write("belt.pal", palette);
        let drawing = folder.prints(&format!("{DRAW} -f1 --palette belt.pal"));
        assert!(drawing.starts_with("\n\x1b[97;48;2;0;0;200m 1\x1b[0m\x1b[30;48;2;255;255;255m 0\x1b[0m"));
    }
    assert_eq!(folder.prints(&format!("{DRAW} -f1")), BARE, "a file gets no colour unasked");
}

#[test]
fn a_damaged_or_foreign_log_is_an_error_with_its_line() {
    let folder = Folder::new();
    let first = "Mensaje Y / 00:00:00:100 / belt(0,0)(03) / out / 1.0 para belt(02)";
    for (from, to, cause) in [
        ("1.0", "1,5", "`1,5` is not a value"),
        ("(0,0)", "(2,0)", "no cell belt(2,0)"),
        (":100", ":099", "time runs backwards"),
        (".0 para belt(02)", "", "cut short"),
    ] {
        folder.write("belt.log", format!("{first}\n{}", first.replace(from, to)));
        folder.refuses(DRAW, &["belt.log:2", cause]);
    }
    folder.write("belt.log", BELT);
    folder.refuses(DRAW, &["not a message log"]);
    folder.refuses(&format!("{DRAW} -cblet"), &["did you mean `belt`?"]);
    folder.refuses(&format!("{DRAW} -i0"), &["above zero"]);
}
