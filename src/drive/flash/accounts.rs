//! The requests and background jobs that are under way, and what each operation adds to the figures.

use super::die::DieTimes;
use super::graph::{NONE, Op, Slab};
use crate::die::PartialBlock;
use crate::drive::media::OpKind;
use crate::drive::stats::{Job, Recorder, Spent};
use crate::drive::trace::Request;

/// A request in the drive.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenRequest {
    pub request: Request,
    pub waits: u32,
    /// False for one that the FTL could not take.
    pub counted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Accounts {
    pub requests: Slab<OpenRequest>,
    pub jobs: Slab<Job>,
    pub recorder: Recorder,
}

impl Accounts {
    /// The job, or else the request, now waits for one more operation.
    #[inline(always)]
    pub fn enter(&mut self, request: u32, job: u32) {
        if job != NONE {
            self.jobs[job].waits += 1;
        } else if request != NONE {
            self.requests[request].waits += 1;
        }
    }

    /// Counts an operation that took `time`.
    #[inline(always)]
    pub fn count(&mut self, op: &Op, times: &DieTimes, time: u64) {
        let counts = &mut self.recorder.flash;
        match op.kind {
            OpKind::Read(mask) => {
                counts.reads += 1;
                counts.spare_reads += u64::from(mask == 0);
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
                counts.bytes_programmed += u64::from(times.program_bytes(op.kind));
                if op.job != NONE {
                    self.jobs[op.job].programs += 1;
                }
            }
        }
    }

    #[inline]
    pub fn leave_job(&mut self, slot: u32, now: u64) {
        let job = &mut self.jobs[slot];
        job.waits -= 1;
        if job.waits == 0 {
            self.recorder.finish_job(&self.jobs.remove(slot), now);
        }
    }

    /// The operation that ends a request says where the request's time went.
    #[inline]
    pub fn leave_request(&mut self, slot: u32, spent: Spent, now: u64) {
        let open = &mut self.requests[slot];
        open.waits -= 1;
        if open.waits == 0 {
            let open = self.requests.remove(slot);
            if open.counted {
                self.recorder.finish_request(&open.request, now, spent);
            }
        }
    }
}
