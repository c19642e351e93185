//! The `warpline` program with one more model, for the tests of MPI: parcels of any size go round the
//! objects, and the last object can be made to misbehave.

use std::process::{self, Command, ExitCode};
use std::thread;
use std::time::Duration;

use apps::models::{Design, Entry, Recipe};
use serde::{Deserialize, Serialize};
use warpline_kernel::input::Diagnostic;
use warpline_kernel::{Config, Context, Model, ObjectId, Simulation, Time, Value};

inventory::submit!(Entry::of::<Parcels>());

const HOP: Time = Time::from_millis(100);
const FAULT_TIME: Time = Time::from_secs(1);

fn main() -> ExitCode {
    apps::main()
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parcels {
    objects: u32,
    population: u32,
    bytes: usize,
    fault: Fault,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Fault {
    None,
    Fail,
    Kill,
    Terminate,
    Hoard,
    Sleep,
}

impl Default for Parcels {
    fn default() -> Parcels {
        Parcels { objects: 2, population: 1, bytes: 0, fault: Fault::None }
    }
}

impl Recipe for Parcels {
    const NAME: &str = "parcels";
    const SUMMARY: &str = "parcels go round the objects, which write out their sizes";
    const KEYS: &[(&str, &str)] = &[
        ("objects", "how many objects"),
        ("population", "the parcels that each starts with"),
        ("bytes", "the size of each"),
        ("fault", "what the last object does at 1 s: none, fail, kill, terminate, hoard or sleep"),
    ];
    const UNTIL: Time = Time::from_secs(2);

    fn design(&self, _config: &Config) -> Result<Design, Diagnostic> {
        Ok(Design::Kernel(Simulation::new(self.clone())))
    }
}

impl Parcels {
    fn contents(&self) -> String {
        let mut text = "0123456789A".repeat(self.bytes.div_ceil(11));
        text.truncate(self.bytes);
        text
    }

    fn misbehave(&self, cx: &mut Context<String>) {
        let signal =
            |name| Command::new("sh").arg("-c").arg(format!("kill -{name} {}", process::id())).status();
        match self.fault {
            Fault::None => {}
            Fault::Fail => cx.fail("the parcel is lost"),
            Fault::Kill => assert!(signal("KILL").is_ok()),
            Fault::Terminate => assert!(signal("TERM").is_ok()),
            Fault::Hoard => std::mem::forget(std::hint::black_box(vec![1u8; 200 << 20])),
            Fault::Sleep => thread::sleep(Duration::from_secs(2)),
        }
    }
}

impl Model for Parcels {
    type State = ();
    type Payload = String;

    fn objects(&self) -> u32 {
        self.objects
    }

    fn lookahead(&self) -> Time {
        HOP
    }

    fn start(&self, cx: &mut Context<String>) {
        for parcel in 1..=self.population {
            cx.send(ObjectId((cx.object().0 + parcel) % self.objects), HOP, self.contents());
        }
    }

    fn handle(&self, _state: &mut (), parcel: &String, cx: &mut Context<String>) {
        if *parcel != self.contents() {
            return cx.fail("a parcel is damaged");
        }
        if cx.now() == FAULT_TIME && cx.object().0 + 1 == self.objects {
            self.misbehave(cx);
        }
        cx.output(Value::Integer(parcel.len() as i64));
        cx.send(ObjectId((cx.object().0 + 1) % self.objects), HOP, parcel.clone());
    }
}
