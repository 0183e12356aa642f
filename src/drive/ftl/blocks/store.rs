//! Equal items, logged on one kind of die: their map, the choice of planes, and the collector. Its owner moves the data.

use super::allocator::Allocator;
use super::levelling::EraseTable;
use super::map::Map;
use crate::drive::config::{DriveConfig, Victim};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{BlockSet, Blocks, PlaneSet, Shape, Slot, Streams};
use crate::drive::media::Block;
use crate::drive::stats::Cause;

/// A valid item of a victim, and the planes that it is bound for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Move {
    pub item: u32,
    pub from: Slot,
    pub to: PlaneSet,
}

pub(crate) struct Store {
    pub blocks: Blocks,
    map: Map,
    allocator: Allocator,
    victim: Victim,
    idle_reserve: usize,
    /// One for each plane set, or none without static wear levelling.
    erase_tables: Vec<EraseTable>,
    /// Items that it holds.
    pub valid: u64,
}

impl Store {
    /// One program takes `stripe` of the shape's pages.
    pub fn new(
        profile: &DriveConfig,
        flash: &Flash,
        shape: Shape,
        streams: Streams,
        stripe: u32,
        items: u32,
    ) -> Self {
        let blocks = Blocks::new(profile, flash, shape, streams);
        Self {
            map: Map::new(&blocks, items),
            allocator: Allocator::new(profile.controller.allocation, &blocks, stripe),
            victim: profile.gc.victim,
            idle_reserve: shape.idle_reserve(profile) as usize,
            erase_tables: EraseTable::for_planes(profile, &blocks),
            blocks,
            valid: 0,
        }
    }

    pub fn mapping_bytes(&self) -> usize {
        self.map.table_bytes()
    }

    /// For [`Ftl::warm`](crate::drive::ftl::Ftl::warm).
    #[inline]
    pub fn warm(&self, item: u32) -> u32 {
        self.map.warm(item)
    }

    #[inline]
    pub fn locate(&self, item: u32) -> Option<Slot> {
        self.map.get(item)
    }

    #[inline(always)]
    pub fn remove(&mut self, item: u32) -> Option<Slot> {
        self.map.remove(item).inspect(|&old| self.vacate(old))
    }

    /// The item in this slot is about to get another. That spares GC a second look-up.
    #[inline]
    pub fn vacate(&mut self, slot: Slot) {
        self.blocks.invalidate(slot.set);
        self.valid -= 1;
    }

    /// Gives an item a slot that was just appended.
    #[inline]
    pub fn insert(&mut self, item: u32, slot: Slot) {
        self.map.insert(item, slot);
        self.valid += 1;
    }

    /// Moves items of one victim to the slots from `first` on, which were just appended.
    pub fn move_run(&mut self, victim: BlockSet, moves: &[Move], first: Slot) {
        self.blocks.invalidate_many(victim, moves.len() as u32);
        for (moved, index) in moves.iter().zip(first.index..) {
            self.map.insert(moved.item, Slot { index, ..first });
        }
    }

    /// Items that it can still take.
    pub fn room(&self) -> i64 {
        self.blocks.plane_sets().map(|planes| self.blocks.room(planes).max(0)).sum()
    }

    /// The planes for the host's next write. Static allocation goes by `address`.
    #[inline(always)]
    pub fn choose(&mut self, address: u32, flash: &Flash) -> Outcome<PlaneSet> {
        self.allocator.choose(address, &mut self.blocks, flash)
    }

    /// Fills a block set of every plane set at a time with the items below `end`, a page to each in turn. `preload`
    /// gets each set's blocks with its first item, and the step between its pages. Gives the items filled.
    pub fn fill(&mut self, end: u32, mut preload: impl FnMut(&[Block], u32, u32)) -> Outcome<u32> {
        let (shape, count) = (self.blocks.shape(), self.blocks.plane_sets().len() as u32);
        let (run, row) = (shape.slots_per_page, u64::from(count) * u64::from(shape.slots()));
        // The room counts only the usable slots, so the last row may not fit whole.
        let end = (u64::from(end).min(self.room() as u64) / row * row) as u32;
        for first in (0..end).step_by(row as usize) {
            let sets = self
                .blocks
                .plane_sets()
                .map(|planes| self.blocks.fill(planes))
                .collect::<Outcome<Vec<_>>>()?;
            self.map.fill_row(&sets);
            for (&set, first) in sets.iter().zip((first..).step_by(run as usize)) {
                preload(self.blocks.members(set), first, count * run);
            }
        }
        self.valid += u64::from(end);
        Ok(end)
    }

    /// The next block set that GC or wear levelling must empty, with its items.
    #[inline]
    pub fn next_to_empty(&mut self, planes: PlaneSet, flash: &Flash) -> Option<(BlockSet, Cause, Vec<Move>)> {
        let blocks = &self.blocks;
        let (set, cause) = if blocks.needs_gc(planes) {
            // With too few invalid slots, padding would use up all that GC gains.
            let chosen = blocks
                .victim(planes, self.victim)
                .filter(|&set| blocks.valid(set) <= blocks.shape().usable());
            (chosen.or_else(|| blocks.victim(planes, Victim::Greedy))?, Cause::Gc)
        } else {
            (self.erase_tables.get_mut(planes.index())?.cold_block(blocks, flash)?, Cause::Levelling)
        };
        Some((set, cause, self.residents(set)))
    }

    /// The block set that GC would take in idle time. One that is nearly all valid is left until it is needed.
    pub fn idle_victim(&self, planes: PlaneSet) -> Option<BlockSet> {
        let (blocks, shape) = (&self.blocks, self.blocks.shape());
        let is_wanted = (1..self.idle_reserve).contains(&blocks.free(planes));
        let victim = is_wanted.then(|| blocks.victim(planes, self.victim)).flatten();
        victim.filter(|&set| blocks.valid(set) <= shape.usable().min(shape.slots() / 8 * 7))
    }

    /// The valid items of a full block set, in its order.
    pub fn residents(&self, set: BlockSet) -> Vec<Move> {
        self.map.residents(set, self.blocks.planes_of(set))
    }

    /// Erases an empty block set, or retires it if it is worn. Says whether it erased.
    pub fn recycle(&mut self, set: BlockSet, after: &[OpId], flash: &mut Flash) -> bool {
        if self.blocks.is_worn(set, flash) {
            self.blocks.retire(set);
            return false;
        }
        self.blocks.erase(set, after, flash);
        self.erase_tables
            .get_mut(self.blocks.planes_of(set).index())
            .into_iter()
            .for_each(|table| table.record(set));
        true
    }

    pub fn reset_statistics(&mut self) {
        self.erase_tables.iter_mut().for_each(EraseTable::reset);
    }
}
