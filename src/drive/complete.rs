//! The beginning and end of operations, requests and background jobs, and where their time went.

use super::die::Stage;
use super::ops::{NONE, OpKind, Spent};
use super::{Cause, DieId, Flash};
use crate::die::PartialBlock;
use crate::drive::trace::Request;

/// A request in the drive.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenRequest {
    pub request: Request,
    pub waits: u32,
    /// False for one that the FTL could not take.
    pub counted: bool,
}

/// A GC run or other background job.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub cause: Cause,
    pub waits: u32,
    /// When its first operation began.
    pub start: u64,
    pub erase_time: u64,
    pub programs: u64,
}

impl Job {
    /// It waits for its issuer, too.
    pub fn new(cause: Cause) -> Self {
        Self { cause, waits: 1, start: u64::MAX, erase_time: 0, programs: 0 }
    }
}

impl Flash {
    /// An operation waits for no other now. `before` is what the last of those spent.
    #[inline(always)]
    pub(super) fn make_ready(&mut self, slot: u32, id: DieId, before: Spent) {
        let die = &mut self.dies[id.index()];
        // `begin_batch` adds the clock's later reading, which leaves the time that jobs took in between.
        self.graph.ops[slot].spent = Spent { gc: before.gc.wrapping_sub(die.job_clock(self.now)), ..before };
        if !die.stirred && matches!(die.stage, Stage::Idle | Stage::Changing) {
            die.stirred = true;
            self.stirred.push(id);
        }
    }

    #[inline(always)]
    pub(super) fn begin_batch(&mut self, index: usize) {
        let die = &mut self.dies[index];
        let clock = die.job_clock(self.now);
        let mut begin = |slot: u32| {
            let op = &mut self.graph.ops[slot];
            op.spent.gc = op.spent.gc.wrapping_add(clock);
            if op.job != NONE {
                let job = &mut self.jobs[op.job];
                job.start = job.start.min(self.now);
                die.in_job = true;
            }
        };
        begin(die.batch.slots[0]);
        if die.batch.len() > 1 {
            die.batch.slots()[1..].iter().copied().for_each(begin);
        }
    }

    /// Completes a copy and begins the next, if they are of one job and nothing else hangs on the change.
    #[inline(always)]
    pub(super) fn pass_to_next_copy(&mut self, index: usize) -> bool {
        let die = &mut self.dies[index];
        let Some(&next_slot) = die.queue.front() else { return false };
        let slot = die.batch.slots[0];
        let (done, next) = (&self.graph.ops[slot], &self.graph.ops[next_slot]);
        let copies = done.kind == OpKind::Copy && next.kind == OpKind::Copy;
        let alone = done.first_edge == NONE && next.waits == 0 && die.urgent.is_empty();
        if !(copies && alone && done.job != NONE && done.job == next.job) {
            return false;
        }
        let (job, counts) = (&mut self.jobs[done.job], &mut self.recorder.flash);
        (job.waits, job.programs) = (job.waits - 1, job.programs + 1);
        (counts.reads, counts.programs) = (counts.reads + 1, counts.programs + 1);
        counts.bytes_programmed += u64::from(self.times[die.kind].page_bytes);
        self.hazards.remove(done.at);
        die.settle(self.now);
        die.backlog -= 1;
        die.queue.pop_front();
        die.batch.set_single(next_slot);
        let spent = &mut self.graph.ops[next_slot].spent;
        spent.gc = spent.gc.wrapping_add(die.job_clock(self.now));
        die.in_job = true;
        self.graph.remove(slot);
        true
    }

    #[inline(always)]
    pub(super) fn complete_batch(&mut self, index: usize) {
        let die = &mut self.dies[index];
        let (count, bus, array, kind) = (die.batch.len(), die.batch.bus, die.batch.array, die.kind);
        die.settle(self.now);
        die.backlog -= count as u32;
        // Its caller starts it again, so what completes here need not stir it.
        die.stage = Stage::Sending;
        if count == 1 {
            let slot = die.batch.slots[0];
            return self.complete_member(slot, kind, bus, array);
        }
        self.recorder.flash.multi_plane_operations += u64::from(die.batch.planes > 1);
        self.recorder.flash.full_sequence_programs += u64::from(die.batch.levels > 1);
        for position in 0..count {
            self.complete_member(self.dies[index].batch.slots[position], kind, bus, array);
        }
    }

    #[inline(always)]
    fn complete_member(&mut self, slot: u32, kind: usize, bus: u64, array: u64) {
        self.count(slot, kind, bus + array);
        let before = self.graph.ops[slot].spent;
        self.complete(slot, Spent { gc: before.gc, bus: before.bus + bus, array: before.array + array });
    }

    #[inline(always)]
    fn count(&mut self, slot: u32, kind: usize, time: u64) {
        let (op, counts) = (&self.graph.ops[slot], &mut self.recorder.flash);
        match op.kind {
            OpKind::Read(mask) => {
                counts.reads += 1;
                counts.spare_reads += u64::from(mask == 0);
                return;
            }
            OpKind::Erase(part) => {
                *if part == PartialBlock::WHOLE { &mut counts.erases } else { &mut counts.partial_erases } +=
                    1;
                if op.job != NONE {
                    self.jobs[op.job].erase_time += time;
                }
            }
            _ => {
                counts.reads += u64::from(op.kind == OpKind::Copy);
                let subpage = matches!(op.kind, OpKind::Subpage(_));
                *if subpage { &mut counts.subpage_programs } else { &mut counts.programs } += 1;
                counts.bytes_programmed += u64::from(self.times[kind].program_bytes(op.kind));
                if op.job != NONE {
                    self.jobs[op.job].programs += 1;
                }
            }
        }
        self.hazards.remove(op.at);
    }

    #[inline(always)]
    fn complete(&mut self, slot: u32, spent: Spent) {
        let op = &self.graph.ops[slot];
        let (request, job, edge) = (op.request, op.job, op.first_edge);
        self.graph.remove(slot);
        if job != NONE {
            self.leave_job(job);
        } else if request != NONE {
            self.leave_request(request, spent);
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
            let die = op.die;
            if op.waits == 0 && op.kind == OpKind::Join {
                lists.extend(Some(std::mem::replace(&mut op.first_edge, NONE)).filter(|&list| list != NONE));
                self.complete(slot, spent);
            } else if op.waits == 0 {
                self.make_ready(slot, die, spent);
            }
            edge = if next == NONE { lists.pop().unwrap_or(NONE) } else { next };
        }
    }

    #[inline]
    pub(super) fn leave_job(&mut self, slot: u32) {
        let job = &mut self.jobs[slot];
        job.waits -= 1;
        if job.waits == 0 {
            self.recorder.finish_job(job, self.now);
            self.jobs.release(slot);
        }
    }

    /// The operation that ends a request says where the request's time went.
    #[inline]
    pub(super) fn leave_request(&mut self, slot: u32, spent: Spent) {
        let open = &mut self.requests[slot];
        open.waits -= 1;
        if open.waits == 0 {
            if open.counted {
                self.recorder.finish_request(&open.request, self.now, spent);
            }
            self.requests.release(slot);
        }
    }
}
