//! The parts of a block that a partial erase can name.

use std::ops::Range;

/// A node of the partial-block tree: 1 is the whole block, and the halves of `n` are `2n` and `2n + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartialBlock(pub u8);

impl PartialBlock {
    /// The whole block.
    pub const WHOLE: Self = Self(1);

    /// How many times the block was halved to get this part. Index 0 names no part, and gives 0.
    pub fn depth(self) -> u32 {
        self.0.max(1).ilog2()
    }

    /// This part's share of `count` layers or pages.
    pub fn span(self, count: u32) -> Range<u32> {
        let size = count >> self.depth();
        let first = (u32::from(self.0.max(1)) - (1 << self.depth())) * size;
        first..first + size
    }
}
