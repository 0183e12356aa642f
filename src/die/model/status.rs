//! Failures by plane, and the status byte.

use super::work::Work;
use crate::die::onfi::Status;
use crate::die::signals::{Outputs, Phase};

#[derive(Clone, Debug, Default)]
pub(super) struct Failures {
    /// FAIL, a bit for each plane.
    pub last: u8,
    /// FAILC, a bit for each plane.
    cached: u8,
    last_was_cached: bool,
}

impl Failures {
    /// A write, or a refusal, starts.
    pub fn begin(&mut self, work: &Work) {
        *self = Self {
            last: 0,
            cached: if self.last_was_cached { self.last } else { 0 },
            last_was_cached: matches!(work, Work::Program { cached: true, .. }),
        };
    }

    pub fn add(&mut self, planes: u8) {
        self.last |= planes;
    }

    /// The status of these planes, in the cycle that `die` shows.
    pub fn status(&self, die: &Outputs, planes: u8) -> Status {
        let mut status = Status::default();
        status.set_writable(die.writable);
        if die.rb_n {
            status.set_ready(true);
            status.set_array_ready(die.phase == Phase::IDLE);
            status.set_suspended(die.suspended);
            status.set_cache_fail(self.cached & planes != 0);
            status.set_fail(self.last & planes != 0);
        }
        status
    }
}
