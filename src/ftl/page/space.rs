//! Free, open and full blocks, and the valid pages in each.
//!
//! A plane takes pages only up to a cap that leaves its reserve and its open blocks aside. So whenever it is
//! below its reserve, its full blocks hold at least a block of invalid pages, and GC always gains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::profile::drive::{DriveProfile, Victim};
use crate::ssd::{Block, Flash, Geometry, Outcome, PhysicalPage, PlaneId, Stop};

/// Set in a block's count unless it is full, so that the least count is the greedy victim.
const NOT_FULL: u16 = 1 << 14;

struct Plane {
    /// The next to open is the one with the least key.
    free: BinaryHeap<Reverse<(u64, Block)>>,
    /// Valid pages that it can still take.
    room: i64,
}

/// The blocks of the drive's first kind of die.
pub(crate) struct Space {
    geometry: Arc<Geometry>,
    planes: Vec<Plane>,
    counts: Vec<u16>,
    written: Vec<u16>,
    /// The value of `clock` when each block became full.
    filled_at: Vec<u64>,
    /// Counts blocks opened and freed.
    clock: u64,
    pages_per_block: u32,
    reserve: usize,
    least_reserve: usize,
    least_worn_first: bool,
    retired: bool,
}

/// The free blocks that GC needs to be sure of finishing, since a victim's pages may open a block in each stream.
fn least_reserve(open_blocks: u32) -> u32 {
    if open_blocks == 1 { 2 } else { open_blocks + 2 }
}

fn reserve(profile: &DriveProfile, open_blocks: u32) -> u32 {
    profile.gc_threshold_blocks(&profile.die).max(least_reserve(open_blocks))
}

fn plane_cap(profile: &DriveProfile, open_blocks: u32) -> u32 {
    let set_aside = profile.bad_blocks(&profile.die) + reserve(profile, open_blocks) + open_blocks;
    profile.die.blocks.saturating_sub(set_aside) * profile.die.pages_per_block()
}

impl Space {
    /// The most valid pages that a drive can hold under a placement with `open_blocks` in each plane.
    pub fn most_pages(profile: &DriveProfile, open_blocks: u32) -> u64 {
        let planes = profile.kinds().next().map_or(0, |(die, count)| count * die.planes);
        u64::from(planes) * u64::from(plane_cap(profile, open_blocks))
    }

    pub fn new(profile: &DriveProfile, flash: &Flash, open_blocks: u32) -> Self {
        let geometry = flash.geometry().clone();
        let (kind, room) = (&geometry.kinds[0], plane_cap(profile, open_blocks).into());
        let planes = kind.planes.clone().map(|plane| {
            let good = geometry.planes[plane as usize]
                .blocks
                .clone()
                .map(Block)
                .filter(|&b| !flash.wear().is_bad(b));
            let key = if profile.wear.dynamic { 0 } else { u64::MAX };
            Plane { free: good.map(|block| Reverse((key, block))).collect(), room }
        });
        Self {
            planes: planes.collect(),
            counts: vec![NOT_FULL; kind.blocks.len()],
            written: vec![0; kind.blocks.len()],
            filled_at: vec![0; kind.blocks.len()],
            clock: 0,
            pages_per_block: profile.die.pages_per_block(),
            reserve: reserve(profile, open_blocks) as usize,
            least_reserve: least_reserve(open_blocks) as usize,
            least_worn_first: profile.wear.dynamic,
            retired: false,
            geometry,
        }
    }

    #[inline]
    pub fn pages_per_block(&self) -> u32 {
        self.pages_per_block
    }

    #[inline]
    pub fn free_blocks(&self, plane: PlaneId) -> usize {
        self.planes[plane.index()].free.len()
    }

    #[inline]
    pub fn needs_gc(&self, plane: PlaneId) -> bool {
        self.free_blocks(plane) < self.reserve
    }

    /// The plane can take one more page from outside, and still finish its own GC.
    #[inline]
    pub fn has_room(&self, plane: PlaneId) -> bool {
        self.planes[plane.index()].room > 0 && self.free_blocks(plane) >= self.least_reserve
    }

    /// Why no space is left.
    pub fn stop(&self) -> Stop {
        if self.retired { Stop::WornOut } else { Stop::Full }
    }

    /// Takes a free block.
    pub fn open(&mut self, plane: PlaneId) -> Outcome<Block> {
        self.clock += 1;
        self.planes[plane.index()].free.pop().map(|free| free.0.1).ok_or(self.stop())
    }

    /// Pages of a block that are programmed, valid or not.
    #[inline]
    pub fn written(&self, block: Block) -> u32 {
        self.written[block.index()].into()
    }

    #[inline]
    pub fn valid(&self, block: Block) -> u32 {
        (self.counts[block.index()] & !NOT_FULL).into()
    }

    pub fn is_full(&self, block: Block) -> bool {
        self.counts[block.index()] < NOT_FULL
    }

    /// Takes the next page of an open block for valid data. With its last page, the block is full and GC may take it.
    #[inline]
    pub fn append(&mut self, block: Block) -> PhysicalPage {
        let at = block.page(self.written(block));
        self.add(block, 1);
        at
    }

    /// Takes a free block as full of valid data.
    pub fn fill_block(&mut self, plane: PlaneId) -> Outcome<Block> {
        let block = self.open(plane)?;
        self.add(block, self.pages_per_block as u16);
        Ok(block)
    }

    #[inline]
    fn add(&mut self, block: Block, pages: u16) {
        self.planes[self.geometry.plane_of(block).index()].room -= i64::from(pages);
        self.counts[block.index()] += pages;
        self.written[block.index()] += pages;
        if self.written(block) == self.pages_per_block {
            self.counts[block.index()] &= !NOT_FULL;
            self.filled_at[block.index()] = self.clock;
        }
    }

    #[inline]
    pub fn invalidate(&mut self, block: Block) {
        self.counts[block.index()] -= 1;
        self.planes[self.geometry.plane_of(block).index()].room += 1;
    }

    /// A full block with an invalid page, if the plane has one.
    pub fn victim(&self, plane: PlaneId, policy: Victim) -> Option<Block> {
        let first = self.geometry.planes[plane.index()].blocks.start;
        let counts = &self.counts[first as usize..self.geometry.planes[plane.index()].blocks.end as usize];
        let least = counts.iter().copied().min().filter(|&least| u32::from(least) < self.pages_per_block)?;
        if policy == Victim::Greedy || least == 0 {
            return counts.iter().position(|&count| count == least).map(|found| Block(first + found as u32));
        }
        let worth = |block: Block| {
            let age = self.clock - self.filled_at[block.index()] + 1;
            age as f64 * f64::from(self.pages_per_block - self.valid(block)) / f64::from(self.valid(block))
        };
        let candidates = (first..).zip(counts).filter(|&(_, &count)| u32::from(count) < self.pages_per_block);
        candidates
            .map(|(block, _)| (worth(Block(block)), Block(block)))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    /// Returns an empty, erased block to its plane.
    pub fn release(&mut self, block: Block, erases: u32) {
        (self.counts[block.index()], self.written[block.index()]) = (NOT_FULL, 0);
        self.clock += 1;
        let key = if self.least_worn_first { erases.into() } else { u64::MAX - self.clock };
        self.planes[self.geometry.plane_of(block).index()].free.push(Reverse((key, block)));
    }

    /// Takes an empty, worn block out of use.
    pub fn retire(&mut self, block: Block) {
        self.counts[block.index()] = NOT_FULL;
        self.planes[self.geometry.plane_of(block).index()].room -= i64::from(self.pages_per_block);
        self.retired = true;
    }
}
