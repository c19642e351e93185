//! How long an LP waits for a promise, before it asks for GVT or runs on with a history.

use std::time::Duration;

use warpline_kernel::Stamp;
use warpline_kernel::protocol::Lp;

const LONGEST_WAIT: Duration = Duration::from_micros(500);
/// After so many waits at GVT in vain, each further one doubles those that it then skips, up to a limit.
const TOLERATED: u32 = 8;
const MOST_IN_VAIN: u32 = 20;

#[derive(Default)]
pub(super) struct Patience {
    /// The stamp that the LP is waiting to run, and when that wait ends.
    waiting: Option<(Stamp, Duration)>,
    /// The last stamp at which it could have run at GVT, and whether it has not yet given up there.
    at_gvt: Option<(Stamp, bool)>,
    /// The waits at GVT in a row that were in vain, and how many it is yet to skip.
    in_vain: u32,
    to_skip: u32,
}

impl Patience {
    /// Whether to wait at `floor`. If so, the LP's alarm is set.
    pub(super) fn lasts(&mut self, lp: &mut Lp, floor: Stamp) -> bool {
        let now = lp.clock();
        self.waiting.take_if(|(stamp, _)| *stamp != floor);
        let (_, deadline) = *self.waiting.get_or_insert((floor, now + LONGEST_WAIT));
        if now < deadline {
            lp.wake_at(deadline);
        }
        now < deadline
    }

    /// The same for an LP that could run instead.
    pub(super) fn lasts_at_gvt(&mut self, lp: &mut Lp, floor: Stamp) -> bool {
        let is_hopeful = match self.at_gvt {
            Some((stamp, is_hopeful)) if stamp == floor => is_hopeful,
            earlier => {
                if matches!(earlier, Some((_, true))) {
                    self.in_vain = 0;
                }
                self.to_skip.checked_sub(1).map(|left| self.to_skip = left).is_none()
            }
        };
        let lasts = is_hopeful && self.lasts(lp, floor);
        if is_hopeful && !lasts {
            self.in_vain = MOST_IN_VAIN.min(self.in_vain + 1);
            self.to_skip = 1 << self.in_vain >> TOLERATED;
        }
        self.at_gvt = Some((floor, lasts));
        lasts
    }
}
