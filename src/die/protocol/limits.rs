//! The timing limits in force, as the timing mode changes.

use super::Part;
use crate::die::onfi::PinTiming;

/// Mode 0's tWB and tRHW: the longest that a die takes to go busy, or a host to begin a cycle it has planned.
const GRACE_PS: u64 = 200_000;

pub(super) fn ps(nanoseconds: u32) -> u64 {
    u64::from(nanoseconds) * 1000
}

/// While the mode changes, each side is held to the easier of the old and the new limits.
pub(super) struct Limits {
    /// What the host must keep.
    pub host: PinTiming,
    /// What the die must keep.
    pub die: PinTiming,
    slowest: u8,
    fastest: u8,
    change: Option<Change>,
}

struct Change {
    mode: u8,
    ready_ps: u64,
}

impl Limits {
    pub fn of_mode(part: &Part, mode: u8) -> Self {
        Self::between(part, mode, mode, None)
    }

    fn between(part: &Part, slowest: u8, fastest: u8, change: Option<Change>) -> Self {
        let [mut host, mut die] = [fastest, slowest].map(|mode| PinTiming::of(part.revision, mode));
        // NV-DDR2's command cycles rank after mode 5, yet some of their times are longer.
        macro_rules! easier {
            ($($time:ident)*) => { $(host.$time = host.$time.min(die.$time);)* };
        }
        easier!(wc rc wp wh cls clh cs ds dh adl whr rr rhw clr ar cr ceh ir);
        host.adl = host.adl.max(part.adl_ns);
        // NV-DDR2 has no output hold.
        (die.rhoh, die.coh, die.rloh) =
            (die.rhoh.min(host.rhoh), die.coh.min(host.coh), die.rloh.min(host.rloh));
        // The RTL has no pads, and their delay is what keeps tRLOH behind a fast clock.
        if let Some(core) = part.core {
            die.rloh = die.rloh.min((core.clock_ps / 1000) as u32);
        }
        Self { host, die, slowest, fastest, change }
    }

    /// The part has turned out to be this one.
    pub fn learn(&mut self, part: &Part) {
        *self = Self::between(part, self.slowest, self.fastest, self.change.take());
    }

    /// The mode in force, or the slower of two.
    pub fn mode(&self) -> u8 {
        self.slowest
    }

    pub fn start_change(&mut self, part: &Part, now: u64, mode: u8) {
        let change = Change { mode, ready_ps: now.saturating_add(GRACE_PS) };
        *self = Self::between(part, self.slowest.min(mode), self.fastest.max(mode), Some(change));
    }

    pub fn die_became_ready(&mut self, now: u64) {
        if let Some(change) = &mut self.change {
            change.ready_ps = now;
        }
    }

    /// WE# fell on a ready die. That ends a change, unless the host may have planned the cycle while it was busy.
    #[inline]
    pub fn write_cycle_began(&mut self, part: &Part, now: u64, last_cycle_ps: Option<u64>) {
        let Some(Change { mode, ready_ps }) = self.change else { return };
        let planned = last_cycle_ps.is_some_and(|last| last <= ready_ps && now - last <= GRACE_PS);
        if now >= ready_ps && !planned {
            *self = Self::of_mode(part, mode);
        }
    }
}
