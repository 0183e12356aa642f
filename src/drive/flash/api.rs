//! The flash as an FTL sees it: operations to issue, and the state that it may ask about.
//!
//! Operations on one block take effect in the order of issue. `after` is for order between blocks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::graph::{NONE, Op};
use super::queues::Queue;
use super::reserve::Reserve;
use super::scheduler::Scheduler;
use super::wear::Wear;
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::drive::config::{DriveConfig, UnwrittenReads};
use crate::drive::flash::OpId;
use crate::drive::media::{
    Block, Data, DieId, Geometry, Grain, GrainMask, LogicalPage, OpKind, PageTable, PhysicalPage,
};
use crate::drive::stats::{Cause, Job, Spent};

/// All that an FTL may call.
pub(crate) struct Flash {
    pub(super) scheduler: Scheduler,
    /// Operations take no time, and are not counted.
    pub(super) preconditioning: bool,
    pub(super) read_priority: bool,
    pub(super) host_passes: bool,
    /// See [`Self::await_entries`].
    pub(super) entries_loaded: Option<OpId>,
    pub(super) unwritten_reads: UnwrittenReads,
    /// By logical page, the grains that were ever trimmed.
    pub(super) trimmed: PageTable,
    /// By slot, what a program was told to wait for. An erase's list is long, and a slot would keep its memory.
    pub(super) awaited: Vec<Vec<OpId>>,
    pub(super) timer: u64,
    /// The request and the job for which operations are now issued, or `NONE`.
    pub(super) request: u32,
    pub(super) job: u32,
    /// Programs of the host's data that a flush must wait for.
    pub(super) unflushed: VecDeque<OpId>,
    pub(super) open_promises: u32,
    pub(super) wear: Wear,
    /// Only where blocks fail or are refreshed.
    pub(super) reserve: Option<Box<Reserve>>,
}

impl Flash {
    pub(super) fn new(profile: &DriveConfig, geometry: Arc<Geometry>, seed: u64) -> Self {
        Self {
            preconditioning: true,
            read_priority: profile.controller.read_priority,
            host_passes: profile.gc.yields,
            entries_loaded: None,
            unwritten_reads: profile.drive.unwritten_reads,
            trimmed: PageTable::new(geometry.logical_pages),
            awaited: Vec::new(),
            timer: u64::MAX,
            request: NONE,
            job: NONE,
            unflushed: VecDeque::new(),
            open_promises: 0,
            wear: Wear::new(profile, &geometry, seed),
            scheduler: Scheduler::new(profile, geometry, seed),
            reserve: None,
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
        if self.ignores_copies() {
            return OpId::DONE;
        }
        let geometry = &self.scheduler.geometry;
        let is_decoded =
            self.scheduler.decoder.is_some() && geometry.kind_of(from.block).profile.errors.enabled;
        if geometry.site_of(from.block).die == geometry.site_of(to.block).die && !is_decoded {
            return self.issue(OpKind::Copy, from, to, data, after);
        }
        self.copy_across(from, to, data, after)
    }

    /// Copies take no time, and nothing follows them.
    #[inline(always)]
    pub(super) fn ignores_copies(&self) -> bool {
        self.preconditioning && self.reserve.is_none() && self.scheduler.tracker.is_none()
    }

    #[inline(never)]
    fn copy_across(&mut self, from: PhysicalPage, to: PhysicalPage, data: Data, after: &[OpId]) -> OpId {
        let read = self.read(from, data, after);
        self.program(to, data, &[read])
    }

    /// Erases a block, or part of one. It follows every earlier read and copy of that block by itself.
    pub fn erase(&mut self, block: Block, part: PartialBlock, after: &[OpId]) -> OpId {
        if !self.preconditioning {
            self.wear.erase(&self.scheduler.geometry, block, part);
        }
        let first = block.page(part.span(self.geometry().kind_of(block).profile.pages_per_block()).start);
        self.issue(OpKind::Erase(part), first, first, Data::default(), after)
    }

    /// One name for the completion of all of `operations`. Outside [`Self::work`], the request waits for it too.
    pub fn join(&mut self, operations: &[OpId]) -> OpId {
        if operations.iter().all(|&id| self.is_done(id)) {
            return OpId::DONE;
        }
        let nowhere = PhysicalPage::default();
        let op = self.open(OpKind::Join, nowhere, nowhere);
        self.scheduler.graph.insert(op, operations)
    }

    /// Runs `issue` as one background job, for which the current request does not wait. Jobs may nest.
    pub fn work<T>(&mut self, cause: Cause, issue: impl FnOnce(&mut Self) -> T) -> T {
        let job = self.scheduler.accounts.jobs.insert(Job::new(cause));
        let outer = (std::mem::replace(&mut self.request, NONE), std::mem::replace(&mut self.job, job));
        let result = issue(self);
        (self.request, self.job) = outer;
        self.scheduler.accounts.leave_job(job, self.scheduler.now);
        result
    }

    /// Runs `issue`, whose operations are the host's, but for which the current request does not wait.
    pub fn behind<T>(&mut self, issue: impl FnOnce(&mut Self) -> T) -> T {
        let request = std::mem::replace(&mut self.request, NONE);
        let result = issue(self);
        self.request = request;
        result
    }

    /// The current request puts a page, or part of one, into the controller's memory, or takes one out.
    #[inline]
    pub fn access_buffer(&mut self) {
        self.scheduler.accounts.access_buffer(self.request, self.scheduler.now);
    }

    /// Says that the current read gets these grains from the controller's memory.
    #[inline]
    pub fn serve_from_buffer(&mut self, data: Data) {
        self.scheduler.accounts.recorder.buffer_hits += 1;
        self.access_buffer();
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.serve_from_buffer(data);
        }
    }

