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
