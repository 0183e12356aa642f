//! The feature register behind `EEh` and `EFh`.

use super::trims::{Capability, Trims};
use crate::die::onfi::Trim;

/// The only feature address.
pub(super) const INTERFACE_ADDRESS: u8 = 0x01;
const MODE_MASK: u8 = 0x0F;
const DDR_BIT: u8 = 0x10;
const FEATURE_BYTES: u8 = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Features {
    pub timing_mode: u8,
    pub ddr: bool,
}

impl Features {
    /// What a feature's first byte asks for, if the die offers it.
    fn offered(byte: u8, trims: &Trims) -> Option<Self> {
        let asked = Self { timing_mode: byte & MODE_MASK, ddr: byte & DDR_BIT != 0 };
        let offered = asked.byte() == byte
            && u32::from(asked.timing_mode) <= trims.word(Trim::TIMING_MODE)
            && (!asked.ddr || trims.has(Capability::Ddr));
        offered.then_some(asked)
    }

    pub fn byte(self) -> u8 {
        self.timing_mode | if self.ddr { DDR_BIT } else { 0 }
    }
}

/// An `EFh` that is gathering its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FeatureWrite {
    address: u8,
    first: u8,
    taken: u8,
}

impl FeatureWrite {
    pub fn to(address: u8) -> Self {
        Self { address, ..Self::default() }
    }

    /// Takes a byte, and tells whether it was the last. The last applies the write.
    pub fn take(&mut self, byte: u8, features: &mut Features, trims: &Trims) -> bool {
        if self.taken == 0 {
            self.first = byte;
        }
        self.taken += 1;
        let complete = self.taken == FEATURE_BYTES;
        if complete && self.address == INTERFACE_ADDRESS {
            *features = Features::offered(self.first, trims).unwrap_or(*features);
        }
        complete
    }
}
