//! The seeded choices that random stimulus is made of.

use std::ops::RangeInclusive;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, end: u32) -> u32 {
        self.0.random_range(0..end)
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.random_range(range)
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: u32) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill(bytes);
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// An end of the range or a power of two, or a neighbour of one.
    pub fn corner(&mut self, range: RangeInclusive<u32>) -> u32 {
        let (least, most) = range.into_inner();
        let power = 1 << self.within(0..=most.max(1).ilog2());
        self.pick(&[least, most, most, power])
            .saturating_add_signed(self.pick(&[-1, 0, 0, 1]))
            .clamp(least, most)
    }

    /// A corner, or a value of any magnitude.
    pub fn anywhere(&mut self, range: RangeInclusive<u32>) -> u32 {
        if self.one_in(2) { self.corner(range) } else { self.spread(range) }
    }

    /// Every order of magnitude is as likely as another, and so is each end of the range.
    pub fn spread(&mut self, range: RangeInclusive<u32>) -> u32 {
        let (least, room) = (*range.start(), range.end() - range.start());
        let bits = self.within(0..=33 - room.leading_zeros());
        match u32::try_from((1_u64 << bits) - 1) {
            Ok(most) if most / 2 < room => least + self.within(most / 2..=most.min(room)),
            _ => least + room,
        }
    }
}
