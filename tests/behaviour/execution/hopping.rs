//! The model that these tests run: tokens that hop between random objects.

use warpline_kernel::{Context, Model, ObjectId, Simulation, Time};

struct Hopping(u32);

impl Model for Hopping {
    type State = u64;
    type Payload = u64;

    fn objects(&self) -> u32 {
        self.0
    }

    fn start(&self, cx: &mut Context<u64>) -> u64 {
        cx.send(cx.object(), Time::from_millis(1), cx.object().0.into());
        0
    }

    fn handle(&self, sum: &mut u64, token: &u64, cx: &mut Context<u64>) {
        *sum = (*sum * 31 + token) % 1_000_003;
        cx.output(*sum as f64);
        let target = ObjectId(cx.random().below(self.0.into()) as u32);
        let delay = Time::from_millis(1 + cx.random().below(9));
        cx.send(target, delay, *sum);
    }
}

/// One token for each object, and a hop every 5 ms on average.
pub(super) fn hopping(objects: u32, millis: u64) -> Simulation {
    Simulation::new(Hopping(objects)).until(Time::from_millis(millis))
}
