//! A log of equal items on one kind of die, for the FTLs whose item is not a page. It keeps the map and the
//! free space as `page` does, with a block's slots in place of its pages. Its owner moves the data.

use super::page::{Allocator, EraseTable, Move, OneStream, PageMap, Shape, Space};
use crate::die::PartialBlock;
use crate::drive::profile::{DriveProfile, Victim};
use crate::drive::{Block, Cause, Flash, LogicalPage, OpId, Outcome, PhysicalPage, PlaneId};

pub(crate) struct Region {
    map: PageMap,
    space: Space,
    allocator: Allocator,
    open: OneStream,
    victim: Victim,
    erase_tables: Vec<EraseTable>,
    shape: Shape,
    lanes: Vec<PlaneId>,
    /// Items that it holds.
    pub valid: u64,
}

impl Region {
    /// `lanes` are the planes that it writes to, in the order to take them.
    pub fn new(profile: &DriveProfile, flash: &Flash, shape: Shape, lanes: Vec<PlaneId>, items: u32) -> Self {
        let geometry = flash.geometry();
        Self {
            map: PageMap::new(geometry, shape, items),
            space: Space::new(profile, flash, shape, 1),
            allocator: Allocator::new(profile.controller.allocation, geometry, &lanes),
            open: OneStream::new(flash),
            victim: profile.gc.victim,
            erase_tables: EraseTable::for_planes(profile, geometry),
            shape,
            lanes,
            valid: 0,
        }
    }

    pub fn map(&self) -> &PageMap {
        &self.map
    }

    /// The block, and the slot in place of a page.
    #[inline]
    pub fn locate(&self, item: u32) -> Option<PhysicalPage> {
        self.map.get(LogicalPage(item))
    }

    #[inline]
    pub fn remove(&mut self, item: u32) -> Option<PhysicalPage> {
        let old = self.map.remove(LogicalPage(item))?;
        self.space.invalidate(old.block);
        self.valid -= 1;
        Some(old)
    }

    /// Items that it can still take.
    pub fn room(&self) -> i64 {
        self.lanes.iter().map(|&lane| self.space.room(lane).max(0)).sum()
    }

    /// The lane for the next write.
    #[inline]
    pub fn choose(&mut self, item: u32, flash: &Flash) -> Outcome<PlaneId> {
        self.allocator.choose(LogicalPage(item), &self.space, flash).ok_or_else(|| self.space.stop())
    }

    /// Takes the lane's next slot for an item that has none, or for padding.
    #[inline]
    pub fn append(&mut self, item: Option<u32>, lane: PlaneId) -> Outcome<PhysicalPage> {
        let at = self.open.append(lane, &mut self.space)?;
        match item {
            Some(item) => self.map.insert(LogicalPage(item), at),
            None => self.space.invalidate(at.block),
        }
        self.valid += u64::from(item.is_some());
        Ok(at)
    }

    /// Fills a block of every lane at a time with the items below `end`, dealt over the lanes `run` at once.
    /// `preload` gets each block with its first item and the step between its runs. Gives the items filled.
    pub fn fill(&mut self, end: u32, run: u32, mut preload: impl FnMut(Block, u32, u32)) -> Outcome<u32> {
        let (step, row) = (self.lanes.len() as u32 * run, self.lanes.len() as u32 * self.shape.slots);
        // A lane's room counts only the usable slots, so the last row may not fit whole.
        let end = end.min(self.room() as u32);
        for first in (0..end / row).map(|index| index * row) {
            for (&lane, first) in self.lanes.iter().zip((first..).step_by(run as usize)) {
                let block = self.space.fill_block(lane)?;
                for slot in 0..self.shape.slots {
                    self.map.insert(LogicalPage(first + slot / run * step + slot % run), block.page(slot));
                }
                preload(block, first, step);
            }
        }
        self.valid += u64::from(end - end % row);
        Ok(end - end % row)
    }

    /// The next block that GC or wear levelling must empty, with its items and their slots.
    #[inline]
    pub fn next_to_empty(&mut self, lane: PlaneId, flash: &Flash) -> Option<(Block, Cause, Vec<Move>)> {
        let (block, cause) = if self.space.needs_gc(lane) {
            // With too few invalid slots, padding would use up all that GC gains.
            let chosen = self
                .space
                .victim(lane, self.victim)
                .filter(|&block| self.space.valid(block) <= self.shape.usable);
            (chosen.or_else(|| self.space.victim(lane, Victim::Greedy))?, Cause::Gc)
        } else {
            (self.erase_tables.get_mut(lane.index())?.cold_block(&self.space, flash)?, Cause::Levelling)
        };
        Some((block, cause, self.map.residents(block, lane)))
    }

    /// Erases an empty block, or retires it if it is worn. Says whether it erased.
    pub fn erase(&mut self, lane: PlaneId, block: Block, after: &[OpId], flash: &mut Flash) -> bool {
        if flash.wear().is_worn(block) {
            self.space.retire(block);
            return false;
        }
        flash.erase(block, PartialBlock::WHOLE, after);
        self.space.release(block, flash.wear().erases(block));
        self.erase_tables.get_mut(lane.index()).into_iter().for_each(|table| table.record(block));
        true
    }

    pub fn reset_statistics(&mut self) {
        self.erase_tables.iter_mut().for_each(EraseTable::reset);
    }
}
