//! Static wear levelling by a block erasing table (Chang, Hsieh and Kuo, DAC 2007).

use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::ftl::blocks::{BlockSet, Blocks};

/// One plane's table: which blocks were erased since it was reset, and how many erases there were.
pub(super) struct EraseTable {
    first: u32,
    erased: Vec<bool>,
    blocks_erased: u64,
    erases: u64,
    threshold: u64,
    cursor: usize,
}

impl EraseTable {
    /// One for each plane, or none without static wear levelling.
    pub fn for_planes(profile: &DriveConfig, blocks: &Blocks) -> Vec<Self> {
        let threshold = profile.wear.static_threshold.into();
        let planes = blocks.plane_sets().filter(|_| threshold > 0).map(|planes| blocks.sets_of(planes));
        planes
            .map(|sets| Self {
                first: sets.start,
                erased: vec![false; sets.len()],
                blocks_erased: 0,
                erases: 0,
                threshold,
                cursor: 0,
            })
            .collect()
    }

    pub fn record(&mut self, block: BlockSet) {
        self.erases += 1;
        self.blocks_erased +=
            u64::from(!std::mem::replace(&mut self.erased[(block.0 - self.first) as usize], true));
    }

    /// The next block to move, if erases have gathered on too few. When none is left to move, a new round begins.
    pub fn cold_block(&mut self, blocks: &Blocks, flash: &Flash) -> Option<BlockSet> {
        if self.erases < self.threshold * self.blocks_erased.max(1) || flash.is_preconditioning() {
            return None;
        }
        let block = |index: usize| BlockSet(self.first + index as u32);
        let is_cold = |&index: &usize| {
            !self.erased[index] && blocks.is_full(block(index)) && !blocks.is_worn(block(index), flash)
        };
        let Some(index) = (self.cursor..self.erased.len()).chain(0..self.cursor).find(is_cold) else {
            self.reset();
            return None;
        };
        self.cursor = index;
        Some(BlockSet(self.first + index as u32))
    }

    pub fn reset(&mut self) {
        self.erased.fill(false);
        (self.blocks_erased, self.erases) = (0, 0);
    }
}
