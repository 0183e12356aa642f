//! Each plane's free blocks, for the FTLs that merge.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::die::PartialBlock;
use crate::drive::profile::DriveProfile;
use crate::drive::{Block, Flash, Outcome, Stop};

/// Planes are numbered as lanes, in the order that spreads neighbours over the channels.
pub struct Pool {
    /// The next to take is the one with the least key.
    free: Vec<BinaryHeap<Reverse<(u64, Block)>>>,
    /// Free blocks that a plane keeps. A merge needs one of them.
    pub reserve: usize,
    least_worn_first: bool,
    releases: u64,
}

fn reserve(profile: &DriveProfile) -> u32 {
    profile.gc_threshold_blocks(&profile.die).max(1)
}

impl Pool {
    /// The pages that fit in groups of `blocks`, with one block in each plane left over for updates.
    pub fn most_pages(profile: &DriveProfile, blocks: u32) -> u64 {
        let die = &profile.die;
        let usable = die.blocks.saturating_sub(profile.bad_blocks(die) + reserve(profile) + 1);
        u64::from(profile.planes()) * u64::from(usable / blocks * blocks * die.pages_per_block())
    }

    pub fn new(profile: &DriveProfile, flash: &Flash) -> Self {
        let (geometry, least_worn_first) = (flash.geometry(), profile.wear.dynamic);
        let lanes = geometry.stripe(0).into_iter().map(|plane| {
            let good = geometry.planes[plane.index()]
                .blocks
                .clone()
                .map(Block)
                .filter(|&block| !flash.wear().is_bad(block));
            good.map(|block| Reverse((if least_worn_first { 0 } else { u64::MAX }, block))).collect()
        });
        Self { free: lanes.collect(), reserve: reserve(profile) as usize, least_worn_first, releases: 0 }
    }

    pub fn lanes(&self) -> usize {
        self.free.len()
    }

    pub fn free_blocks(&self, lane: usize) -> usize {
        self.free[lane].len()
    }

    pub fn take(&mut self, lane: usize) -> Outcome<Block> {
        self.free[lane].pop().map(|Reverse((_, block))| block).ok_or(Stop::Full)
    }

    pub fn erase(&mut self, lane: usize, block: Block, flash: &mut Flash) {
        flash.erase(block, PartialBlock::WHOLE, &[]);
        self.releases += 1;
        let key =
            if self.least_worn_first { flash.wear().erases(block).into() } else { u64::MAX - self.releases };
        self.free[lane].push(Reverse((key, block)));
    }
}
