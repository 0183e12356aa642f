//! Counts the distinct blocks that requests touch, in bounded memory.

use rustc_hash::FxHashMap;

/// The count is exact up to here, and beyond has a standard error under 0.6%.
const MAX_SAMPLE: usize = 65_536;

/// Keeps the blocks whose hash ends in `level` zero bits, and raises the level whenever they are too many.
pub(super) struct Footprint {
    block_bytes: u64,
    /// How often each was touched.
    sample: FxHashMap<u64, u32>,
    level: u32,
}

impl Footprint {
    pub fn in_units_of(block_bytes: u64) -> Self {
        Self { block_bytes, sample: FxHashMap::default(), level: 0 }
    }

    pub fn add(&mut self, device: u32, offset: u64, bytes: u64) {
        let salt = mix(u64::from(device) + 1);
        for block in offset / self.block_bytes..(offset + bytes).div_ceil(self.block_bytes) {
            let hash = mix(block ^ salt);
            if hash.trailing_zeros() >= self.level {
                let touches = self.sample.entry(hash).or_default();
                *touches = touches.saturating_add(1);
                if self.sample.len() > MAX_SAMPLE {
                    self.level += 1;
                    self.sample.retain(|hash, _| hash.trailing_zeros() >= self.level);
                }
            }
        }
    }

    pub fn bytes(&self) -> u64 {
        (self.sample.len() as u64 * self.block_bytes) << self.level
    }

    /// Zipf's exponent: the slope of the logarithm of a block's touches against that of its rank, by least squares
    /// over the ranks that are powers of two.
    pub fn skew(&self) -> f64 {
        let mut touches: Vec<u32> = self.sample.values().copied().collect();
        touches.sort_unstable_by(|a, b| b.cmp(a));
        let logarithms: Vec<f64> = (0..32)
            .map_while(|power| touches.get((1 << power) - 1))
            .map(|&count| f64::from(count).log2())
            .collect();
        let centred = (0..logarithms.len()).map(|power| power as f64 - (logarithms.len() as f64 - 1.0) / 2.0);
        let fall: f64 = centred.clone().zip(&logarithms).map(|(x, y)| -x * y).sum();
        if fall > 1e-9 { fall / centred.map(|x| x * x).sum::<f64>() } else { 0.0 }
    }
}

/// SplitMix64's finaliser, a permutation.
fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
