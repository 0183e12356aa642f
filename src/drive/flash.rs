//! The flash as an FTL sees it: operations to issue, and the state that it may ask about.
//!
//! Operations on one block take effect in the order of issue. `after` is for order between blocks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::complete::{Job, OpenRequest};
use super::die::{Channel, Die, DieTimes};
use super::hazards::Hazards;
use super::ops::{Graph, NONE, Op, OpKind, Slab, Spent};
use super::recorder::Recorder;
use super::tracker::Tracker;
use super::wear::Wear;
use super::{Block, Data, DieId, Geometry, Grain, OpId, PhysicalPage};
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::drive::profile::DriveProfile;

/// Why the drive works when no request waits for it. A request held up by any of these is waiting for GC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// One GC run or merge.
    Gc,
    /// Static wear levelling.
    Levelling,
    /// Anything else, such as an eviction or a migration.
    Upkeep,
}

/// Channels and dies, with their queues.
pub(crate) struct Flash {
    pub(super) geometry: Arc<Geometry>,
    pub(super) now: u64,
    /// Operations take no time, and are not counted.
    pub(super) preconditioning: bool,
    pub(super) read_priority: bool,
    pub(super) graph: Graph,
    pub(super) hazards: Hazards,
    pub(super) dies: Vec<Die>,
    pub(super) times: Vec<DieTimes>,
    pub(super) channels: Vec<Channel>,
    /// Each working die's next step: the time above the die's number.
    pub(super) events: BinaryHeap<Reverse<u128>>,
    /// Dies that may have something new to start.
    pub(super) stirred: Vec<DieId>,
    pub(super) timer: u64,
    pub(super) requests: Slab<OpenRequest>,
    pub(super) jobs: Slab<Job>,
    /// The request and the job for which operations are now issued, or `NONE`.
    pub(super) request: u32,
    pub(super) job: u32,
    /// Programs of the host's data that a flush must wait for.
    pub(super) unflushed: VecDeque<OpId>,
    pub(super) wear: Wear,
    pub(super) recorder: Recorder,
    pub(super) tracker: Option<Box<Tracker>>,
}

impl Flash {
    pub(super) fn new(profile: &DriveProfile, geometry: Arc<Geometry>, seed: u64) -> Self {
        Self {
            now: 0,
            preconditioning: true,
            read_priority: profile.controller.read_priority,
            graph: Graph::default(),
            hazards: Hazards::new(geometry.blocks()),
            dies: geometry.dies.iter().map(Die::new).collect(),
            times: geometry.kinds.iter().map(|kind| DieTimes::new(kind, &profile.controller)).collect(),
            channels: vec![Channel::default(); geometry.channels as usize],
            events: BinaryHeap::new(),
            stirred: Vec::new(),
            timer: u64::MAX,
            requests: Slab::default(),
            jobs: Slab::default(),
            request: NONE,
            job: NONE,
            unflushed: VecDeque::new(),
            wear: Wear::new(profile, &geometry, seed),
            recorder: Recorder::default(),
            tracker: None,
            geometry,
        }
    }

    /// Reads the grains of `data`, which the FTL believes to be in those positions of `at`.
    #[inline]
    pub fn read(&mut self, at: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        self.issue(OpKind::Read(data.present()), at, at, data, after)
    }

    /// Reads only a page's spare area.
    pub fn read_spare(&mut self, at: PhysicalPage, after: &[OpId]) -> OpId {
        self.read(at, Data::default(), after)
    }

    /// Programs a whole page; positions without a grain are padding. Programs that are issued together, with the
    /// same `after`, become one multi-plane or full-sequence program where the die allows.
    #[inline(always)]
    pub fn program(&mut self, at: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        self.issue(OpKind::Program, at, at, data, after)
    }

    /// Programs only the positions of `data`, and so destroys what the page held.
    pub fn program_subpage(&mut self, at: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        self.issue(OpKind::Subpage(data.present()), at, at, data, after)
    }

    /// Copies a page to another of the same size, by copyback if it can. Copies to other dies overlap.
    #[inline(always)]
    pub fn copy(&mut self, from: PhysicalPage, to: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        if self.geometry.site_of(from.block).die == self.geometry.site_of(to.block).die {
            return self.issue(OpKind::Copy, from, to, data, after);
        }
        self.copy_across(from, to, data, after)
    }

    #[inline(never)]
    fn copy_across(&mut self, from: PhysicalPage, to: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        let read = self.read(from, data, after);
        self.program(to, data, &[read])
    }

    /// Erases a block, or part of one. It follows every earlier read and copy of that block by itself.
    pub fn erase(&mut self, block: Block, part: PartialBlock, after: &[OpId]) -> OpId {
        if !self.preconditioning {
            self.wear.erase(&self.geometry, block, part);
        }
        let first = block.page(self.pages_of(block, part).start);
        self.issue(OpKind::Erase(part), first, first, Data::default(), after)
    }

    /// One name for the completion of all of `operations`. Outside [`Self::work`], the request waits for it too.
    pub fn join(&mut self, operations: &[OpId]) -> OpId {
        if operations.iter().all(|&id| self.is_done(id)) {
            return OpId::DONE;
        }
        let nowhere = PhysicalPage::default();
        let op = self.open(OpKind::Join, nowhere, nowhere);
        self.graph.insert(op, operations)
    }

    /// Runs `issue` as one background job, for which the current request does not wait. Jobs may nest.
    pub fn work<T>(&mut self, cause: Cause, issue: impl FnOnce(&mut Self) -> T) -> T {
        let job = self.jobs.insert(Job::new(cause));
        let outer = (std::mem::replace(&mut self.request, NONE), std::mem::replace(&mut self.job, job));
        let result = issue(self);
        (self.request, self.job) = outer;
        self.leave_job(job);
        result
    }

