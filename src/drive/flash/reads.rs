//! Where a host's read gets its data, when that is not simply the page that the FTL names.

use super::die::Stage;
use super::graph::{NONE, Op};
use super::queues::Queue;
use super::scheduler::Scheduler;
use crate::base::units::Nanos;
use crate::drive::config::UnwrittenReads;
use crate::drive::flash::{Flash, OpId};
use crate::drive::media::{Block, Data, Extent, Grain, GrainMask, LogicalPage, OpKind, PhysicalPage};

/// Where the data of a page is now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// In this page, which nothing earlier will change.
    Page(PhysicalPage),
    /// With the program in this slot, once that has all that it waits for.
    Program(u32),
    /// Nowhere: the page is to be erased.
    Erased,
}

impl Scheduler {
    /// Follows a page back through the die's operations that are not complete, from place `ordinary` of that queue.
    fn source_of(&self, mut at: PhysicalPage, ordinary: usize) -> Source {
        let die = &self.dies[self.geometry.site_of(at.block).die.index()];
        let running = [
            die.next.as_ref(),
            (die.stage != Stage::Idle).then_some(&die.batch),
            die.suspended.as_ref().map(|it| &it.batch),
        ];
        let queued = die.queues.ordinary.iter().take(ordinary).rev().chain(die.queues.host.iter().rev());
        for &slot in queued.chain(running.into_iter().flatten().flat_map(|batch| batch.slots())) {
            let op = &self.graph.ops[slot];
            match op.kind {
                _ if op.following != 0 && op.at != at => at = op.later_source(at).unwrap_or(at),
                _ if op.at == at && op.from != at => at = op.from,
                OpKind::Program | OpKind::Subpage(_) if op.at == at => return Source::Program(slot),
                OpKind::Erase(_) if op.at.block == at.block && self.pages_of(op).contains(&at.page) => {
                    return Source::Erased;
                }
                _ => {}
            }
        }
        Source::Page(at)
    }

    /// The pages of its block that an operation works on.
    #[inline(always)]
    pub(super) fn pages_of(&self, op: &Op) -> std::ops::Range<u32> {
        match op.kind {
            OpKind::Erase(part) => part.span(self.geometry.kind_of(op.at.block).profile.pages_per_block()),
            _ => op.at.page..op.at.page + 1,
        }
    }

    /// Hastens the reads that waited for a die's batch, which is now complete.
    #[inline(never)]
    pub(super) fn hasten_released(&mut self, index: usize) {
        let stage = std::mem::replace(&mut self.dies[index].stage, Stage::Idle);
        std::mem::take(&mut self.to_hasten).into_iter().for_each(|slot| self.hasten(slot));
        self.dies[index].stage = stage;
    }

    /// Gives a read in the ordinary queue priority, if it needs nothing that is queued before it.
    fn hasten(&mut self, slot: u32) {
        let op = self.graph.ops[slot];
        if !matches!(op.kind, OpKind::Read(_)) || op.queue != Queue::Ordinary || op.waits > 0 {
            return;
        }
        let place = self.dies[op.die.index()].queues.ordinary.iter().position(|&queued| queued == slot);
        if let Some(place) = place.filter(|&place| self.source_of(op.at, place) == Source::Page(op.at)) {
            self.hazards.dequeue(&op);
            self.graph.ops[slot].queue = Queue::Urgent;
            let queues = &mut self.dies[op.die.index()].queues;
            queues.ordinary.remove(place);
            queues.urgent.push_back(slot);
            self.dies[op.die.index()].wake(op.die, &mut self.woken);
        }
    }
}

impl Flash {
    /// A read with priority, of a page that may have a change queued. It never waits for that change: the data is
    /// still where a copy will take it from, or is in the controller on its way to a program.
    #[inline(never)]
    pub(super) fn read_ahead_of_changes(&mut self, at: PhysicalPage, data: Data) -> OpId {
        let kind = OpKind::Read(data.present());
        let slot = match self.scheduler.source_of(at, usize::MAX) {
            Source::Page(from) => return self.enqueue(kind, [from; 2], &data, &[], true),
            Source::Erased => return self.enqueue(kind, [at; 2], &data, &[], false),
            Source::Program(slot) => slot,
        };
        self.scheduler.accounts.recorder.flash.forwarded_reads += 1;
        self.access_buffer();
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.forward(slot, data, Nanos(self.scheduler.now));
        }
        if self.scheduler.graph.ops[slot].waits == 0 {
            return OpId::DONE;
        }
        let mut awaited = self.awaited[slot as usize].clone();
        awaited.retain(|&id| !self.is_done(id));
        awaited.iter().for_each(|id| self.scheduler.hasten(id.slot));
        self.join(&awaited)
    }

    /// The current request reads these grains of a logical page, and the FTL has no place for them.
    pub fn read_unwritten(&mut self, page: LogicalPage, mask: GrainMask) {
        let mask = mask & !self.trimmed.get(page);
        if mask == 0 || self.request == NONE {
            return;
        }
        self.scheduler.accounts.requests[self.request].unwritten = true;
        if self.unwritten_reads == UnwrittenReads::Flash {
            let at = self.earlier_place(page);
            let urgent = self.read_priority && !self.scheduler.hazards.covers(at);
            let read = match self.awaited_entries() {
                Some(loaded) => self.read_once_mapped(OpKind::Read(mask), at, Data::default(), &[loaded]),
                None => self.enqueue(OpKind::Read(mask), [at; 2], &Data::default(), &[], urgent),
            };
            if let Some(decoder) = self.scheduler.decoder.as_mut().filter(|_| self.scheduler.times[0].errs) {
                decoder.stand_ins.insert(read.slot);
            }
        }
    }

    /// Where a fill in order would have put a page. Any good block of that plane takes the same time to read.
    fn earlier_place(&self, page: LogicalPage) -> PhysicalPage {
        let (geometry, kind) = (self.geometry(), &self.geometry().kinds[0]);
        let (dies, planes) = (kind.dies.len() as u32, kind.profile.planes);
        let (die, on_die) = (page.0 % dies, page.0 / dies);
        let blocks = geometry.planes[(die * planes + on_die % planes) as usize].blocks.clone().map(Block);
        let mut good = blocks.filter(|&block| !self.wear.is_bad(block));
        let still = good.clone().find(|&block| !self.scheduler.hazards.is_changing(block));
        let block = still.or_else(|| good.next()).expect("every FTL needs a good block in each plane");
        block.page(on_die / planes % kind.profile.pages_per_block())
    }

    /// What is trimmed holds nothing, even if it was written before the trace began.
    pub(super) fn note_trim(&mut self, extent: Extent) {
        let (grain_bytes, grains) = (self.geometry().grain_bytes, self.geometry().page_grains());
        for grain in extent.covered(grain_bytes) {
            let (page, position) = Grain(grain).place_in(grains);
            *self.trimmed.at(LogicalPage(page)) |= 1 << position;
        }
    }
}
