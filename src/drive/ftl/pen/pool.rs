//! The store of blocks as the FTLs that merge use it: a block at a time, with counts and a reserve of their own.

use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{Blocks, PlaneSet, Shape, Streams};
use crate::drive::media::Block;

pub struct Pool {
    blocks: Blocks,
    /// Free blocks that a plane keeps. A merge needs one of them.
    pub reserve: usize,
}

fn reserve(profile: &DriveConfig) -> u32 {
    profile.gc_threshold_blocks(&profile.die).max(1)
}

impl Pool {
    /// The pages that fit in groups of `blocks`, with one block in each plane left over for updates.
    pub fn most_pages(profile: &DriveConfig, blocks: u32) -> u64 {
        let die = &profile.die;
        let usable = profile.usable_blocks(die).saturating_sub(reserve(profile) + 1);
        u64::from(profile.planes()) * u64::from(usable / blocks * blocks * die.pages_per_block())
    }

    pub fn new(profile: &DriveConfig, flash: &Flash) -> Self {
        let blocks = Blocks::new(profile, flash, Shape::plain(profile, 0), Streams::ONE);
        Self { blocks, reserve: reserve(profile) as usize }
    }

    /// They are numbered in the order that spreads neighbours over the channels.
    pub fn planes(&self) -> usize {
        self.blocks.plane_sets().len()
    }

    pub fn free_blocks(&self, plane: usize) -> usize {
        self.blocks.free(PlaneSet(plane as u32))
    }

    /// Free blocks beyond the reserves, in all planes.
    pub fn spare_blocks(&self) -> usize {
        (0..self.planes()).map(|plane| self.free_blocks(plane).saturating_sub(self.reserve)).sum()
    }

    /// Takes note of the erases that have ended.
    pub fn settle(&mut self, plane: usize, flash: &Flash) {
        self.blocks.settle(PlaneSet(plane as u32), flash);
    }

    pub fn take(&mut self, plane: usize) -> Outcome<Block> {
        self.blocks.open(PlaneSet(plane as u32)).map(|set| self.blocks.members(set)[0])
    }

    pub fn erase(&mut self, plane: usize, block: Block, flash: &mut Flash) {
        self.blocks.erase(self.blocks.set_of(PlaneSet(plane as u32), block), &[], flash);
    }
}
