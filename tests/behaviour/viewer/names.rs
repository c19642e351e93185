//! A name is text, whatever it looks like.

use super::browser::Browser;
use super::runs::Runs;

const MODEL: &str = "\
[top]
components : <script> </script><b>@Generator =1+1@Generator <!--@Generator
[<script>]
type : cell
dim : (1,1)
delay : transport
border : nowrapped
neighbors : (0,0)
initialValue : 3
localTransition : keep
[keep]
rule : { (0,0) } 100 { t }
";

#[test]
fn names_that_look_like_markup_or_formulas_stay_text() {
    let runs = Runs::new();
    let generators = ["</script><b>", "=1+1", "<!--"];
    let sections = generators.map(|name| format!("[{name}]\ndistribution : constant\nvalue : 1\n"));
    runs.write("<b>@@data@@.ma", &(MODEL.to_owned() + &sections.concat()));
    let page = runs.view("<b>@@data@@.ma --until 1s");
    let trace = runs.read("out/trace.csv");
    assert!(trace.contains("\n0,'=1+1,out,0\n") && !trace.contains(",="), "{trace}");

    // A port of a model written in Rust can have any name.
    runs.write("out/trace.csv", &format!("{trace}1000,'=1+1,<script>,</script>\n"));
    runs.exits(0, "view out");
    let Some(mut browser) = Browser::start() else { return };
    browser.load(&page);
    assert_eq!(browser.text_of("h1"), "<b>@@data@@.ma");
    browser.hover("cells", 0.5, 0.5);
    assert_eq!(browser.text_of("#reading"), "<script>(0,0) = 3");
    let plots = browser.text_of("#plots figure");
    for text in ["</script><b> · out", "|=1+1 · out", "<!-- · out", "=1+1 · <script>", "</script> at 1000 ms"]
    {
        assert!(plots.contains(text), "`{text}` is not in {plots}");
    }
    assert_eq!(browser.evaluate("document.querySelectorAll('script, b').length"), 2);
    browser.assert_quiet();
}
