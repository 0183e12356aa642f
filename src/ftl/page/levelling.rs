//! Static wear levelling by a block erasing table (Chang, Hsieh and Kuo, DAC 2007).

/// One plane's table: which blocks were erased since it was reset, and how many erases there were.
pub(crate) struct EraseTable {
    erased: Vec<bool>,
    blocks_erased: u64,
    erases: u64,
    threshold: u64,
    cursor: usize,
}

impl EraseTable {
    pub fn new(blocks: u32, threshold: u32) -> Self {
        Self {
            erased: vec![false; blocks as usize],
            blocks_erased: 0,
            erases: 0,
            threshold: threshold.into(),
            cursor: 0,
        }
    }

    /// `block` counts from the plane's first.
    pub fn record(&mut self, block: u32) {
        self.erases += 1;
        self.blocks_erased += u64::from(!std::mem::replace(&mut self.erased[block as usize], true));
    }

    /// The next block to move, if erases have gathered on too few. When none is left to move, a new round begins.
    pub fn cold_block(&mut self, movable: impl Fn(u32) -> bool) -> Option<u32> {
        if self.erases < self.threshold * self.blocks_erased.max(1) {
            return None;
        }
        let mut in_turn = (self.cursor..self.erased.len()).chain(0..self.cursor);
        let Some(block) = in_turn.find(|&block| !self.erased[block] && movable(block as u32)) else {
            self.reset();
            return None;
        };
        self.cursor = block;
        Some(block as u32)
    }

    pub fn reset(&mut self) {
        self.erased.fill(false);
        (self.blocks_erased, self.erases) = (0, 0);
    }
}
