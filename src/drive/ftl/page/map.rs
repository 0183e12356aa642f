//! The page map and its inverse, four bytes a page each.

use super::{Move, Shape};
use crate::drive::{Block, Geometry, LogicalPage, PhysicalPage, PlaneId};

pub(crate) struct PageMap {
    /// One more than the block above the page's bits. Zeros are then empty, and take no memory until written.
    locations: Vec<u32>,
    /// Who was last written to each page. It is valid only while `locations` agrees, which spares every
    /// overwrite a cache miss.
    owners: Vec<u32>,
    page_bits: u32,
    pages_per_block: usize,
    first_block: u32,
}

impl PageMap {
    /// A map of `items` to the slots of `shape`, which stand in for pages.
    pub fn new(geometry: &Geometry, shape: Shape, items: u32) -> Self {
        let blocks = &geometry.kinds[shape.kind].blocks;
        Self {
            locations: vec![0; items as usize],
            owners: vec![0; blocks.len() * shape.slots as usize],
            page_bits: shape.slots.next_power_of_two().ilog2(),
            pages_per_block: shape.slots as usize,
            first_block: blocks.start,
        }
    }

    /// What a controller would hold: the forward map.
    pub fn table_bytes(&self) -> usize {
        size_of_val(&*self.locations)
    }

    #[inline]
    fn pack(&self, at: PhysicalPage) -> u32 {
        ((at.block.0 - self.first_block) << self.page_bits | at.page) + 1
    }

    #[inline]
    fn first_owner(&self, block: Block) -> usize {
        (block.0 - self.first_block) as usize * self.pages_per_block
    }

    #[inline]
    pub fn entry(&self, page: LogicalPage) -> u32 {
        self.locations[page.index()]
    }

    #[inline]
    pub fn get(&self, page: LogicalPage) -> Option<PhysicalPage> {
        let packed = self.entry(page).checked_sub(1)?;
        Some(Block(self.first_block + (packed >> self.page_bits)).page(packed & ((1 << self.page_bits) - 1)))
    }

    #[inline]
    pub fn remove(&mut self, page: LogicalPage) -> Option<PhysicalPage> {
        let at = self.get(page)?;
        self.locations[page.index()] = 0;
        Some(at)
    }

    /// Maps a page, in place of any earlier mapping.
    #[inline]
    pub fn insert(&mut self, page: LogicalPage, at: PhysicalPage) {
        self.locations[page.index()] = self.pack(at);
        let place = self.first_owner(at.block) + at.page as usize;
        self.owners[place] = page.0;
    }

    /// Maps consecutive pages across `blocks` until they are full.
    pub fn insert_stripe(&mut self, first: LogicalPage, blocks: &[Block]) {
        let bottoms: Vec<u32> = blocks.iter().map(|block| self.pack(block.page(0))).collect();
        let rows = self.locations[first.index()..].chunks_exact_mut(blocks.len());
        for (row, page) in rows.take(self.pages_per_block).zip(0..) {
            row.iter_mut().zip(&bottoms).for_each(|(location, bottom)| *location = bottom + page);
        }
        for (block, owner) in blocks.iter().zip(first.0..) {
            let place = self.first_owner(*block);
            let owners = &mut self.owners[place..][..self.pages_per_block];
            owners.iter_mut().zip(0..).for_each(|(entry, page)| *entry = owner + page * blocks.len() as u32);
        }
    }

    /// The valid pages of a full block, in its order, each bound for `plane`.
    pub fn residents(&self, block: Block, plane: PlaneId) -> Vec<Move> {
        let owners = &self.owners[self.first_owner(block)..][..self.pages_per_block];
        let mut moves = Vec::with_capacity(owners.len());
        for (owners, first) in owners.chunks(64).zip((0..).step_by(64)) {
            // No branch and no store depends on a look-up, so their cache misses overlap.
            let bottom = self.pack(block.page(first));
            let mut valid = owners.iter().zip(0..).fold(0, |valid, (&owner, at)| {
                valid | u64::from(self.locations[owner as usize] == bottom + at) << at
            });
            while valid != 0 {
                let at = valid.trailing_zeros();
                moves.push(Move {
                    page: LogicalPage(owners[at as usize]),
                    from: block.page(first + at),
                    plane,
                });
                valid &= valid - 1;
            }
        }
        moves
    }
}
