//! The steps of each kind of operation. Each books the channel, and gives the time of the die's next event.

use super::die::{Batch, Stage, Suspended};
use super::energy::Work;
use super::graph::{NONE, Op};
use super::times::offered;
use super::turn::Turn;
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::drive::check::{Charge, Step};
use crate::drive::media::{OpKind, PhysicalPage};

impl Turn<'_> {
    /// Starts what the die should do next, if it has anything.
    #[inline(always)]
    pub fn start_next(mut self) -> Option<u64> {
        let die = &mut *self.die;
        die.since = self.now;
        if die.next.is_some() {
            return Some(self.continue_chain());
        }
        if die.suspended.is_some() {
            if die.interruptions == 0 || die.queues.urgent.is_empty() {
                return Some(self.resume());
            }
            die.interruptions -= 1;
        }
        let Some(found) = die.queues.find(&self.graph.ops, self.hazards, self.times, &mut die.batch) else {
            die.stage = Stage::Idle;
            return None;
        };
        let &Op { kind, from, at, following, .. } = &self.graph.ops[die.batch.slots[0]];
        if following == 0 {
            die.queues.take(found, &die.batch, &self.graph.ops);
        } else {
            die.batch.slots[0] = self.graph.split_first(die.batch.slots[0]);
            self.hazards.enqueue(&self.graph.ops[die.batch.slots[0]]);
        }
        self.begin_batch();
        Some(match kind {
            OpKind::Copy => self.sense(from, Stage::SensingCopy),
            OpKind::Read(_) => self.sense(from, Stage::Sensing),
            OpKind::Erase(part) => self.erase_batch(part),
            _ => self.load(kind, at),
        })
    }

    #[inline(always)]
    pub fn sense(&mut self, from: PhysicalPage, stage: Stage) -> u64 {
        let planes = self.die.batch.planes;
        let busy = self.times.read_busy(from, planes);
        (self.die.stage, self.die.batch.array) = (stage, busy);
        let start = self.command(self.times.table.bus.read_command_ns.0 * u64::from(planes));
        self.draw(Work::Read(from.page), start, busy);
        start + busy
    }

    /// Sends the data of a read. With the cache, the next read is sensed meanwhile.
    #[inline(always)]
    pub fn send(mut self) -> u64 {
        let times = self.times;
        // A cache command adds to the bus's time, so it gains nothing where the bus is what the dies wait for.
        let gains = times.cache_outruns_bus || self.channel.is_free(self.now);
        let may_chain = self.die.suspended.is_none() && self.die.batch.planes == 1 && gains && !times.errs;
        let cache =
            may_chain && self.chain(|kind, next, _| matches!(kind, OpKind::Read(_)) && next.planes == 1);
        let (bus, batch) = (&times.table.bus, &self.die.batch);
        let mut time = times.polls + bus.select_plane_ns.0 * u64::from(batch.planes - 1);
        for &slot in batch.slots() {
            let OpKind::Read(mask) = self.graph.ops[slot].kind else {
                unreachable!("a batch is of one kind")
            };
            time += bus.data_out.time(times.read_bytes(mask)).0;
            self.channel.bytes_read += u64::from(times.read_bytes(mask));
        }
        let (busy, chained) = (batch.array, batch.chained);
        let command = if cache { bus.read_command_ns.0 } else { bus.command_ns.0 };
        let overlap = if cache || chained { command + offered(times.table.busy.cache_ns) } else { 0 };
        self.die.stage = Stage::Sending;
        let end = self.transfer(overlap + time);
        if let Some(next) = self.die.next.as_mut().filter(|_| cache) {
            (next.start, next.loaded) = (end - time - overlap, end - time - overlap + command);
        }
        self.observe(Step::Read { copyback: false, chained, cache }, busy, self.die.batch.bus - overlap);
        end
    }

    /// Takes the die's next batch now, for a cache command, if it `suits`. That gets the batch's kind, the batch, and
    /// whether its queue has more than two programs' pages.
    #[inline(always)]
    fn chain(&mut self, suits: impl Fn(OpKind, &Batch, bool) -> bool) -> bool {
        if !self.times.cache {
            return false;
        }
        let (mut next, ops, queues) = (Batch::default(), &self.graph.ops, &mut self.die.queues);
        let Some(found) = queues.find(ops, self.hazards, self.times, &mut next) else { return false };
        let is_long = self.graph.has_more_than(queues.of(found.0), 2 * self.times.planes);
        if !suits(ops[next.slots[0]].kind, &next, is_long) {
            return false;
        }
        queues.take(found, &next, ops);
        self.die.next = Some(Batch { chained: true, ..next });
        true
    }

    /// Starts the batch that a cache command began.
    #[inline(always)]
    fn continue_chain(mut self) -> u64 {
        self.die.batch = self.die.next.take().expect("the caller saw it");
        self.begin_batch();
        self.accounts.recorder.flash.cache_operations += 1;
        let (&Op { kind, at, from, .. }, loaded, now) = (self.lead(), self.die.batch.loaded, self.now);
        if !matches!(kind, OpKind::Read(_)) {
            return self.program_batch(kind, at, loaded.max(now));
        }
        let busy = self.times.read_busy(at, 1);
        (self.die.stage, self.die.batch.array) = (Stage::Sensing, busy);
        self.die.batch.bus = self.times.table.bus.read_command_ns.0;
        self.draw(Work::Read(from.page), loaded, busy);
        (loaded + busy).max(now)
    }

    /// Loads every page of a program, and starts it. A full sequence keeps the bus while the die stores each level:
    /// if two dies took turns at it, both would finish loading late.
    #[inline(always)]
    fn load(mut self, kind: OpKind, at: PhysicalPage) -> u64 {
        let (times, pages, levels) =
            (self.times, self.die.batch.len() as u64, u64::from(self.die.batch.levels));
        let bytes = times.program_bytes(kind);
        self.channel.bytes_written += pages * u64::from(bytes);
        let of_page =
            if bytes == times.page_moved { times.page_in } else { times.table.bus.data_in.time(bytes).0 };
        let (mut time, mut stores) = (pages * of_page, 0);
        if levels > 1 {
            time += levels * times.table.bus.command_ns.0;
            stores = (levels - 1) * offered(times.table.busy.level_store_ns);
        }
        let loaded = self.transfer(time + stores);
        (self.die.batch.bus, self.die.batch.array) = (time, stores);
        self.program_batch(kind, at, loaded)
    }

    #[inline(always)]
    fn program_batch(mut self, kind: OpKind, at: PhysicalPage, start: u64) -> u64 {
        let (times, batch) = (self.times, &self.die.batch);
        let busy = times.program_busy(kind, at, batch);
        let (chained, bus, planes) = (batch.chained, batch.bus + times.polls, times.planes);
        // To take a batch early that lacks a plane, or that could become a full sequence, would cost more than it gains.
        let cache = kind == OpKind::Program
            && times.levels == 1
            && self.chain(|kind, next, is_long| kind == OpKind::Program && (next.len() == planes || is_long));
        self.observe(Step::Program { copyback: false, chained, cache }, busy, bus);
        self.draw(Work::Program(kind, at.page), start, busy);
        self.die.batch.array += busy;
        if cache {
            self.die.stage = Stage::Caching(start + busy);
            start + offered(times.table.busy.cache_ns)
        } else if chained {
            self.die.stage = Stage::Committed;
            start + busy
        } else {
            self.change(start, start + busy)
        }
    }

    /// Loads the next pages of a cache program while the array works until `end`.
    pub fn load_next(self, end: u64) -> u64 {
        let next = self.die.next.as_mut().expect("the cache command took it");
        next.bus = next.len() as u64 * self.times.page_in;
        next.loaded = self.channel.book(self.now, next.bus);
        next.start = next.loaded - next.bus;
        self.channel.bytes_written += next.len() as u64 * u64::from(self.times.page_moved);
        self.die.stage = Stage::Committed;
        end.max(self.now)
    }

    #[inline(always)]
    pub fn program_copy(&mut self) -> u64 {
        let &Op { at, within_plane, .. } = self.lead();
        let (times, batch) = (self.times, &mut self.die.batch);
        let copyback = times.copyback && within_plane;
        let (sensed, busy) = (batch.array, times.pages[at.page as usize].1);
        let (commands, polls) = (batch.bus, times.polls);
        batch.array += busy;
        // A copyback's program has no data, so its cycles are those of a read's command.
        let (out, load) =
            if copyback { (0, times.table.bus.read_command_ns.0) } else { (times.page_out, times.page_in) };
        let start = if copyback {
            self.accounts.recorder.flash.copybacks += 1;
            self.command(polls + load)
        } else {
            self.channel.bytes_read += u64::from(times.page_moved);
            self.channel.bytes_written += u64::from(times.page_moved);
            self.transfer(polls + out + load)
        };
        self.observe(Step::Read { copyback, chained: false, cache: false }, sensed, commands + polls + out);
        self.observe(Step::Program { copyback, chained: false, cache: false }, busy, load + polls);
        self.draw(Work::Copy(at.page), start, busy);
        if copyback {
            self.die.stage = Stage::Committed;
            return start + busy;
        }
        self.change(start, start + busy)
    }

    #[inline(always)]
    fn erase_batch(mut self, part: PartialBlock) -> u64 {
        let (times, depth, planes) = (self.times, part.depth(), self.die.batch.planes);
        let bus = &times.table.bus;
        let command = if depth == 0 { bus.erase_command_ns } else { bus.partial_erase_command_ns };
        let busy = times.erase_busy(depth, planes);
        self.die.batch.array = busy;
        let end = self.command(command.0 * u64::from(planes)) + busy;
        self.observe(Step::Erase(part), busy, self.die.batch.bus + times.polls);
        self.draw(Work::Erase(depth), end - busy, busy);
        self.change(0, end)
    }

    /// Reads the status after a program or an erase.
    pub fn poll(mut self) -> u64 {
        self.die.stage = Stage::Polling;
        self.command(self.times.polls)
    }

    /// Lets a program or an erase run until `end`, unless a read is waiting already. An erase gives no
    /// `program_start`.
    #[inline(always)]
    fn change(&mut self, program_start: u64, end: u64) -> u64 {
        let die = &mut *self.die;
        // The die takes no `B0h` before it has the operation's last command.
        die.commanded_at = if program_start == 0 { end - die.batch.array } else { program_start };
        die.suspendable_at = program_start + self.times.table.busy.program_suspend_lead_ns.0;
        (die.stage, die.interruptions) = (Stage::Changing, self.times.interruptions);
        if die.wants_suspend() { self.suspend(end).unwrap_or(end) } else { end }
    }

    /// Suspends the operation that would finish at `end`, unless it would be over before the die was ready.
    #[inline(always)]
    pub fn suspend(&mut self, end: u64) -> Option<u64> {
        let (die, table) = (&mut *self.die, &self.times.table);
        let (command, settling) = (table.bus.command_ns.0, offered(table.busy.suspend_ns));
        let asked = self.channel.next_command(self.now).max(die.commanded_at) + command;
        let stopped = asked.max(die.suspendable_at);
        if stopped + settling >= end {
            return None;
        }
        self.channel.cut_in(self.now, command);
        die.suspended = Some(Suspended { batch: die.batch, left: end - stopped });
        die.stage = Stage::Suspending;
        die.draw.suspend(stopped);
        self.accounts.recorder.flash.suspends += 1;
        self.observe_alone(
            Step::Suspend { left: Nanos(end - stopped) },
            Charge { start: asked - command, busy: stopped - asked + settling, bus: command },
        );
        Some(stopped + settling)
    }

    #[inline(always)]
    fn resume(mut self) -> u64 {
        let (die, table) = (&mut *self.die, &self.times.table);
        let Suspended { batch, left } = die.suspended.take().expect("the caller saw it");
        let op = &self.graph.ops[batch.slots[0]];
        let erasing = matches!(op.kind, OpKind::Erase(_));
        let restoring =
            offered(if erasing { table.busy.erase_resume_ns } else { table.busy.program_resume_ns });
        (die.batch, die.stage, die.in_job) = (batch, Stage::Changing, op.job != NONE);
        die.batch.array += restoring;
        let command = table.bus.command_ns.0;
        let resumed = self.command(command);
        (self.die.commanded_at, self.die.suspendable_at) = (resumed, resumed + restoring);
        self.observe_alone(
            Step::Resume,
            Charge { start: resumed - command, busy: restoring + left, bus: command },
        );
        let end = resumed + restoring + left;
        self.meter.resume(&mut self.die.draw, resumed, end);
        end
    }
}
