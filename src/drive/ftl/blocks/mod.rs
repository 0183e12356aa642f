//! Free, open and full blocks, and the valid data in each. Every FTL takes its blocks from here.
//!
//! A plane takes data only up to a cap that leaves its reserve and its open blocks aside. So whenever it is
//! below its reserve, its full blocks hold at least a block of invalid pages, and GC always gains.

mod allocator;
mod levelling;
mod map;
mod shape;
mod store;
pub(crate) mod stream;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

pub(crate) use self::allocator::Allocator;
pub(crate) use self::shape::{Shape, Streams};
pub(crate) use self::store::{Move, Store};
pub(crate) use self::stream::HostAndGc;
use crate::die::PartialBlock;
use crate::drive::config::{DriveConfig, Victim};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::{Outcome, Stop};
use crate::drive::media::index;
use crate::drive::media::{Block, DieId, PhysicalPage};

index!(
    /// Planes of one die that are written, collected and erased together. Neighbouring numbers are on different
    /// channels.
    PlaneSet
);
index!(
    /// A good block from each plane of a [`PlaneSet`].
    BlockSet
);

/// The place of one item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub set: BlockSet,
    pub index: u32,
}

/// Set in a block set's count unless it is full, so that the least count is the greedy victim.
const NOT_FULL: u32 = 1 << 30;

struct Planes {
    die: DieId,
    /// Never opened. They have the key of a new block.
    unused: Range<u32>,
    /// The next to open is the one with the least key.
    free: BinaryHeap<Reverse<(u64, BlockSet)>>,
    /// Free too, but opened only if no other is, as a program there would wait for the erase. Oldest first.
    erasing: VecDeque<(OpId, u64, BlockSet)>,
    /// Of all three.
    free_count: usize,
    /// Valid items that it can still take.
    room: i64,
}

/// The blocks of one kind of die.
pub(crate) struct Blocks {
    shape: Shape,
    planes: Vec<Planes>,
    /// Block sets in each plane set.
    depth: u32,
    /// 2⁶⁴ ÷ `depth`, rounded down from just below.
    per_depth: u64,
    /// By block set, then plane.
    members: Vec<Block>,
    counts: Vec<u32>,
    written: Vec<u32>,
    /// The value of `clock` when each block set became full.
    filled_at: Vec<u64>,
    /// Counts block sets opened and freed.
    clock: u64,
    reserve: usize,
    least_reserve: usize,
    least_worn_first: bool,
    retired: bool,
}

