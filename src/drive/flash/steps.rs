//! The steps of each kind of operation. Each books the channel, and gives the time of the die's next event.

use super::die::{Batch, Stage, Suspended};
use super::energy::Work;
use super::graph::NONE;
use super::scheduler::Scheduler;
use super::times::offered;
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::drive::check::{Charge, Step};
use crate::drive::media::{DieId, OpKind};

impl Scheduler {
    /// Books the die's channel for data of its batch, and gives the end of the booking.
    #[inline(always)]
    fn transfer(&mut self, index: usize, time: u64) -> u64 {
        let end = self.channels[self.dies[index].channel].book(self.now, time);
        self.charge_bus(index, time, end)
    }

    /// The same for commands alone.
    #[inline(always)]
    pub(super) fn command(&mut self, index: usize, time: u64) -> u64 {
        let end = self.channels[self.dies[index].channel].cut_in(self.now, time);
        self.charge_bus(index, time, end)
    }

    #[inline(always)]
    fn charge_bus(&mut self, index: usize, time: u64, end: u64) -> u64 {
        let batch = &mut self.dies[index].batch;
        if batch.bus == 0 {
            batch.start = end - time;
        }
        batch.bus += time;
        end
    }

    #[inline(always)]
    pub(super) fn sense(&mut self, index: usize, stage: Stage) -> u64 {
        let die = &mut self.dies[index];
        let times = &self.times[die.kind];
        let busy = times.read_busy(self.graph.ops[die.batch.slots[0]].from, die.batch.planes);
        let commands = times.table.bus.read_command_ns.0 * u64::from(die.batch.planes);
        (die.stage, die.batch.array) = (stage, busy);
        let start = self.command(index, commands);
        self.draw(index, Work::Read, start, busy);
        start + busy
    }

    /// Sends the data of a read. With the cache, the next read is sensed meanwhile.
    pub(super) fn send(&mut self, index: usize) -> u64 {
        let die = &self.dies[index];
        // A cache command adds to the bus's time, so it gains nothing where the bus is what the dies wait for.
        let gains = self.times[die.kind].cache_outruns_bus || self.channels[die.channel].is_free(self.now);
        let may_chain =
            die.suspended.is_none() && die.batch.planes == 1 && gains && !self.times[die.kind].errs;
        let cache = may_chain
            && self.chain(index, |kind, next, _| matches!(kind, OpKind::Read(_)) && next.planes == 1);
        let die = &mut self.dies[index];
        let (times, batch) = (&self.times[die.kind], &die.batch);
        let bus = &times.table.bus;
        let mut time = times.polls + bus.select_plane_ns.0 * u64::from(batch.planes - 1);
        for &slot in batch.slots() {
            let OpKind::Read(mask) = self.graph.ops[slot].kind else {
                unreachable!("a batch is of one kind")
            };
            time += bus.data_out.time(times.read_bytes(mask)).0;
            self.channels[die.channel].bytes_read += u64::from(times.read_bytes(mask));
        }
        let (busy, chained) = (batch.array, batch.chained);
        let command = if cache { bus.read_command_ns.0 } else { bus.command_ns.0 };
        let overlap = if cache || chained { command + offered(times.table.busy.cache_ns) } else { 0 };
        die.stage = Stage::Sending;
        let end = self.transfer(index, overlap + time);
        if let Some(next) = self.dies[index].next.as_mut().filter(|_| cache) {
            (next.start, next.loaded) = (end - time - overlap, end - time - overlap + command);
        }
        self.observe(
            index,
            Step::Read { copyback: false, chained, cache },
            busy,
            self.dies[index].batch.bus - overlap,
        );
        end
    }

    /// Takes the die's next batch now, for a cache command, if it `suits`. That gets the batch's kind, the batch, and
    /// the length of its queue.
    #[inline(always)]
    fn chain(&mut self, index: usize, suits: impl Fn(OpKind, &Batch, usize) -> bool) -> bool {
        let die = &mut self.dies[index];
        if !self.times[die.kind].cache {
            return false;
        }
        let (mut next, ops) = (Batch::default(), &self.graph.ops);
        let Some(found) = die.queues.find(ops, &self.hazards, &self.times[die.kind], &mut next) else {
            return false;
        };
        if !suits(ops[next.slots[0]].kind, &next, die.queues.of(found.0).len()) {
            return false;
        }
        die.queues.take(found, &next, ops);
        die.next = Some(Batch { chained: true, ..next });
        true
    }

    /// Starts the batch that a cache command began.
    pub(super) fn continue_chain(&mut self, index: usize) -> u64 {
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
        let busy = die.batch.array;
        self.draw(index, Work::Read, loaded, busy);
        (loaded + busy).max(self.now)
    }

