//! The event loop: each die steps through its operations, and books its channel as it goes.
//!
//! Each step gives the time of the die's next event.

use std::sync::Arc;

use super::accounts::Accounts;
use super::die::{Channel, Die, Stage};
use super::ecc::Decoder;
use super::energy::Meter;
use super::events::Events;
use super::graph::Graph;
use super::hazards::Hazards;
use super::times::DieTimes;
use crate::drive::check::Tracker;
use crate::drive::config::DriveConfig;
use crate::drive::media::{DieId, Geometry};

/// Channels and dies, with their queues.
pub(super) struct Scheduler {
    pub geometry: Arc<Geometry>,
    pub now: u64,
    pub graph: Graph,
    pub hazards: Hazards,
    pub dies: Vec<Die>,
    pub times: Vec<DieTimes>,
    pub channels: Vec<Channel>,
    events: Events,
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
            events: Events::new(),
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
        let die = self.events.first().map(|(time, _)| time);
        die.into_iter().chain(self.accounts.next_finish()).min()
    }

    /// Runs every event up to and including `time`.
    #[inline(always)]
    pub(super) fn run_until(&mut self, time: u64) {
        if self.events.first().is_some_and(|(first, _)| first <= time) {
            self.step_until(time);
        }
        self.now = self.now.max(time);
        self.accounts.finish_until(self.now);
    }

    #[inline(never)]
    fn step_until(&mut self, time: u64) {
        while let Some((now, index)) = self.events.first().filter(|&(first, _)| first <= time) {
            self.now = now;
            self.meter.pass(&mut self.dies, index, now);
            let die = &self.dies[index];
            let may_copy = die.stage == Stage::SensingCopy || die.in_job;
            let due = if may_copy { self.step_copies(index, time) } else { self.step_batch(index) };
            self.note(index, due);
            // A step adds no event, so the die's own is still the first after it.
            self.events.renew_first(due);
            self.start_woken();
        }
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
                self.events.push(due, index);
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
        let end = self.events.time_of(index).expect("the die is busy");
        self.turn(index).suspend(end).inspect(|_| self.events.remove(index))
    }

    /// GC's copies are most of all events, so their steps are kept apart from the rest, and short. The die goes on
    /// from one to the next for as long as nothing else happens before `time`.
    #[inline(always)]
    fn step_copies(&mut self, index: usize, time: u64) -> Option<u64> {
        let short_copies = self.short_copies;
        let is_alone = short_copies && self.woken.is_empty() && self.accounts.recorder.diary.is_none();
        let alone_until = if is_alone { time.min(self.events.second_time()) } else { 0 };
        let mut turn = self.turn(index);
        let due = loop {
            let due = if turn.die.stage == Stage::SensingCopy {
                turn.program_copy()
            } else if short_copies
                && matches!(turn.die.stage, Stage::Changing | Stage::Committed)
                && let Some(from) = turn.pass_to_next_copy()
            {
                turn.sense(from, Stage::SensingCopy)
            } else {
                break None;
            };
            if due >= alone_until || turn.meter.may_peak() {
                break Some(due);
            }
            turn.now = due;
            turn.meter.lapse(&mut turn.die.draw, due);
        };
        self.now = turn.now;
        due.or_else(|| self.step_batch(index))
    }

    #[inline(never)]
    fn step_batch(&mut self, index: usize) -> Option<u64> {
        let turn = self.turn(index);
        match turn.die.stage {
            Stage::SensingCopy => unreachable!("`step_copies` takes it"),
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