impl Blocks {
    pub fn new(profile: &DriveConfig, flash: &Flash, shape: Shape, streams: Streams) -> Self {
        let (geometry, die) = (flash.geometry(), &flash.geometry().kinds[shape.kind].profile);
        let (depth, width) = (profile.usable_blocks(die), shape.width as usize);
        let room = shape.cap(profile, streams) as i64;
        let (mut planes, mut members) = (Vec::new(), Vec::new());
        let mut firsts = geometry.stripe(shape.kind);
        firsts.retain(|plane| geometry.planes[plane.index()].within_die % shape.width == 0);
        for (first, number) in firsts.into_iter().zip(0..) {
            let (sites, start) = (&geometry.planes[first.index()..][..width], members.len());
            members.resize(start + depth as usize * width, Block(0));
            for (plane, site) in sites.iter().enumerate() {
                let good = site.blocks.clone().map(Block).filter(|&block| flash.wear().is_usable(block));
                good.enumerate().for_each(|(set, block)| members[start + set * width + plane] = block);
            }
            let (unused, (free, erasing)) = (number * depth..(number + 1) * depth, Default::default());
            planes.push(Planes {
                die: sites[0].die,
                unused,
                free,
                erasing,
                free_count: depth as usize,
                room,
            });
        }
        let sets = members.len() / width;
        Self {
            shape,
            planes,
            depth,
            per_depth: u64::MAX / u64::from(depth.max(1)),
            members,
            counts: vec![NOT_FULL; sets],
            written: vec![0; sets],
            filled_at: vec![0; sets],
            clock: 0,
            reserve: shape.reserve(profile, streams) as usize,
            least_reserve: streams.least_reserve() as usize,
            least_worn_first: profile.wear.dynamic,
            retired: false,
        }
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    #[inline]
    pub fn plane_sets(&self) -> impl ExactSizeIterator<Item = PlaneSet> + use<> {
        (0..self.planes.len() as u32).map(PlaneSet)
    }

    /// Block sets in all.
    pub fn sets(&self) -> usize {
        self.counts.len()
    }

    /// The numbers of a plane set's block sets.
    #[inline]
    fn sets_of(&self, planes: PlaneSet) -> Range<u32> {
        planes.0 * self.depth..(planes.0 + 1) * self.depth
    }

    /// Each copy asks three times, so it multiplies instead of dividing. That is exact for numbers of 32 bits.
    #[inline]
    pub fn planes_of(&self, set: BlockSet) -> PlaneSet {
        let planes = (((u128::from(set.0) + 1) * u128::from(self.per_depth)) >> 64) as u32;
        debug_assert_eq!(planes, set.0 / self.depth);
        PlaneSet(planes)
    }

    #[inline]
    pub fn die(&self, planes: PlaneSet) -> DieId {
        self.planes[planes.index()].die
    }

    #[inline]
    pub fn members(&self, set: BlockSet) -> &[Block] {
        &self.members[set.index() * self.shape.width as usize..][..self.shape.width as usize]
    }

    /// The set that this block is, where sets are one block wide.
    pub fn set_of(&self, planes: PlaneSet, block: Block) -> BlockSet {
        let sets = self.sets_of(planes);
        let members = &self.members[sets.start as usize..sets.end as usize];
        BlockSet(sets.start + members.partition_point(|&member| member < block) as u32)
    }

    /// A block set's pages go round its planes, so that the planes stay in step.
    #[inline(always)]
    pub fn page(&self, set: BlockSet, page: u32) -> PhysicalPage {
        let width = self.shape.width;
        self.members[(set.0 * width + (page & (width - 1))) as usize].page(page >> width.trailing_zeros())
    }

    /// The page that holds a slot.
    #[inline(always)]
    pub fn page_of(&self, slot: Slot) -> PhysicalPage {
        self.page(slot.set, slot.index >> self.shape.slots_per_page.trailing_zeros())
    }

    /// Free blocks in each of the planes.
    #[inline]
    pub fn free(&self, planes: PlaneSet) -> usize {
        self.planes[planes.index()].free_count
    }

    #[inline]
    pub fn needs_gc(&self, planes: PlaneSet) -> bool {
        self.free(planes) < self.reserve
    }

    /// The planes can take one more page from outside, and still finish their own GC.
    #[inline]
    pub fn has_room(&self, planes: PlaneSet) -> bool {
        self.room(planes) > 0 && self.free(planes) >= self.least_reserve
    }

    /// Valid items that the planes can still take.
    #[inline]
    pub fn room(&self, planes: PlaneSet) -> i64 {
        self.planes[planes.index()].room
    }

    /// Takes a free block set for a use outside the map, and the room for its items.
    pub fn lend(&mut self, planes: PlaneSet) -> Outcome<BlockSet> {
        self.planes[planes.index()].room -= i64::from(self.shape.slots());
        self.open(planes)
    }

    pub fn end_loan(&mut self, planes: PlaneSet) {
        self.planes[planes.index()].room += i64::from(self.shape.slots());
    }

    /// Why no space is left.
    pub fn stop(&self) -> Stop {
        if self.retired { Stop::WornOut } else { Stop::Full }
    }

    /// Takes a free block set.
    pub fn open(&mut self, planes: PlaneSet) -> Outcome<BlockSet> {
        self.clock += 1;
        let (new_key, stop) = (if self.least_worn_first { 0 } else { u64::MAX }, self.stop());
        let Planes { unused, free, erasing, free_count, .. } = &mut self.planes[planes.index()];
        let is_unused_first = free.peek().is_none_or(|first| (new_key, BlockSet(unused.start)) < first.0);
        let set = is_unused_first.then(|| unused.next()).flatten().map(BlockSet);
        let set = set.or_else(|| Some(free.pop()?.0.1)).or_else(|| Some(erasing.pop_front()?.2));
        set.inspect(|_| *free_count -= 1).ok_or(stop)
    }

    /// Takes note of the erases that have ended.
    #[inline]
    pub fn settle(&mut self, planes: PlaneSet, flash: &Flash) {
        let Planes { free, erasing, .. } = &mut self.planes[planes.index()];
        while let Some(&(_, key, set)) = erasing.front().filter(|first| flash.is_done(first.0)) {
            erasing.pop_front();
            free.push(Reverse((key, set)));
        }
    }

    /// Pages of a block set that are programmed, valid or not.
    #[inline]
    pub fn written(&self, set: BlockSet) -> u32 {
        self.written[set.index()]
    }

    /// Its valid slots.
    #[inline]
    pub fn valid(&self, set: BlockSet) -> u32 {
        self.counts[set.index()] & !NOT_FULL
    }

    #[inline]
    pub fn is_full(&self, set: BlockSet) -> bool {
        self.counts[set.index()] < NOT_FULL
    }

    /// Takes the next page of an open block set for valid data, and gives its first slot. With its last page, the set
    /// is full and GC may take it.
    #[inline(always)]
    pub fn append(&mut self, set: BlockSet) -> Slot {
        self.append_run(set, 1).0
    }

    /// The same for as many of `pages` as the set still has. Gives their count too.
    #[inline(always)]
    pub fn append_run(&mut self, set: BlockSet, pages: u32) -> (Slot, u32) {
        let slot = Slot { set, index: self.written(set) * self.shape.slots_per_page };
        let pages = pages.min(self.shape.pages - self.written(set));
        self.add(set, pages);
        (slot, pages)
    }

    /// Takes a free block set as full of valid data.
    fn fill(&mut self, planes: PlaneSet) -> Outcome<BlockSet> {
        self.open(planes).inspect(|&set| self.add(set, self.shape.pages))
    }

    #[inline(always)]
    fn add(&mut self, set: BlockSet, pages: u32) {
        let (planes, slots) = (self.planes_of(set), pages * self.shape.slots_per_page);
        self.planes[planes.index()].room -= i64::from(slots);
        self.counts[set.index()] += slots;
        self.written[set.index()] += pages;
        if self.written(set) == self.shape.pages {
            self.counts[set.index()] &= !NOT_FULL;
            self.filled_at[set.index()] = self.clock;
        }
    }

    /// One slot of the set no longer holds valid data.
    #[inline]
    pub fn invalidate(&mut self, set: BlockSet) {
        self.invalidate_many(set, 1);
    }

    #[inline(always)]
    fn invalidate_many(&mut self, set: BlockSet, slots: u32) {
        let planes = self.planes_of(set);
        self.counts[set.index()] -= slots;
        self.planes[planes.index()].room += i64::from(slots);
    }

    /// A full block set with an invalid slot, if the planes have one.
    fn victim(&self, planes: PlaneSet, policy: Victim) -> Option<BlockSet> {
        let (sets, slots) = (self.sets_of(planes), self.shape.slots());
        let counts = &self.counts[sets.start as usize..sets.end as usize];
        let least = counts.iter().copied().min().filter(|&least| least < slots)?;
        if policy == Victim::Greedy || least == 0 {
            return counts
                .iter()
                .position(|&count| count == least)
                .map(|found| BlockSet(sets.start + found as u32));
        }
        let worth = |set: BlockSet| {
            let age = self.clock - self.filled_at[set.index()] + 1;
            age as f64 * f64::from(slots - self.valid(set)) / f64::from(self.valid(set))
        };
        let candidates = sets.map(BlockSet).filter(|set| self.counts[set.index()] < slots);
        candidates.map(|set| (worth(set), set)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Erases an empty block set, and returns it to its planes.
    pub fn erase(&mut self, set: BlockSet, after: &[OpId], flash: &mut Flash) {
        let erase = self
            .members(set)
            .iter()
            .fold(OpId::DONE, |_, &block| flash.erase(block, PartialBlock::WHOLE, after));
        (self.counts[set.index()], self.written[set.index()]) = (NOT_FULL, 0);
        self.clock += 1;
        let (planes, erases) = (self.planes_of(set), flash.wear().erases(self.members(set)[0]));
        let key = if self.least_worn_first { erases.into() } else { u64::MAX - self.clock };
        self.planes[planes.index()].erasing.push_back((erase, key, set));
        self.planes[planes.index()].free_count += 1;
        self.settle(planes, flash);
    }

    fn is_worn(&self, set: BlockSet, flash: &Flash) -> bool {
        self.members(set).iter().any(|&block| flash.wear().is_worn(block))
    }

    /// Takes an empty block set out of use.
    fn retire(&mut self, set: BlockSet) {
        let planes = self.planes_of(set);
        self.counts[set.index()] = NOT_FULL;
        self.planes[planes.index()].room -= i64::from(self.shape.slots());
        self.retired = true;
    }
}
