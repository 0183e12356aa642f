//! The event loop: each die steps through its operations, and books its channel as it goes.
//!
//! Each step gives the time of the die's next event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::accounts::Accounts;
use super::die::{Channel, Die, Stage};
use super::ecc::Decoder;
use super::energy::Meter;
use super::graph::Graph;
use super::hazards::Hazards;
use super::times::DieTimes;
use crate::drive::check::Tracker;
use crate::drive::config::DriveConfig;
use crate::drive::media::{DieId, Geometry};

#[inline]
fn event(time: u64, die: usize) -> Reverse<u128> {
    Reverse(u128::from(time) << 64 | die as u128)
}

/// Channels and dies, with their queues.
pub(super) struct Scheduler {
    pub geometry: Arc<Geometry>,
    pub now: u64,
    pub graph: Graph,
    pub hazards: Hazards,
    pub dies: Vec<Die>,
    pub times: Vec<DieTimes>,
    pub channels: Vec<Channel>,
    /// Each working die's next step: the time above the die's number.
    events: BinaryHeap<Reverse<u128>>,
    /// Dies that may have something new to start.
    pub woken: Vec<DieId>,
    /// Reads that get their priority when the batch that they waited for is complete.
    pub to_hasten: Vec<u32>,
    /// A job's run of copies takes a short path. A test turns that off, to show that it changes nothing.
    pub short_copies: bool,
    pub accounts: Accounts,
    /// Only where a die has bit errors.
    pub decoder: Option<Box<Decoder>>,
    pub meter: Meter,
    pub tracker: Option<Box<Tracker>>,
}

impl Scheduler {
    pub fn new(profile: &DriveConfig, geometry: Arc<Geometry>, seed: u64) -> Self {
        let dies_on_a_channel = geometry.dies.len().div_ceil(geometry.channels as usize) as f64;
        Self {
            now: 0,
            graph: Graph::default(),
            hazards: Hazards::new(geometry.blocks()),
            dies: geometry.dies.iter().map(|site| Die::new(site, &geometry.kinds[site.kind])).collect(),
            times: geometry
                .kinds
                .iter()
                .map(|kind| DieTimes::new(kind, &profile.controller, dies_on_a_channel))
                .collect(),
            channels: vec![Channel::default(); geometry.channels as usize],
            events: BinaryHeap::new(),
            woken: Vec::new(),
            to_hasten: Vec::new(),
            short_copies: profile.controller.status_polls == 0,
            accounts: Accounts::new(profile),
            decoder: Decoder::new(profile, &geometry, seed),
            meter: Meter::default(),
            tracker: None,
            geometry,
        }
    }

    #[inline]
    pub(super) fn next_event(&self) -> Option<u64> {
        let die = self.events.peek().map(|event| (event.0 >> 64) as u64);
        die.into_iter().chain(self.accounts.next_finish()).min()
    }

    /// Runs every event up to and including `time`.
    #[inline]
    pub(super) fn run_until(&mut self, time: u64) {
        while let Some(&Reverse(first)) = self.events.peek().filter(|first| (first.0 >> 64) as u64 <= time) {
            let index = first as u64 as usize;
            self.now = (first >> 64) as u64;
            // A step adds no event, so the die's own is still on top after it.
            let due = self.step(index);
            self.note(index, due);
            match due {
                Some(due) => *self.events.peek_mut().expect("it was just seen") = event(due, index),
                None => drop(self.events.pop()),
            }
            self.start_woken();
        }
        self.now = self.now.max(time);
        self.accounts.finish_until(self.now);
    }

    /// Starts or suspends the dies that have new work.
    #[inline(always)]
    pub(super) fn start_woken(&mut self) {
        if !self.woken.is_empty() {
            self.start_each_woken();
        }
    }

    fn start_each_woken(&mut self) {
        for position in 0..self.woken.len() {
            let index = self.woken[position].index();
            let die = &mut self.dies[index];
            die.woken = false;
            let due = match die.stage {
                Stage::Idle => self.start_next(index),
                Stage::Changing if die.wants_suspend() => self.interrupt(index),
                _ => None,
            };
            if let Some(due) = due {
                self.note(index, Some(due));
                self.events.push(event(due, index));
            }
        }
        self.woken.clear();
    }

    #[inline(never)]
    fn start_next(&mut self, index: usize) -> Option<u64> {
        self.turn(index).start_next()
    }

    /// Suspends the die, if that is in time, and takes back the event of its operation's end.
    #[inline(never)]
    fn interrupt(&mut self, index: usize) -> Option<u64> {
        let old =
            *self.events.iter().find(|event| event.0 as u64 as usize == index).expect("the die is busy");
        self.turn(index).suspend((old.0 >> 64) as u64).inspect(|_| self.events.retain(|&other| other != old))
    }

    /// GC's copies are most of all events, so their steps are kept apart from the rest, and short.
    #[inline(always)]
    fn step(&mut self, index: usize) -> Option<u64> {
        self.meter.pass(&mut self.dies, index, self.now);
        let (short_copies, mut turn) = (self.short_copies, self.turn(index));
        if turn.die.stage == Stage::SensingCopy {
            return Some(turn.program_copy());
        }
        if short_copies
            && matches!(turn.die.stage, Stage::Changing | Stage::Committed)
            && let Some(next) = turn.pass_to_next_copy()
        {
            return Some(turn.sense(&next, Stage::SensingCopy));
        }
        self.step_batch(index)
    }

    #[inline(never)]
    fn step_batch(&mut self, index: usize) -> Option<u64> {
        let turn = self.turn(index);
        match turn.die.stage {
            Stage::SensingCopy => unreachable!("`step` takes it"),
            Stage::Sensing => return Some(turn.send()),
            Stage::Decoding => return Some(self.set_level(index)),
            Stage::Shifting => return Some(self.retry(index)),
            Stage::Caching(end) => return Some(turn.load_next(end)),
            Stage::Changing | Stage::Committed if turn.times.polls > 0 => return Some(turn.poll()),
            Stage::Suspending | Stage::Idle => turn.die.settle(turn.now),
            stage @ (Stage::Sending
            | Stage::Restoring
            | Stage::Changing
            | Stage::Committed
            | Stage::Polling) => {
                if stage == Stage::Sending
                    && turn.times.errs
                    && let Some(due) = self.decode(index)
                {
                    return Some(due);
                }
                self.complete_batch(index);
            }
        }
        let die = &mut self.dies[index];
        if die.backlog == 0 {
            die.stage = Stage::Idle;
            return None;
        }
        self.start_next(index)
    }
}