    /// Says that the current read gets these grains from the controller's memory.
    #[inline]
    pub fn serve_from_buffer(&mut self, data: Data) {
        self.recorder.buffer_hits += u64::from(data.present() != 0);
        if let Some(tracker) = &mut self.tracker {
            tracker.serve_from_buffer(data);
        }
    }

    /// Counts a write that had to read the rest of its page first.
    pub fn count_read_modify_write(&mut self) {
        self.recorder.flash.read_modify_writes += 1;
    }

    /// For [`super::Ftl::fill`]: page `n` of the first `pages` of `block` holds a run of grains from `first + n × stride`.
    pub fn preload(&mut self, block: Block, pages: u32, first: Grain, stride: u32) {
        self.preload_in_runs(block, pages, first, stride, (1, 0));
    }

    /// The same with `stride` between runs of pages. `run` is their length, and the grains between their pages.
    pub fn preload_in_runs(&mut self, block: Block, pages: u32, first: Grain, stride: u32, run: (u32, u32)) {
        if let Some(tracker) = &mut self.tracker {
            tracker.shadow.preload(block, pages, first, stride, run);
        }
    }

    /// Asks for a call of [`super::Ftl::wake`], even if the host is idle. Only the earliest time is kept.
    pub fn wake_at(&mut self, time: Nanos) {
        self.timer = self.timer.min(time.0.max(self.now + 1));
    }

    /// Adds a point to one of the scheme's own time series.
    pub fn sample(&mut self, name: &'static str, value: f64) {
        self.recorder.series.sample(name, self.now, value);
    }

    #[inline]
    pub fn geometry(&self) -> &Arc<Geometry> {
        &self.geometry
    }

    /// The time of the current call. It stays 0 through preconditioning.
    #[inline]
    pub fn now(&self) -> Nanos {
        Nanos(self.now)
    }

    pub fn is_preconditioning(&self) -> bool {
        self.preconditioning
    }

    #[inline]
    pub fn is_done(&self, id: OpId) -> bool {
        self.graph.is_done(id)
    }

    /// The last program that was issued with fresh data.
    pub fn last_host_program(&self) -> OpId {
        self.unflushed.back().copied().unwrap_or(OpId::DONE)
    }

    /// Operations queued or running on a die.
    #[inline]
    pub fn backlog(&self, die: DieId) -> u32 {
        self.dies[die.index()].backlog
    }

    /// Erase counts, as of the operations issued, and bad blocks.
    #[inline]
    pub fn wear(&self) -> &Wear {
        &self.wear
    }

    pub(super) fn pages_of(&self, block: Block, part: PartialBlock) -> Range<u32> {
        part.span(self.geometry.kind_of(block).profile.pages_per_block())
    }

    /// A new operation, for which the current request or job now waits.
    #[inline(always)]
    fn open(&mut self, kind: OpKind, from: PhysicalPage, at: PhysicalPage) -> Op {
        let (request, job) = (self.request, self.job);
        if job != NONE {
            self.jobs[job].waits += 1;
        } else if request != NONE {
            self.requests[request].waits += 1;
        }
        let site = self.geometry.site_of(at.block);
        let (die, plane, spent) = (site.die, site.within_die as u8, Spent::default());
        Op { kind, plane, die, at, from, waits: 0, request, job, spent, serial: 0, first_edge: NONE }
    }

    #[inline(always)]
    fn issue(
        &mut self,
        kind: OpKind,
        from: PhysicalPage,
        at: PhysicalPage,
        data: Data,
        after: &[OpId],
    ) -> OpId {
        if self.preconditioning {
            if let Some(tracker) = &mut self.tracker {
                tracker.apply_at_once(kind, from, at, data);
            }
            return OpId::DONE;
        }
        let op = self.open(kind, from, at);
        let id = self.graph.insert(op, after);
        if let Some(tracker) = &mut self.tracker {
            tracker.issue(id.slot, kind, data, self.job == NONE);
        }
        match kind {
            OpKind::Read(_) | OpKind::Join => {}
            OpKind::Erase(part) => self.hazards.add(at.block, self.pages_of(at.block, part)),
            _ => self.hazards.add(at.block, at.page..at.page + 1),
        }
        if data.fresh_mask() != 0 {
            self.hold_flushes_for(id);
        }
        let ready = after.is_empty() || self.graph.ops[id.slot].waits == 0;
        let host_read = matches!(kind, OpKind::Read(_)) && self.job == NONE;
        let urgent = host_read && ready && self.read_priority && !self.hazards.covers(at);
        let die = &mut self.dies[op.die.index()];
        die.backlog += 1;
        if urgent { &mut die.urgent } else { &mut die.queue }.push_back(id.slot);
        if ready {
            self.make_ready(id.slot, op.die, Spent::default());
        }
        id
    }

    #[inline]
    fn hold_flushes_for(&mut self, program: OpId) {
        while self.unflushed.front().is_some_and(|&oldest| self.graph.is_done(oldest)) {
            self.unflushed.pop_front();
        }
        self.unflushed.push_back(program);
    }

    /// Makes the current request wait for all of the host's data that is on its way to the flash.
    pub(super) fn await_unflushed(&mut self) {
        let programs: Vec<OpId> = self.unflushed.drain(..).collect();
        let all = self.join(&programs);
        self.unflushed.push_back(all);
    }
}
