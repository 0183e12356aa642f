//! The next step of each working die, in order of time and then of the die's number.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The time above the die's number.
type Event = u128;

const NEVER: Event = Event::MAX;

#[inline(always)]
fn event(time: u64, die: usize) -> Event {
    u128::from(time) << 64 | die as u128
}

#[inline(always)]
fn parts(event: Event) -> (u64, usize) {
    ((event >> 64) as u64, event as u64 as usize)
}

/// The first stands outside the heap, as a die's next step often comes before any other's.
pub(super) struct Events {
    first: Event,
    later: BinaryHeap<Reverse<Event>>,
}

impl Events {
    pub fn new() -> Self {
        Self { first: NEVER, later: BinaryHeap::new() }
    }

    /// Its time and its die.
    #[inline(always)]
    pub fn first(&self) -> Option<(u64, usize)> {
        let (time, die) = parts(self.first);
        (time != u64::MAX).then_some((time, die))
    }

    /// The time of the event after the first, or `u64::MAX`.
    #[inline(always)]
    pub fn second_time(&self) -> u64 {
        parts(self.later.peek().map_or(NEVER, |second| second.0)).0
    }

    #[inline(always)]
    pub fn push(&mut self, time: u64, die: usize) {
        let new = event(time, die);
        if self.first().is_some() {
            self.later.push(Reverse(new.max(self.first)));
        }
        self.first = new.min(self.first);
    }

    /// The die of the first event has its next at `due`, or has none.
    #[inline(always)]
    pub fn renew_first(&mut self, due: Option<u64>) {
        let Some(due) = due else {
            self.first = self.later.pop().map_or(NEVER, |second| second.0);
            return;
        };
        self.first = event(due, parts(self.first).1);
        if self.later.peek().is_some_and(|second| second.0 < self.first) {
            std::mem::swap(&mut self.first, &mut self.later.peek_mut().expect("it was just seen").0);
        }
    }

    pub fn time_of(&self, die: usize) -> Option<u64> {
        let mut all = self.first().into_iter().chain(self.later.iter().map(|later| parts(later.0)));
        all.find(|&(_, own)| own == die).map(|(time, _)| time)
    }

    pub fn remove(&mut self, die: usize) {
        if parts(self.first).1 == die {
            self.renew_first(None);
        } else {
            self.later.retain(|later| parts(later.0).1 != die);
        }
    }
}
