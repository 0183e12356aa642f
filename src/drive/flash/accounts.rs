//! The requests and background jobs that are under way, and what each operation adds to the figures.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{NONE, Op};
use super::link::Link;
use super::pool::Pool;
use super::times::DieTimes;
use crate::die::PartialBlock;
use crate::drive::config::DriveConfig;
use crate::drive::media::OpKind;
use crate::drive::stats::{Job, Recorder, Spent};
use crate::drive::trace::{Request, RequestKind};

/// A request in the drive.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenRequest {
    pub request: Request,
    pub flow: u8,
    pub waits: u32,
    /// False for one that the FTL could not take.
    pub counted: bool,
    /// It reads something that was never written.
    pub unwritten: bool,
    /// Bytes of a read that have yet to go to the host.
    undelivered: u32,
    /// The link and the buffer are done with it at this time.
    ready_at: u64,
    /// Time in the controller, and not in the flash.
    controller: u64,
    spent: Spent,
}

impl OpenRequest {
    #[inline(never)]
    fn finish_in_flow(&self, own: &mut Recorder, now: u64) {
        own.admit(self.request.kind);
        own.requests.unwritten_reads += u64::from(self.unwritten);
        own.finish_request(&self.request, now, self.spent, self.controller);
    }
}

#[derive(Debug)]
pub(super) struct Accounts {
    pub requests: Pool<OpenRequest>,
    pub jobs: Pool<Job>,
    pub recorder: Recorder,
    pub to_host: Link,
    buffer_access: u64,
    buffer_free_at: u64,
    /// Requests that wait only for the link or the buffer, by the time of their end.
    finishing: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Accounts {
    pub fn new(profile: &DriveConfig) -> Self {
        Self {
            requests: Pool::default(),
            jobs: Pool::default(),
            recorder: Recorder::default(),
            to_host: Link::new(profile, profile.firmware.read_unit_ns),
            buffer_access: profile.buffer.access_ns.into(),
            buffer_free_at: 0,
            finishing: BinaryHeap::new(),
        }
    }

    /// Takes a request in, which will spend `controller` before the FTL has it. It waits for its issuer, too.
    #[inline(always)]
    pub fn open(&mut self, request: Request, flow: u8, controller: u64) -> u32 {
        let undelivered = if request.kind == RequestKind::Read { request.bytes } else { 0 };
        let spent = Spent::default();
        self.requests.insert(OpenRequest {
            request,
            flow,
            waits: 1,
            counted: true,
            unwritten: false,
            undelivered,
            ready_at: 0,
            controller,
            spent,
        })
    }

    /// Sends on to the host what a read brought over the channel between `since` and `now`.
    #[inline]
    pub fn deliver(&mut self, slot: u32, bytes: u32, since: u64, now: u64) {
        let open = &mut self.requests[slot];
        let bytes = bytes.min(open.undelivered);
        open.undelivered -= bytes;
        open.ready_at = open.ready_at.max(self.to_host.pass(bytes, since, now));
    }

    #[inline]
    pub fn access_buffer(&mut self, slot: u32, now: u64) {
        if slot != NONE && self.buffer_access > 0 {
            self.buffer_free_at = self.buffer_free_at.max(now) + self.buffer_access;
            self.requests[slot].ready_at = self.requests[slot].ready_at.max(self.buffer_free_at);
        }
    }

    #[inline]
    pub fn next_finish(&self) -> Option<u64> {
        self.finishing.peek().map(|first| first.0.0)
    }

    /// Completes the requests whose time has come.
    #[inline(always)]
    pub fn finish_until(&mut self, time: u64) {
        if !self.finishing.is_empty() {
            self.finish_each_until(time);
        }
    }

    #[inline(never)]
    fn finish_each_until(&mut self, time: u64) {
        while let Some(&Reverse((end, slot))) = self.finishing.peek().filter(|first| first.0.0 <= time) {
            self.finishing.pop();
            self.finish(slot, end);
        }
    }

    #[inline(never)]
    fn finish(&mut self, slot: u32, now: u64) {
        let open = &*self.requests.remove(slot);
        if open.counted {
            if let Some(own) = self.recorder.turn_to_flow(open.flow) {
                open.finish_in_flow(own, now);
            }
            self.recorder.requests.unwritten_reads += u64::from(open.unwritten);
            self.recorder.finish_request(&open.request, now, open.spent, open.controller);
        }
    }

    /// The job, or else the request, now waits for one more operation.
    #[inline(always)]
    pub fn enter(&mut self, request: u32, job: u32) {
        if job != NONE {
            self.jobs[job].waits += 1;
        } else if request != NONE {
            self.requests[request].waits += 1;
        }
    }

    /// Counts an operation whose share of its batch's time is `time`.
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
                counts.bytes_programmed += u64::from(times.programmed_bytes(op.kind));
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
            self.recorder.finish_job(self.jobs.remove(slot), now);
        }
    }

    /// The operation that ends a request says where the request's time went.
    #[inline(always)]
    pub fn leave_request(&mut self, slot: u32, spent: Spent, now: u64) {
        let open = &mut self.requests[slot];
        open.waits -= 1;
        if open.waits > 0 {
            return;
        }
        let end = open.ready_at.max(self.to_host.pass(open.undelivered, now, now));
        (open.spent, open.controller) = (spent, open.controller + end - now);
        if end > now {
            self.finishing.push(Reverse((end, slot)));
        } else {
            self.finish_until(now);
            self.finish(slot, now);
        }
    }
}
