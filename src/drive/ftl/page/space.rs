//! Free, open and full blocks, and the valid pages in each.
//!
//! A plane takes pages only up to a cap that leaves its reserve and its open blocks aside. So whenever it is
//! below its reserve, its full blocks hold at least a block of invalid pages, and GC always gains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::drive::profile::{DriveProfile, Victim};
use crate::drive::{Block, Flash, Geometry, Outcome, PhysicalPage, PlaneId, Stop};
use crate::profile::DieProfile;

/// Set in a block's count unless it is full, so that the least count is the greedy victim.
const NOT_FULL: u16 = 1 << 15;

struct Plane {
    /// The next to open is the one with the least key.
    free: BinaryHeap<Reverse<(u64, Block)>>,
    /// Valid pages that it can still take.
    room: i64,
}

/// The blocks of one kind of die.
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

/// What a [`Space`] counts in the blocks of one kind of die. A slot is a page, unless an FTL maps something else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub kind: usize,
    /// In a block.
    pub slots: u32,
    /// A block with no more valid slots than this is worth collecting.
    pub usable: u32,
}

impl Shape {
    pub fn pages(profile: &DriveProfile, kind: usize) -> Self {
        let slots = Self { kind, slots: 0, usable: 0 }.die(profile).pages_per_block();
        Self { kind, slots, usable: slots }
    }

    fn die(self, profile: &DriveProfile) -> &DieProfile {
        profile.kinds().nth(self.kind).map_or(&profile.die, |(die, _)| die)
    }
}

fn reserve(profile: &DriveProfile, shape: Shape, open_blocks: u32) -> u32 {
    profile.gc_threshold_blocks(shape.die(profile)).max(least_reserve(open_blocks))
}

impl Space {
    /// The most valid slots that a plane can hold under a placement with `open_blocks` in it.
    pub fn plane_cap(profile: &DriveProfile, shape: Shape, open_blocks: u32) -> u32 {
        let die = shape.die(profile);
        die.blocks
            .saturating_sub(profile.bad_blocks(die) + reserve(profile, shape, open_blocks) + open_blocks)
            * shape.usable
    }

    /// The same for a whole drive, in pages.
    pub fn most_pages(profile: &DriveProfile, open_blocks: u32) -> u64 {
        u64::from(profile.planes())
            * u64::from(Self::plane_cap(profile, Shape::pages(profile, 0), open_blocks))
    }

    pub fn new(profile: &DriveProfile, flash: &Flash, shape: Shape, open_blocks: u32) -> Self {
        let geometry = flash.geometry().clone();
        let (own, room) =
            (&geometry.kinds[shape.kind].blocks, Self::plane_cap(profile, shape, open_blocks).into());
        let key = if profile.wear.dynamic { 0 } else { u64::MAX };
        let planes = geometry.planes.iter().map(|plane| {
            let good = plane
                .blocks
                .clone()
                .filter(|block| own.contains(block))
                .map(Block)
                .filter(|&block| !flash.wear().is_bad(block));
            Plane { free: good.map(|block| Reverse((key, block))).collect(), room }
        });
        let blocks = geometry.blocks() as usize;
        Self {
            planes: planes.collect(),
            counts: vec![NOT_FULL; blocks],
            written: vec![0; blocks],
            filled_at: vec![0; blocks],
            clock: 0,
            pages_per_block: shape.slots,
            reserve: reserve(profile, shape, open_blocks) as usize,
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

    /// Valid pages that the plane can still take.
    #[inline]
    pub fn room(&self, plane: PlaneId) -> i64 {
        self.planes[plane.index()].room
    }

    /// Takes a free block, and the room for its pages.
    pub fn lend(&mut self, plane: PlaneId) -> Outcome<Block> {
        self.planes[plane.index()].room -= i64::from(self.pages_per_block);
        self.open(plane)
    }

    pub fn end_loan(&mut self, plane: PlaneId) {
        self.planes[plane.index()].room += i64::from(self.pages_per_block);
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
    #[inline(always)]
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

    #[inline(always)]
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
