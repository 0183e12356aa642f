//! The page map and its inverse, four bytes a page each.

use super::Move;
use crate::ssd::{Block, Geometry, LogicalPage, PhysicalPage, PlaneId};

/// Entries are one more than their value. A table of zeros is then empty, and takes no memory until it is written.
pub(crate) struct PageMap {
    /// The block above the page's bits.
    locations: Vec<u32>,
    /// Who was last written to each page. It is valid only while `locations` agrees, which spares every
    /// overwrite a cache miss.
    owners: Vec<u32>,
    page_bits: u32,
    pages_per_block: usize,
}

impl PageMap {
    pub fn new(geometry: &Geometry) -> Self {
        let kind = &geometry.kinds[0];
        let pages_per_block = kind.profile.pages_per_block() as usize;
        Self {
            locations: vec![0; geometry.logical_pages as usize],
            owners: vec![0; kind.blocks.len() * pages_per_block],
            page_bits: kind.profile.page_bits(),
            pages_per_block,
        }
    }

    /// What a controller would hold: the forward map.
    pub fn table_bytes(&self) -> usize {
        size_of_val(&*self.locations)
    }

    #[inline]
    fn pack(&self, at: PhysicalPage) -> u32 {
        (at.block.0 << self.page_bits | at.page) + 1
    }

    #[inline]
    fn owner(&mut self, at: PhysicalPage) -> &mut u32 {
        &mut self.owners[at.block.index() * self.pages_per_block + at.page as usize]
    }

    #[inline]
    pub fn entry(&self, page: LogicalPage) -> u32 {
        self.locations[page.index()]
    }

    #[inline]
    pub fn get(&self, page: LogicalPage) -> Option<PhysicalPage> {
        let packed = self.entry(page).checked_sub(1)?;
        Some(Block(packed >> self.page_bits).page(packed & ((1 << self.page_bits) - 1)))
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
        *self.owner(at) = page.0 + 1;
    }

    /// Maps consecutive pages across `blocks` until they are full.
    pub fn insert_stripe(&mut self, first: LogicalPage, blocks: &[Block]) {
        let bottoms: Vec<u32> = blocks.iter().map(|block| self.pack(block.page(0))).collect();
        let rows = self.locations[first.index()..].chunks_exact_mut(blocks.len());
        for (row, page) in rows.take(self.pages_per_block).zip(0..) {
            row.iter_mut().zip(&bottoms).for_each(|(location, bottom)| *location = bottom + page);
        }
        for (block, owner) in blocks.iter().zip(first.0 + 1..) {
            let owners = &mut self.owners[block.index() * self.pages_per_block..][..self.pages_per_block];
            owners.iter_mut().zip(0..).for_each(|(entry, page)| *entry = owner + page * blocks.len() as u32);
        }
    }

    /// The valid pages of a full block, in its order, each bound for `plane`.
    pub fn residents(&self, block: Block, plane: PlaneId) -> Vec<Move> {
        let owners = &self.owners[block.index() * self.pages_per_block..][..self.pages_per_block];
        // No branch depends on a look-up, so their cache misses overlap.
        let mut moves = vec![Move::default(); owners.len()];
        let mut count = 0;
        for (&owner, from) in owners.iter().zip((0..).map(|page| block.page(page))) {
            moves[count] = Move { page: LogicalPage(owner - 1), from, plane };
            count += usize::from(self.locations[owner as usize - 1] == self.pack(from));
        }
        moves.truncate(count);
        moves
    }
}
