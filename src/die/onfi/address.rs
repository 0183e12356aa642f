//! Row addresses.

use crate::profile::DieProfile;

/// A page of one die.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageAddress {
    /// From 0.
    pub plane: u32,
    /// Within the plane.
    pub block: u32,
    /// Within the block.
    pub page: u32,
}

impl PageAddress {
    /// The three row cycles, low byte first.
    pub fn row(self, die: &DieProfile) -> [u8; 3] {
        let block = u64::from(self.block) * u64::from(die.planes) + u64::from(self.plane);
        let [low, middle, high, ..] = (block << die.page_bits() | u64::from(self.page)).to_le_bytes();
        [low, middle, high]
    }

    /// The fields of three row cycles, which may lie outside the die.
    pub fn from_row([low, middle, high]: [u8; 3], die: &DieProfile) -> Self {
        let row = u32::from_le_bytes([low, middle, high, 0]);
        let block = row >> die.page_bits();
        Self { plane: block % die.planes, block: block / die.planes, page: row % (1 << die.page_bits()) }
    }
}

impl std::fmt::Display for PageAddress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "plane {} block {} page {}", self.plane, self.block, self.page)
    }
}
