//! Static wear levelling by a block erasing table (Chang, Hsieh and Kuo, DAC 2007).

use super::Space;
use crate::drive::profile::DriveProfile;
use crate::drive::{Block, Flash, Geometry};

/// One plane's table: which blocks were erased since it was reset, and how many erases there were.
pub(crate) struct EraseTable {
    first: u32,
    erased: Vec<bool>,
    blocks_erased: u64,
    erases: u64,
    threshold: u64,
    cursor: usize,
}

impl EraseTable {
    /// One for each plane, or none without static wear levelling.
    pub fn for_planes(profile: &DriveProfile, geometry: &Geometry) -> Vec<Self> {
        let threshold = profile.wear.static_threshold.into();
        let planes = geometry.planes.iter().filter(|_| threshold > 0).map(|plane| &plane.blocks);
        planes
            .map(|blocks| Self {
                first: blocks.start,
                erased: vec![false; blocks.len()],
                blocks_erased: 0,
                erases: 0,
                threshold,
                cursor: 0,
            })
            .collect()
    }

    pub fn record(&mut self, block: Block) {
        self.erases += 1;
        self.blocks_erased +=
            u64::from(!std::mem::replace(&mut self.erased[(block.0 - self.first) as usize], true));
    }

    /// The next block to move, if erases have gathered on too few. When none is left to move, a new round begins.
    pub fn cold_block(&mut self, space: &Space, flash: &Flash) -> Option<Block> {
        if self.erases < self.threshold * self.blocks_erased.max(1) || flash.is_preconditioning() {
            return None;
        }
        let block = |index: usize| Block(self.first + index as u32);
        let is_cold = |&index: &usize| {
            !self.erased[index] && space.is_full(block(index)) && !flash.wear().is_worn(block(index))
        };
        let Some(index) = (self.cursor..self.erased.len()).chain(0..self.cursor).find(is_cold) else {
            self.reset();
            return None;
        };
        self.cursor = index;
        Some(Block(self.first + index as u32))
    }

    pub fn reset(&mut self) {
        self.erased.fill(false);
        (self.blocks_erased, self.erases) = (0, 0);
    }
}
