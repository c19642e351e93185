//! Links to cells, between spaces, and through nested models.

use super::folder::{Folder, assert_mentions, grid};

/// A row of two cells with the ports `in` and `out`, in which the right one doubles the left one.
fn doubler(name: &str) -> String {
    format!(
        "[{name}]\ntype : cell\ndim : (1,2)\ndelay : transport\nborder : nowrapped\ndefaultDelayTime : 10\n\
         neighbors : (0,0) (0,-1)\ninitialValue : 0\nlocalTransition : {name}-rules\nin : in\nout : out\n\
         link : in in@{name}(0,0)\nlink : out@{name}(0,1) out\n\
         [{name}-rules]\nrule : {{2 * (0,-1)}} 100 {{cellpos(1) = 1}}\nrule : {{(0,0)}} 0 {{t}}\n"
    )
}

#[test]
fn values_pass_through_several_spaces_in_nested_models() {
    let model = "[Top]\ncomponents : Outer B\nin : In\nout : Out\n\
                 link : in x@outer\nlink : y@outer in@b\nlink : out@b out\n\
                 [outer]\ncomponents : a\nin : x\nout : y\nlink : x in@a\nlink : out@a y@outer\n";
    let folder = Folder::new([model, &doubler("a"), &doubler("b")].concat());
    // Each space takes 10 ms to accept the value, and 100 ms to double it.
    assert_eq!(folder.with("model.ev", "00:00:01:000 IN 3").trace().on("top", "out"), "0:0 1220:12");
}

#[test]
fn a_parent_links_straight_to_cells() {
    let model = "[top]\ncomponents : a b\nin : in\nout : out\n\
                 link : in feed@a(0,0)\nlink : out@a(0,0) feed@b(0,0)\nlink : out@b(0,1) out\n";
    let folder = Folder::new([model, &doubler("a"), &doubler("b")].concat());
    assert_eq!(folder.with("model.ev", "00:00:01:000 in 3").trace().on("top", "out"), "0:0 1120:6");
}

#[test]
fn input_rules_fall_through_else_and_send_at_once() {
    let keys = "portInTransition : in@grid(0,1) small";
    let rules = "rule : {(0,0)} 0 {t}\n\
                 [small]\nrule : {portValue(thisPort) + 1} 10 {portValue(in) < 5}\nelse : large\n\
                 [large]\nrule : {7 + send(alarm, portValue(in) * 2)} 20 {t}\n\
                 [top]\nin : in\nout : alarm\nlink : in in@grid(0,1)\nlink : alarm@grid(0,1) alarm";
    let trace = Folder::new(grid(keys, rules)).with("model.ev", "0:0:1:0 in 2\n0:0:2:0 in 50").trace();
    assert_eq!(trace.on("grid(0,1)", "out"), "0:0 1010:3 2020:7");
    assert_eq!(trace.on("top", "alarm"), "2000:100");
}

#[test]
fn a_neighbour_port_is_linked_by_its_name_or_by_cdpp_s() {
    let rules = "rule : {~heat := 5;} 100 {t}\n[top]\nout : a b\nlink : heat@grid(0,0) a\nlink : out_heat@grid(0,0) b";
    let trace = Folder::new(grid("neighborPorts : heat", rules)).trace();
    assert_eq!([trace.on("top", "a"), trace.on("top", "b")], ["0:0 100:5", "0:0 100:5"]);
}

#[test]
fn an_input_that_is_listed_under_out_is_turned_with_a_warning() {
    let model = "[top]\ncomponents : a\nout : x y\nlink : x in@a\nlink : out@a y\n";
    let folder = Folder::new([model, &doubler("a")].concat()).with("model.ev", "0:0:1:0 x 4");
    assert_eq!(folder.trace().on("top", "y"), "0:0 1110:8");
    assert_mentions(&folder.warnings(), &["`x` as an input", "model.ma:3"]);
}

#[test]
fn models_nest_thousands_deep() {
    let level = |name: &str, inner: &str| {
        format!("[{name}]\ncomponents : {inner}\nout : out\nlink : out@{inner} out\n")
    };
    let levels: String =
        (0..5000).map(|depth| level(&format!("m{depth}"), &format!("m{}", depth + 1))).collect();
    let model = [level("top", "m0"), levels, doubler("m5000")].concat();
    assert_eq!(Folder::new(model).trace().on("top", "out"), "0:0");
}

#[test]
fn a_section_that_is_used_twice_gives_two_models() {
    let holder =
        |name| format!("[{name}]\ncomponents : a\nin : in\nout : out\nlink : in in@a\nlink : out@a out\n");
    let top =
        "[top]\ncomponents : p q\nin : in\nout : out\nlink : in in@p\nlink : out@p in@q\nlink : out@q out\n";
    let folder = Folder::new([top, &holder("p"), &holder("q"), &doubler("a")].concat());
    assert_eq!(folder.with("model.ev", "0:0:1:0 in 1").trace().on("top", "out"), "0:0 1220:4");
}
