//! One direction of the way between the host and the controller's memory.

use crate::drive::config::DriveConfig;

/// The link, and the firmware's work on each mapping unit. The two overlap, so the slower sets the rate.
#[derive(Debug)]
pub(crate) struct Link {
    mb_s: u64,
    unit_bytes: u32,
    unit_ns: u64,
    free_at: u64,
}

impl Link {
    pub fn new(profile: &DriveConfig, unit_ns: u32) -> Self {
        Self {
            mb_s: profile.host.link_mb_s.into(),
            unit_bytes: profile.unit_bytes(),
            unit_ns: unit_ns.into(),
            free_at: 0,
        }
    }

    /// Gives the time at which the last of `bytes` is through. They came to its start between `since` and `now`, and
    /// each unit goes on as soon as it is there.
    #[inline(always)]
    pub fn pass(&mut self, bytes: u32, since: u64, now: u64) -> u64 {
        if self.mb_s | self.unit_ns == 0 || bytes == 0 { now } else { self.book(bytes, since, now) }
    }

    #[inline(never)]
    fn book(&mut self, bytes: u32, since: u64, now: u64) -> u64 {
        let wire = |bytes: u32| (u64::from(bytes) * 1000 + self.mb_s / 2).checked_div(self.mb_s).unwrap_or(0);
        let (one, all) = (wire(bytes.min(self.unit_bytes)), wire(bytes));
        self.free_at =
            self.free_at.max(since) + all.max(u64::from(bytes.div_ceil(self.unit_bytes)) * self.unit_ns);
        (self.free_at + one.min(self.unit_ns)).max(now + one + self.unit_ns)
    }
}