    /// Loads every page of a program, and starts it. A full sequence keeps the bus while the die stores each level:
    /// if two dies took turns at it, both would finish loading late.
    #[inline(always)]
    pub(super) fn load(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        let (times, pages, levels) =
            (&self.times[die.kind], die.batch.len() as u64, u64::from(die.batch.levels));
        let bytes = times.program_bytes(self.graph.ops[die.batch.slots[0]].kind);
        self.channels[die.channel].bytes_written += pages * u64::from(bytes);
        let (mut time, mut stores) = (pages * times.table.bus.data_in.time(bytes).0, 0);
        if levels > 1 {
            time += levels * times.table.bus.command_ns.0;
            stores = (levels - 1) * offered(times.table.busy.level_store_ns);
        }
        let loaded = self.transfer(index, time + stores);
        let batch = &mut self.dies[index].batch;
        (batch.bus, batch.array) = (time, stores);
        self.program_batch(index, loaded)
    }

    #[inline(always)]
    fn program_batch(&mut self, index: usize, start: u64) -> u64 {
        let die = &self.dies[index];
        let (times, op) = (&self.times[die.kind], &self.graph.ops[die.batch.slots[0]]);
        let busy = times.program_busy(op.kind, op.at, &die.batch);
        let (chained, bus, latches_free) =
            (die.batch.chained, die.batch.bus + times.polls, times.table.busy.cache_ns);
        // To take a batch early that lacks a plane, or that could become a full sequence, would cost more than it gains.
        let (planes, may_chain) = (times.planes, op.kind == OpKind::Program && times.levels == 1);
        let cache = may_chain
            && self.chain(index, |kind, next, queued| {
                kind == OpKind::Program && (next.len() == planes || queued > 2 * planes)
            });
        self.observe(index, Step::Program { copyback: false, chained, cache }, busy, bus);
        self.draw(index, Work::Program, start, busy);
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

    /// Loads the next pages of a cache program while the array works until `end`.
    pub(super) fn load_next(&mut self, index: usize, end: u64) -> u64 {
        let die = &mut self.dies[index];
        let (times, channel) = (&self.times[die.kind], &mut self.channels[die.channel]);
        let next = die.next.as_mut().expect("the cache command took it");
        next.bus = next.len() as u64 * times.page_in;
        next.loaded = channel.book(self.now, next.bus);
        next.start = next.loaded - next.bus;
        channel.bytes_written += next.len() as u64 * u64::from(times.page_moved);
        die.stage = Stage::Committed;
        end.max(self.now)
    }

    #[inline(always)]
    pub(super) fn program_copy(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        let (times, op) = (&self.times[die.kind], &self.graph.ops[die.batch.slots[0]]);
        let copyback =
            times.copyback && self.geometry.plane_of(op.from.block) == self.geometry.plane_of(op.at.block);
        let (sensed, busy) = (die.batch.array, times.pages[op.at.page as usize].1);
        let (commands, polls) = (die.batch.bus, times.polls);
        die.batch.array += busy;
        // A copyback's program has no data, so its cycles are those of a read's command.
        let (out, load) =
            if copyback { (0, times.table.bus.read_command_ns.0) } else { (times.page_out, times.page_in) };
        let start = if copyback {
            self.accounts.recorder.flash.copybacks += 1;
            self.command(index, polls + load)
        } else {
            let channel = &mut self.channels[die.channel];
            channel.bytes_read += u64::from(times.page_moved);
            channel.bytes_written += u64::from(times.page_moved);
            self.transfer(index, polls + out + load)
        };
        self.observe(
            index,
            Step::Read { copyback, chained: false, cache: false },
            sensed,
            commands + polls + out,
        );
        self.observe(index, Step::Program { copyback, chained: false, cache: false }, busy, load + polls);
        self.draw(index, Work::Program, start, busy);
        if copyback {
            self.dies[index].stage = Stage::Committed;
            return start + busy;
        }
        self.change(index, start, start + busy)
    }

    pub(super) fn erase_batch(&mut self, index: usize, part: PartialBlock) -> u64 {
        let die = &mut self.dies[index];
        let (times, depth) = (&self.times[die.kind], part.depth());
        let (bus, polls) = (&times.table.bus, times.polls);
        let command = if depth == 0 { bus.erase_command_ns } else { bus.partial_erase_command_ns };
        let (planes, busy) = (die.batch.planes, times.erase_busy(depth, die.batch.planes));
        die.batch.array = busy;
        let end = self.command(index, command.0 * u64::from(planes)) + busy;
        self.observe(index, Step::Erase(part), busy, self.dies[index].batch.bus + polls);
        self.draw(index, Work::Erase(depth), end - busy, busy);
        self.change(index, 0, end)
    }

    /// Reads the status after a program or an erase.
    pub(super) fn poll(&mut self, index: usize) -> u64 {
        self.dies[index].stage = Stage::Polling;
        self.command(index, self.times[self.dies[index].kind].polls)
    }

    /// Lets a program or an erase run until `end`, unless a read is waiting already. An erase gives no
    /// `program_start`.
    #[inline(always)]
    fn change(&mut self, index: usize, program_start: u64, end: u64) -> u64 {
        let die = &mut self.dies[index];
        let times = &self.times[die.kind];
        // The die takes no `B0h` before it has the operation's last command.
        die.commanded_at = if program_start == 0 { end - die.batch.array } else { program_start };
        die.suspendable_at = program_start + times.table.busy.program_suspend_lead_ns.0;
        (die.stage, die.interruptions) = (Stage::Changing, times.interruptions);
        if self.wants_suspend(index) { self.suspend(index, end).unwrap_or(end) } else { end }
    }

    #[inline]
    pub(super) fn wants_suspend(&self, index: usize) -> bool {
        self.dies[index].interruptions > 0 && !self.dies[index].queues.urgent.is_empty()
    }

    /// Suspends the operation that would finish at `end`, unless it would be over before the die was ready.
    pub(super) fn suspend(&mut self, index: usize, end: u64) -> Option<u64> {
        let die = &mut self.dies[index];
        let (table, channel) = (&self.times[die.kind].table, &mut self.channels[die.channel]);
        let (command, settling) = (table.bus.command_ns.0, offered(table.busy.suspend_ns));
        let asked = channel.next_command(self.now).max(die.commanded_at) + command;
        let stopped = asked.max(die.suspendable_at);
        if stopped + settling >= end {
            return None;
        }
        channel.cut_in(self.now, command);
        die.suspended = Some(Suspended { batch: die.batch, left: end - stopped });
        die.stage = Stage::Suspending;
        self.meter.iter_mut().for_each(|meter| meter.suspend(index, stopped));
        self.accounts.recorder.flash.suspends += 1;
        let step = Step::Suspend { left: Nanos(end - stopped) };
        self.observe_alone(
            index,
            step,
            Charge { start: asked - command, busy: stopped - asked + settling, bus: command },
        );
        Some(stopped + settling)
    }

    pub(super) fn resume(&mut self, index: usize) -> u64 {
        let die = &mut self.dies[index];
        let Suspended { batch, left } = die.suspended.take().expect("the caller saw it");
        let (table, op) = (&self.times[die.kind].table, &self.graph.ops[batch.slots[0]]);
        let erasing = matches!(op.kind, OpKind::Erase(_));
        let restoring =
            offered(if erasing { table.busy.erase_resume_ns } else { table.busy.program_resume_ns });
        (die.batch, die.stage, die.in_job) = (batch, Stage::Changing, op.job != NONE);
        die.batch.array += restoring;
        let command = table.bus.command_ns.0;
        let resumed = self.command(index, command);
        (self.dies[index].commanded_at, self.dies[index].suspendable_at) = (resumed, resumed + restoring);
        self.observe_alone(
            index,
            Step::Resume,
            Charge { start: resumed - command, busy: restoring + left, bus: command },
        );
        let end = resumed + restoring + left;
        self.meter.iter_mut().for_each(|meter| meter.resume(index, resumed, end));
        end
    }

    #[inline(always)]
    fn observe(&mut self, index: usize, step: Step, busy: u64, bus: u64) {
        if let Some(decoder) = &mut self.decoder
            && self.times[self.dies[index].kind].errs
        {
            let (die, ops) = (&self.dies[index], &self.graph.ops);
            let kind = &self.geometry.kinds[die.kind];
            die.batch.slots().iter().for_each(|&slot| decoder.note(kind, &ops[slot], self.now));
        }
        if let Some(tracker) = &mut self.tracker {
            let batch = &self.dies[index].batch;
            tracker.execute(
                DieId(index as u32),
                step,
                Charge { start: batch.start, busy, bus },
                batch.levels,
                batch.slots(),
            );
        }
    }

    /// A step that names no page.
    pub(super) fn observe_alone(&mut self, index: usize, step: Step, charge: Charge) {
        if let Some(tracker) = &mut self.tracker {
            tracker.execute(DieId(index as u32), step, charge, 1, &[]);
        }
    }
}
