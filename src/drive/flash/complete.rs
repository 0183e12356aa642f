//! The beginning and end of operations, and where their time went.

use super::die::Stage;
use super::graph::NONE;
use super::scheduler::Scheduler;
use super::turn::Turn;
use crate::drive::media::{OpKind, PhysicalPage};
use crate::drive::stats::Spent;

impl Turn<'_> {
    #[inline(always)]
    pub fn begin_batch(&mut self) {
        let clock = self.die.job_clock(self.now);
        self.begin(self.die.batch.slots[0], clock);
        for position in 1..self.die.batch.len() {
            self.begin(self.die.batch.slots[position], clock);
        }
    }

    #[inline(always)]
    fn begin(&mut self, slot: u32, job_clock: u64) {
        let op = &mut self.graph.ops[slot];
        op.spent.gc = op.spent.gc.wrapping_add(job_clock);
        if op.job != NONE {
            let job = &mut self.accounts.jobs[op.job];
            job.start = job.start.min(self.now);
            self.die.in_job = true;
        }
    }

    /// Completes a copy and begins the next, if they are of one job and nothing else hangs on the change. Gives the
    /// page that it reads.
    #[inline(always)]
    pub fn pass_to_next_copy(&mut self) -> Option<PhysicalPage> {
        let die = &mut *self.die;
        let (slot, next_slot) = (die.batch.slots[0], *die.queues.ordinary.front()?);
        let (done, next) = (&self.graph.ops[slot], &self.graph.ops[next_slot]);
        let copies = done.kind == OpKind::Copy && next.kind == OpKind::Copy;
        let alone = done.first_edge == NONE
            && next.waits == 0
            && die.queues.urgent.is_empty()
            && die.queues.host.is_empty();
        let (is_run, from) = (next.following != 0, next.from);
        let fits = !is_run || done.from.block == from.block && done.at.block == next.at.block;
        if !(copies && alone && fits && done.job != NONE && done.job == next.job) {
            return None;
        }
        let (job, counts) = (&mut self.accounts.jobs[done.job], &mut self.accounts.recorder.flash);
        (job.waits, job.programs) = (job.waits - 1, job.programs + 1);
        (counts.reads, counts.programs) = (counts.reads + 1, counts.programs + 1);
        counts.bytes_programmed += u64::from(self.times.page_bytes);
        self.hazards.remove(done.at);
        die.queues.complete_background_program();
        die.settle(self.now);
        die.backlog -= 1;
        die.in_job = true;
        if is_run {
            // The run's first copy differs from the one that is done only in its pages, so it takes that one's slot.
            let [_, at] = self.graph.take_first(next_slot);
            let op = self.graph.reuse(slot);
            (op.from.page, op.at.page) = (from.page, at.page);
            die.batch.set_single(slot);
        } else {
            self.hazards.dequeue(done);
            self.graph.remove(slot);
            die.queues.ordinary.pop_front();
            die.batch.set_single(next_slot);
            let spent = &mut self.graph.ops[next_slot].spent;
            spent.gc = spent.gc.wrapping_add(die.job_clock(self.now));
        }
        Some(from)
    }
}

impl Scheduler {
    #[inline(always)]
    pub(super) fn complete_batch(&mut self, index: usize) {
        let die = &mut self.dies[index];
        let (count, bus, array) = (die.batch.len(), die.batch.bus, die.batch.array);
        die.settle(self.now);
        die.backlog -= count as u32;
        // Its caller starts it again, so what completes here need not stir it.
        die.stage = Stage::Sending;
        if count == 1 {
            let slot = die.batch.slots[0];
            self.complete_member(slot, index, bus, array);
        } else {
            self.accounts.recorder.flash.multi_plane_operations += u64::from(die.batch.planes > 1);
            self.accounts.recorder.flash.full_sequence_programs += u64::from(die.batch.levels > 1);
            for position in 0..count {
                self.complete_member(self.dies[index].batch.slots[position], index, bus, array);
            }
        }
        if !self.to_hasten.is_empty() {
            self.hasten_released(index);
        }
    }

    #[inline(always)]
    fn complete_member(&mut self, slot: u32, index: usize, bus: u64, array: u64) {
        let (op, die) = (&self.graph.ops[slot], &mut self.dies[index]);
        let times = &self.times[die.kind];
        self.accounts.count(op, times, (bus + array) >> die.batch.planes.ilog2());
        self.hazards.dequeue(op);
        match op.kind {
            OpKind::Read(mask) if op.request != NONE => {
                // The die goes on while its data is decoded.
                let decoder = self.decoder.as_ref().filter(|_| times.errs);
                let end = self.now + decoder.map_or(0, |decoder| u64::from(decoder.keys.decode_ns));
                self.accounts.deliver(op.request, mask.count_ones() * times.grain_bytes, end - bus, end);
            }
            OpKind::Read(_) => {}
            _ => self.hazards.remove(op.at),
        }
        if op.job != NONE && op.kind.programs() {
            die.queues.complete_background_program();
        }
        let before = op.spent;
        self.complete(slot, Spent { gc: before.gc, bus: before.bus + bus, array: before.array + array });
    }

    #[inline(always)]
    fn complete(&mut self, slot: u32, spent: Spent) {
        let op = &self.graph.ops[slot];
        let (request, job, edge) = (op.request, op.job, op.first_edge);
        self.graph.remove(slot);
        if job != NONE {
            self.accounts.leave_job(job, self.now);
        } else if request != NONE {
            self.accounts.leave_request(request, spent, self.now);
        }
        if edge != NONE {
            let as_gc = Spent { gc: spent.gc + spent.bus + spent.array, bus: 0, array: 0 };
            self.release(edge, if job == NONE { spent } else { as_gc });
        }
    }

    /// Tells each operation on a list of edges that one that it waited for is complete.
    fn release(&mut self, mut edge: u32, spent: Spent) {
        // Joins may form a long chain, so their lists are put aside, not followed by recursion.
        let mut lists = Vec::new();
        while edge != NONE {
            let (slot, next) = self.graph.take_edge(edge);
            let op = &mut self.graph.ops[slot];
            op.waits -= 1;
            if op.waits == 0 && op.kind == OpKind::Join {
                lists.extend(Some(std::mem::replace(&mut op.first_edge, NONE)).filter(|&list| list != NONE));
                self.complete(slot, spent);
            } else if op.waits == 0 {
                self.to_hasten.extend(op.hastens.then_some(slot));
                let die = &mut self.dies[op.die.index()];
                op.spent = die.waiting_from(self.now, spent);
                die.wake(op.die, &mut self.woken);
            }
            edge = if next == NONE { lists.pop().unwrap_or(NONE) } else { next };
        }
    }
}
