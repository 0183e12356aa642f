//! Counts the distinct blocks that requests touch, in bounded memory.

use rustc_hash::FxHashSet;

use crate::drive::trace::format::Row;

const BLOCK_BYTES: u64 = 4096;
/// The count is exact up to here, and beyond has a standard error under 0.6%.
const MAX_SAMPLE: usize = 65_536;

/// Keeps the blocks whose hash ends in `level` zero bits, and raises the level whenever they are too many.
#[derive(Default)]
pub(super) struct Footprint {
    sample: FxHashSet<u64>,
    level: u32,
}

impl Footprint {
    pub fn add(&mut self, Row { request, device, .. }: &Row) {
        let salt = mix(u64::from(*device) + 1);
        for block in
            request.offset / BLOCK_BYTES..(request.offset + u64::from(request.bytes)).div_ceil(BLOCK_BYTES)
        {
            let hash = mix(block ^ salt);
            if hash.trailing_zeros() >= self.level
                && self.sample.insert(hash)
                && self.sample.len() > MAX_SAMPLE
            {
                self.level += 1;
                self.sample.retain(|hash| hash.trailing_zeros() >= self.level);
            }
        }
    }

    pub fn bytes(&self) -> u64 {
        (self.sample.len() as u64 * BLOCK_BYTES) << self.level
    }
}

/// SplitMix64's finaliser, a permutation.
fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
