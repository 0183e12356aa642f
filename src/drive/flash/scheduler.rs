//! The event loop: each die steps through its operations, and books its channel as it goes.
//!
//! Each step gives the time of the die's next event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::accounts::Accounts;
use super::die::{Batch, Channel, Die, DieTimes, Stage, Suspended, offered};
use super::graph::{Graph, NONE};
use super::hazards::Hazards;
use super::select;
use crate::drive::check::{Step, Tracker};
use crate::drive::config::DriveConfig;
use crate::drive::media::{DieId, Geometry, OpKind};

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
    /// A job's run of copies takes a short path. A test turns that off, to show that it changes nothing.
    pub short_copies: bool,
    pub accounts: Accounts,
    pub tracker: Option<Box<Tracker>>,
}

impl Scheduler {
    pub fn new(profile: &DriveConfig, geometry: Arc<Geometry>) -> Self {
        Self {
            now: 0,
            graph: Graph::default(),
            hazards: Hazards::new(geometry.blocks()),
            dies: geometry.dies.iter().map(Die::new).collect(),
            times: geometry.kinds.iter().map(|kind| DieTimes::new(kind, &profile.controller)).collect(),
            channels: vec![Channel::default(); geometry.channels as usize],
            events: BinaryHeap::new(),
            woken: Vec::new(),
            short_copies: true,
            accounts: Accounts::default(),
            tracker: None,
            geometry,
        }
    }

    #[inline]
    pub(super) fn next_event(&self) -> Option<u64> {
        self.events.peek().map(|event| (event.0 >> 64) as u64)
    }