    /// Counts a write that had to read the rest of its page first.
    pub fn count_read_modify_write(&mut self) {
        self.scheduler.accounts.recorder.flash.read_modify_writes += 1;
    }

    /// For `Ftl::fill`: page `n` of the first `pages` of `block` holds a run of grains from `first + n × stride`.
    pub fn preload(&mut self, block: Block, pages: u32, first: Grain, stride: u32) {
        self.preload_in_runs(block, pages, first, stride, (1, 0));
    }

    /// The same with `stride` between runs of pages. `run` is their length, and the grains between their pages.
    pub fn preload_in_runs(&mut self, block: Block, pages: u32, first: Grain, stride: u32, run: (u32, u32)) {
        self.with_reserve(|reserve, flash| reserve.hold(flash, block, 0..pages, GrainMask::MAX));
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.shadow.preload(block, pages, first, stride, run);
        }
    }

    /// For `Ftl::overwrite`: the host has new data for this page.
    #[inline]
    pub fn note_overwrite(&mut self, page: LogicalPage) {
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.write_page(page);
        }
    }

    /// Preconditioning is about to write or move these logical pages: as `Ftl::warm_all`, for the data check.
    #[inline]
    pub fn warm_check(&self, pages: impl Iterator<Item = u32>) {
        if let Some(tracker) = self.scheduler.tracker.as_ref().filter(|_| self.preconditioning) {
            std::hint::black_box(pages.filter_map(|page| tracker.ledger.of_page(LogicalPage(page))).count());
        }
    }

    /// Asks for a call of `Ftl::wake`, even if the host is idle. Only the earliest time is kept.
    pub fn wake_at(&mut self, time: Nanos) {
        self.timer = self.timer.min(time.0.max(self.scheduler.now + 1));
    }

    /// Adds a point to one of the scheme's own time series.
    pub fn sample(&mut self, name: &'static str, value: f64) {
        self.scheduler.accounts.recorder.series.sample(name, self.scheduler.now, value);
    }

    #[inline]
    pub fn geometry(&self) -> &Arc<Geometry> {
        &self.scheduler.geometry
    }

    /// The time of the current call. It stays 0 through preconditioning.
    #[inline]
    pub fn now(&self) -> Nanos {
        Nanos(self.scheduler.now)
    }

    pub fn is_preconditioning(&self) -> bool {
        self.preconditioning
    }

    #[inline]
    pub fn is_done(&self, id: OpId) -> bool {
        self.scheduler.graph.is_done(id)
    }

    /// The last program that was issued with fresh data.
    pub fn last_host_program(&self) -> OpId {
        self.unflushed.back().copied().unwrap_or(OpId::DONE)
    }

    /// Operations queued or running on a die.
    #[inline]
    pub fn backlog(&self, die: DieId) -> u32 {
        self.scheduler.dies[die.index()].backlog
    }

    /// The pages that one program can take on this kind of die: its planes, times the levels of a full sequence.
    pub fn stripe(&self, kind: usize) -> u32 {
        self.scheduler.times[kind].stripe()
    }

    /// Whether GC is quicker with [`Self::copy`] than with reads followed by a stripe of programs.
    pub fn copies_singly(&self, kind: usize) -> bool {
        self.scheduler.times[kind].copies_singly
    }

    /// Erase counts, as of the operations issued, and bad blocks.
    #[inline]
    pub fn wear(&self) -> &Wear {
        &self.wear
    }

    /// A new operation, for which the current request or job now waits.
    #[inline(always)]
    pub(super) fn open(&mut self, kind: OpKind, from: PhysicalPage, at: PhysicalPage) -> Op {
        let (request, job) = (self.request, self.job);
        let site = self.scheduler.geometry.site_of(at.block);
        let (die, plane, spent) = (site.die, site.within_die as u8, Spent::default());
        let within_plane = from.block == at.block || site.blocks.contains(&from.block.0);
        self.scheduler.accounts.enter(request, job);
        Op {
            kind,
            plane,
            within_plane,
            queue: Queue::Ordinary,
            hastens: false,
            die,
            at,
            from,
            following: 0,
            waits: 0,
            request,
            job,
            spent,
            serial: 0,
            first_edge: NONE,
        }
    }

    #[inline(always)]
    pub(super) fn issue(
        &mut self,
        kind: OpKind,
        from: PhysicalPage,
        at: PhysicalPage,
        data: Data,
        after: &[OpId],
    ) -> OpId {
        if self.reserve.is_some() {
            return self.issue_by_reserve(kind, from, at, &data, after);
        }
        if self.preconditioning {
            if let Some(tracker) = &mut self.scheduler.tracker {
                tracker.apply_at_once(kind, from, at, &data);
            }
            return OpId::DONE;
        }
        if let (OpKind::Read(_), Some(loaded)) = (kind, self.awaited_entries()) {
            return self.read_once_mapped(kind, at, data, &[after, &[loaded]].concat());
        }
        let has_priority = matches!(kind, OpKind::Read(_)) && self.job == NONE && self.read_priority;
        let urgent = has_priority && after.iter().all(|&id| self.is_done(id));
        if urgent && self.scheduler.hazards.covers(at) {
            return self.read_ahead_of_changes(at, data);
        }
        self.enqueue(kind, [from, at], &data, after, urgent)
    }

    #[inline(always)]
    pub(super) fn enqueue(
        &mut self,
        kind: OpKind,
        [from, at]: [PhysicalPage; 2],
        data: &Data,
        after: &[OpId],
        urgent: bool,
    ) -> OpId {
        let (mut op, background) = (self.open(kind, from, at), self.job != NONE);
        let scheduler = &mut self.scheduler;
        if urgent {
            op.queue = Queue::Urgent;
        } else if !background && self.host_passes && !scheduler.hazards.is_in(Queue::Ordinary, &op) {
            op.queue = Queue::Host;
        }
        scheduler.hazards.enqueue(&op);
        if !matches!(kind, OpKind::Read(_)) {
            scheduler.hazards.add(at.block, scheduler.pages_of(&op), 1);
        }
        let die = &mut scheduler.dies[op.die.index()];
        op.spent = die.waiting_from(scheduler.now, Spent::default());
        let id = scheduler.graph.insert(op, after);
        if let Some(tracker) = &mut scheduler.tracker {
            tracker.issue(id.slot, kind, [from, at], *data, background);
        }
        die.backlog += 1;
        die.queues.backlog += u32::from(background && kind.programs());
        die.queues.of(op.queue).push_back(id.slot);
        if after.is_empty() || scheduler.graph.ops[id.slot].waits == 0 {
            die.wake(op.die, &mut scheduler.woken);
        } else if kind.programs() {
            self.awaited.resize_with(self.awaited.len().max(id.slot as usize + 1), Vec::new);
            after.clone_into(&mut self.awaited[id.slot as usize]);
        }
        if data.fresh_mask() != 0 {
            self.hold_flushes_for(id);
        }
        id
    }

    #[inline(always)]
    fn hold_flushes_for(&mut self, program: OpId) {
        while self.unflushed.front().is_some_and(|&oldest| self.scheduler.graph.is_done(oldest)) {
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
