//! The phase timer.

const TIMER_MASK: u32 = (1 << 28) - 1;

/// Shows a phase of N cycles as N down to 1, and rests at 0.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timer(u32);

impl Timer {
    pub fn of(cycles: u32) -> Self {
        Self(cycles & TIMER_MASK)
    }

    pub fn left(self) -> u32 {
        self.0
    }

    pub fn in_last_cycle(self) -> bool {
        self.0 == 1
    }

    /// Neither this cycle nor the next is a phase's last, in which the strobes rise.
    pub fn stays_clear_of_end(self, skip: u32) -> bool {
        self.0 == 0 || self.0 > skip.saturating_add(2)
    }

    pub fn count_down(&mut self, skip: u32) {
        if self.0 != 0 {
            *self = Self::of((self.0 - 1).wrapping_sub(skip));
        }
    }
}