    /// Runs every event up to and including `time`.
    #[inline]
    pub(super) fn run_until(&mut self, time: u64) {
        while let Some(&Reverse(first)) = self.events.peek().filter(|first| (first.0 >> 64) as u64 <= time) {
            let index = first as u64 as usize;
            self.now = (first >> 64) as u64;
            // A step adds no event, so the die's own is still on top after it.
            match self.step(index) {
                Some(due) => {
                    self.dies[index].due = due;
                    *self.events.peek_mut().expect("it was just seen") = event(due, index);
                }
                None => drop(self.events.pop()),
            }
            self.start_woken();
        }
        self.now = self.now.max(time);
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
            self.dies[index].woken = false;
            let due = match self.dies[index].stage {
                Stage::Idle => self.start_next(index),
                Stage::Changing if self.wants_suspend(index) => {
                    let old = event(self.dies[index].due, index);
                    self.suspend(index, self.dies[index].due)
                        .inspect(|_| self.events.retain(|&other| other != old))
                }
                _ => None,
            };
            if let Some(due) = due {
                self.dies[index].due = due;
                self.events.push(event(due, index));
            }
        }
        self.woken.clear();
    }

    /// GC's copies are most of all events, so their steps are kept apart from the rest, and short.
    #[inline(always)]
    fn step(&mut self, index: usize) -> Option<u64> {
        let stage = self.dies[index].stage;
        if stage == Stage::SensingCopy {
            return Some(self.program_copy(index));
        }
        if matches!(stage, Stage::Changing | Stage::Committed) && self.pass_to_next_copy(index) {
            return Some(self.sense(index, Stage::SensingCopy));
        }
        self.step_batch(index)
    }

    #[inline(never)]
    fn step_batch(&mut self, index: usize) -> Option<u64> {
        match self.dies[index].stage {
            Stage::SensingCopy => unreachable!("`step` takes it"),
            Stage::Sensing => Some(self.send(index)),
            Stage::Storing(level) => Some(self.load_level(index, level)),
            Stage::Caching(end) => Some(self.load_next(index, end)),
            Stage::Sending | Stage::Changing | Stage::Committed => {
                self.complete_batch(index);
                self.start_next(index)
            }
            Stage::Suspending | Stage::Idle => {
                self.dies[index].settle(self.now);
                self.start_next(index)
            }
        }
    }

    #[inline(always)]
    fn start_next(&mut self, index: usize) -> Option<u64> {
        let die = &mut self.dies[index];
        let times = &self.times[die.kind];
        die.since = self.now;
        if die.next.is_some() {
            return Some(self.continue_chain(index));
        }
        if die.suspended.is_some() {
            if die.interruptions == 0 || die.urgent.is_empty() {
                return Some(self.resume(index));
            }
            die.interruptions -= 1;
        }
        let queue = if die.urgent.is_empty() { &mut die.queue } else { &mut die.urgent };
        if !select::take(queue, &self.graph.ops, times, &mut die.batch) {
            die.stage = Stage::Idle;
            return None;
        }
        self.begin_batch(index);
        Some(match self.graph.ops[self.dies[index].batch.slots[0]].kind {
            OpKind::Copy => self.sense(index, Stage::SensingCopy),
            OpKind::Read(_) => self.sense(index, Stage::Sensing),
            OpKind::Erase(part) => self.erase_batch(index, part.depth()),
            _ => self.load_level(index, 0),
        })
    }

    /// Books the die's channel for its batch, and gives the end of the booking.
    #[inline(always)]
    fn transfer(&mut self, index: usize, time: u64) -> u64 {
        let die = &mut self.dies[index];
        let end = self.channels[die.channel].book(self.now, time);
        if die.batch.bus == 0 {
            die.batch.start = end - time;
        }
        die.batch.bus += time;
        end
    }

    #[inline(always)]
    fn sense(&mut self, index: usize, stage: Stage) -> u64 {
        let die = &mut self.dies[index];
        let times = &self.times[die.kind];
        let busy = times.read_busy(self.graph.ops[die.batch.slots[0]].from, die.batch.planes);
        let commands = times.table.bus.read_command_ns.0 * u64::from(die.batch.planes);
        (die.stage, die.batch.array) = (stage, busy);
        self.transfer(index, commands) + busy
    }

    /// Sends the data of a read. With the cache, the next read is sensed meanwhile.
    fn send(&mut self, index: usize) -> u64 {
        let follower = self.take_cached_read(index);
        let die = &mut self.dies[index];
        let (times, batch) = (&self.times[die.kind], &die.batch);
        let bus = &times.table.bus;
        let mut time = bus.select_plane_ns.0 * u64::from(batch.planes - 1);
        for &slot in batch.slots() {
            let OpKind::Read(mask) = self.graph.ops[slot].kind else {
                unreachable!("a batch is of one kind")
            };
            time += bus.data_out.time(times.read_bytes(mask)).0;
            self.channels[die.channel].bytes_read += u64::from(times.read_bytes(mask));
        }
        let command = if follower.is_some() { bus.read_command_ns.0 } else { bus.command_ns.0 };
        if follower.is_some() || batch.chained {
            time += command + offered(times.table.busy.cache_ns);
        }
        die.stage = Stage::Sending;
        let (busy, chained) = (batch.array, batch.chained);
        let end = self.transfer(index, time);
        if let Some(slot) = follower {
            let mut next = Batch::default();
            next.set_single(slot);
            (next.chained, next.start, next.loaded) = (true, end - time, end - time + command);
            self.dies[index].next = Some(next);
        }
        self.observe(index, Step::Read { copyback: false, chained, cache: follower.is_some() }, busy);
        end
    }

    fn take_cached_read(&mut self, index: usize) -> Option<u32> {
        let die = &mut self.dies[index];
        if !self.times[die.kind].cache || die.suspended.is_some() || die.batch.planes > 1 {
            return None;
        }
        let queue = if die.urgent.is_empty() { &mut die.queue } else { &mut die.urgent };
        let op = &self.graph.ops[*queue.front()?];
        (op.waits == 0 && matches!(op.kind, OpKind::Read(_))).then(|| queue.pop_front())?
    }

    /// Starts the batch that a cache command began.
    fn continue_chain(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        die.batch = die.next.take().expect("the caller saw it");
        self.begin_batch(index);
        self.accounts.recorder.flash.cache_operations += 1;
        let die = &mut self.dies[index];
        let op = &self.graph.ops[die.batch.slots[0]];
        let loaded = die.batch.loaded;
        if !matches!(op.kind, OpKind::Read(_)) {
            return self.program_batch(index, loaded.max(self.now));
        }
        (die.stage, die.batch.array) = (Stage::Sensing, self.times[die.kind].read_busy(op.at, 1));
        die.batch.bus = self.times[die.kind].table.bus.read_command_ns.0;
        (loaded + die.batch.array).max(self.now)
    }

    /// Loads each plane's page of one level, and after the last level starts the program.
    #[inline(always)]
    fn load_level(&mut self, index: usize, level: u8) -> u64 {
        let die = &mut self.dies[index];
        let (times, planes, levels) = (&self.times[die.kind], u64::from(die.batch.planes), die.batch.levels);
        let bytes = times.program_bytes(self.graph.ops[die.batch.slots[0]].kind);
        let prefix = if levels > 1 { times.table.bus.command_ns.0 } else { 0 };
        let time = prefix + planes * times.table.bus.data_in.time(bytes).0;
        self.channels[die.channel].bytes_written += planes * u64::from(bytes);
        if level + 1 < levels {
            let store = offered(times.table.busy.level_store_ns);
            die.batch.array += store;
            die.stage = Stage::Storing(level + 1);
            return self.transfer(index, time) + store;
        }
        let loaded = self.transfer(index, time);
        self.program_batch(index, loaded)
    }

    #[inline(always)]
    fn program_batch(&mut self, index: usize, start: u64) -> u64 {
        let die = &mut self.dies[index];
        let (times, ops) = (&self.times[die.kind], &self.graph.ops);
        let op = &ops[die.batch.slots[0]];
        let busy = times.program_busy(op.kind, op.at, &die.batch);
        // A program that could start a full sequence is left for `select` to join.
        let follows = |&slot: &u32| {
            let next = &ops[slot];
            next.kind == OpKind::Program
                && next.waits == 0
                && (times.levels == 1 || next.at.page % times.levels != 0)
        };
        let plain = op.kind == OpKind::Program && die.batch.len() == 1;
        let cache = times.cache && plain && die.urgent.is_empty() && die.queue.front().is_some_and(follows);
        let (chained, latches_free) = (die.batch.chained, times.table.busy.cache_ns);
        self.observe(index, Step::Program { copyback: false, chained, cache }, busy);
        let die = &mut self.dies[index];
        die.batch.array += busy;
        if cache {
            die.stage = Stage::Caching(start + busy);
            start + offered(latches_free)
        } else if chained {
            die.stage = Stage::Committed;
            start + busy
        } else {
            self.change(index, start, start + busy)
        }
    }

    /// Loads the next page of a cache program while the array works until `end`.
    fn load_next(&mut self, index: usize, end: u64) -> u64 {
        let die = &mut self.dies[index];
        let (times, channel) = (&self.times[die.kind], &mut self.channels[die.channel]);
        let mut next = Batch::default();
        next.set_single(die.queue.pop_front().expect("a program was seen to follow"));
        next.loaded = channel.book(self.now, times.page_in);
        (next.chained, next.start, next.bus) = (true, next.loaded - times.page_in, times.page_in);
        channel.bytes_written += u64::from(times.page_bytes);
        (die.next, die.stage) = (Some(next), Stage::Committed);
        end.max(self.now)
    }

    #[inline(always)]
    fn program_copy(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        let (times, op) = (&self.times[die.kind], &self.graph.ops[die.batch.slots[0]]);
        let copyback =
            times.copyback && self.geometry.plane_of(op.from.block) == self.geometry.plane_of(op.at.block);
        let (sensed, busy) = (die.batch.array, times.pages[op.at.page as usize].1);
        die.batch.array += busy;
        let time = if copyback {
            self.accounts.recorder.flash.copybacks += 1;
            times.table.bus.data_in.time(0).0
        } else {
            let channel = &mut self.channels[die.channel];
            channel.bytes_read += u64::from(times.page_bytes);
            channel.bytes_written += u64::from(times.page_bytes);
            times.page_out + times.page_in
        };
        let end = self.transfer(index, time) + busy;
        self.observe(index, Step::Read { copyback, chained: false, cache: false }, sensed);
        self.observe(index, Step::Program { copyback, chained: false, cache: false }, busy);
        if copyback {
            self.dies[index].stage = Stage::Committed;
            return end;
        }
        self.change(index, end - busy, end)
    }

    fn erase_batch(&mut self, index: usize, depth: u32) -> u64 {
        let die = &mut self.dies[index];
        let times = &self.times[die.kind];
        let bus = &times.table.bus;
        let command = if depth == 0 { bus.erase_command_ns } else { bus.partial_erase_command_ns };
        let (planes, busy) = (die.batch.planes, times.erase_busy(depth, die.batch.planes));
        die.batch.array = busy;
        let end = self.transfer(index, command.0 * u64::from(planes)) + busy;
        let OpKind::Erase(part) = self.graph.ops[self.dies[index].batch.slots[0]].kind else {
            unreachable!("the caller saw an erase")
        };
        self.observe(index, Step::Erase(part), busy);
        self.change(index, 0, end)
    }

    /// Lets a program or an erase run until `end`, unless a read is waiting already. An erase gives no
    /// `program_start`.
    #[inline(always)]
    fn change(&mut self, index: usize, program_start: u64, end: u64) -> u64 {
        let die = &mut self.dies[index];
        die.suspendable_at = program_start + self.times[die.kind].table.busy.program_suspend_lead_ns.0;
        (die.stage, die.interruptions) = (Stage::Changing, self.times[die.kind].interruptions);
        if self.wants_suspend(index) { self.suspend(index, end).unwrap_or(end) } else { end }
    }

    #[inline]
    fn wants_suspend(&self, index: usize) -> bool {
        self.dies[index].interruptions > 0 && !self.dies[index].urgent.is_empty()
    }

    /// Suspends the operation that would finish at `end`, unless it would be over before the die was ready.
    fn suspend(&mut self, index: usize, end: u64) -> Option<u64> {
        let die = &mut self.dies[index];
        let (table, channel) = (&self.times[die.kind].table, &mut self.channels[die.channel]);
        let (command, settling) = (table.bus.command_ns.0, offered(table.busy.suspend_ns));
        let stopped = (channel.free_at.max(self.now) + command).max(die.suspendable_at);
        if stopped + settling >= end {
            return None;
        }
        let asked = channel.book(self.now, command);
        die.suspended = Some(Suspended { batch: die.batch, left: end - stopped });
        die.stage = Stage::Suspending;
        self.accounts.recorder.flash.suspends += 1;
        self.observe_pause(
            index,
            Step::Suspend { left: crate::base::units::Nanos(end - stopped) },
            asked - command,
            stopped - asked + settling,
        );
        Some(stopped + settling)
    }

    fn resume(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        let Suspended { batch, left } = die.suspended.take().expect("the caller saw it");
        let (table, op) = (&self.times[die.kind].table, &self.graph.ops[batch.slots[0]]);
        let erasing = matches!(op.kind, OpKind::Erase(_));
        let restoring =
            offered(if erasing { table.busy.erase_resume_ns } else { table.busy.program_resume_ns });
        (die.batch, die.stage, die.in_job) = (batch, Stage::Changing, op.job != NONE);
        die.batch.array += restoring;
        let command = table.bus.command_ns.0;
        let resumed = self.transfer(index, command);
        self.dies[index].suspendable_at = resumed + restoring;
        self.observe_pause(index, Step::Resume, resumed - command, restoring + left);
        resumed + restoring + left
    }

    #[inline(always)]
    fn observe(&mut self, index: usize, step: Step, busy: u64) {
        if let Some(tracker) = &mut self.tracker {
            let batch = &self.dies[index].batch;

            tracker.execute(DieId(index as u32), step, (batch.start, busy), batch.levels, batch.slots());
        }
    }

    fn observe_pause(&mut self, index: usize, step: Step, start: u64, busy: u64) {
        if let Some(tracker) = &mut self.tracker {
            tracker.execute(DieId(index as u32), step, (start, busy), 1, &[]);
        }
    }
}
