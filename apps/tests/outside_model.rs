//! A crate of its own adds a model, and gets the whole command line. This file is both that crate's
//! program and the test that runs it.

use std::process::{Command, ExitCode, Output};
use std::sync::atomic::{AtomicI64, Ordering};
use std::{env, fs};

use apps::models::{Design, Entry, Recipe};
use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Model, ObjectId, Simulation, Time};

inventory::submit!(Entry::of::<Parameters>());

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    label: String,
}

impl Recipe for Parameters {
    const NAME: &str = "hoarder";
    const SUMMARY: &str = "counts its events where no rollback reaches";
    const KEYS: &[(&str, &str)] = &[("label", "the name of its objects, and the first output")];
    const UNTIL: Time = Time::from_secs(3);

    fn design(&self, _config: &Config) -> Result<Design, Diagnostic> {
        Ok(Design::Kernel(Simulation::new(Hoarder { label: self.label.clone(), count: AtomicI64::new(0) })))
    }
}

inventory::submit!(Entry::of::<Namesake<false>>());
inventory::submit!(Entry::of::<Namesake<true>>());

/// A model under a name that Warpline ships.
#[derive(Default, Serialize, Deserialize)]
struct Namesake<const IS_LIFE: bool> {}

impl<const IS_LIFE: bool> Recipe for Namesake<IS_LIFE> {
    const NAME: &str = if IS_LIFE { "life" } else { "devstone" };
    const SUMMARY: &str = "the user's own";
    const KEYS: &[(&str, &str)] = &[];
    const UNTIL: Time = Time::from_secs(7);

    fn design(&self, config: &Config) -> Result<Design, Diagnostic> {
        Parameters { label: "namesake".to_owned() }.design(config)
    }
}

struct Hoarder {
    label: String,
    count: AtomicI64,
}

impl Model for Hoarder {
    type State = ();
    type Payload = ();

    fn objects(&self) -> u32 {
        2
    }

    fn name(&self, _object: ObjectId) -> String {
        self.label.clone()
    }

    /// Object 0 runs its own event at once, so on another LP the one from object 1 is a straggler.
    fn start(&self, cx: &mut Context<()>) {
        if cx.object() == ObjectId(0) {
            self.count.store(0, Ordering::Relaxed);
            cx.output(self.label.clone());
        }
        cx.send(cx.object(), Time::from_secs(3 - 2 * u64::from(cx.object().0)), ());
    }

    fn handle(&self, _state: &mut (), _event: &(), cx: &mut Context<()>) {
        match cx.object() {
            ObjectId(0) => cx.output(-1 - self.count.fetch_add(1, Ordering::Relaxed)),
            _ => cx.send(ObjectId(0), Time::from_secs(1), ()),
        }
    }
}

const AS_PROGRAM: &str = "WARPLINE_TEST_AS_PROGRAM";

fn main() -> ExitCode {
    if env::var_os(AS_PROGRAM).is_some() {
        return apps::main();
    }
    text_stays_text_in_a_spreadsheet_and_a_negative_number_stays_a_number();
    verify_names_the_first_difference_and_a_command_that_a_shell_runs();
    a_users_model_takes_the_place_of_a_shipped_one_of_the_same_name();
    ExitCode::SUCCESS
}

fn output_of(command: &mut Command) -> (Option<i32>, String) {
    let Output { status, stdout, .. } = command.env(AS_PROGRAM, "1").output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap())
}

fn program() -> Command {
    Command::new(env::current_exe().unwrap())
}

fn text_stays_text_in_a_spreadsheet_and_a_negative_number_stays_a_number() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["run", "hoarder", "--set", "model.label==1+1,\"x\"", "--trace", "--out"];
    assert_eq!(output_of(program().args(arguments).arg(folder.path())).0, Some(0));
    let label = r#""'=1+1,""x""""#;
    let expected =
        format!("time,source,port,value\n0,{label},out,{label}\n2000,{label},out,-1\n3000,{label},out,-2\n");
    assert_eq!(fs::read_to_string(folder.path().join("trace.csv")).unwrap(), expected);
}

fn verify_names_the_first_difference_and_a_command_that_a_shell_runs() {
    let label = "it's $HOME; *";
    let arguments = "verify hoarder --set protocol.type=timewarp --set run.transport=simulated --set";
    let (status, report) =
        output_of(program().args(arguments.split(' ')).arg(format!("model.label={label}")));
    assert_eq!(status, Some(1), "{report}");
    let mut fault = report.lines().skip_while(|line| !line.contains("differs: first at"));
    assert!(fault.next().unwrap().contains(&format!("{label}, 00:00:02:000")), "{report}");
    if cfg!(unix) {
        let folder = tempfile::tempdir().unwrap();
        let (status, summary) =
            output_of(Command::new("sh").args(["-c", fault.next().unwrap()]).current_dir(&folder));
        assert!(folder.path().join("at-fault/trace.csv").exists());
        assert!(status == Some(0) && summary.contains(label), "{summary}");
    }
}

fn a_users_model_takes_the_place_of_a_shipped_one_of_the_same_name() {
    let (_, list) = output_of(program().arg("list"));
    let listed = |name| {
        let rows = list.lines().filter_map(|line| line.strip_prefix(&format!("  {name} ")));
        Vec::from_iter(rows.map(str::trim))
    };
    assert_eq!(listed("fire").len(), 1, "{list}");
    for name in ["life", "devstone"] {
        assert_eq!(listed(name), ["the user's own"]);

        let folder = tempfile::tempdir().unwrap();
        assert_eq!(
            output_of(program().args(["run", name, "--trace", "--out"]).arg(folder.path())).0,
            Some(0)
        );
        let trace = fs::read_to_string(folder.path().join("trace.csv")).unwrap();
        assert_eq!(trace.lines().nth(1), Some("0,namesake,out,namesake"));

        let simulation = apps::models::simulation(name, &Config::from_settings(&["run.lps=1"]).unwrap());
        assert_eq!(simulation.unwrap().end_time(), Time::from_secs(7));
    }
    assert_eq!(output_of(program().args(["write-ma", "devstone"])), (Some(2), String::new()));
}
