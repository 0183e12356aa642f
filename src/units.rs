//! Quantities that must not be mixed up.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Range, Sub};

use serde::{Deserialize, Serialize};

macro_rules! duration {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u64);

        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<u64> for $name {
            type Output = Self;
            #[inline]
            fn mul(self, times: u64) -> Self {
                Self(self.0 * times)
            }
        }
    };
}

duration!(
    /// A time or a duration in nanoseconds.
    Nanos
);
duration!(
    /// A count of the die's core clock cycles.
    Cycles
);

impl Nanos {
    /// The same time in microseconds.
    pub fn micros(self) -> f64 {
        self.0 as f64 / 1e3
    }
}

impl fmt::Display for Nanos {
    /// Three decimals of the largest unit that fits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(1_000_000_000, "s"), (1_000_000, "ms"), (1_000, "µs")];
        match units.into_iter().find(|&(size, _)| self.0 >= size) {
            Some((size, unit)) => f.pad(&format!("{:.3} {unit}", self.0 as f64 / size as f64)),
            None => f.pad(&format!("{} ns", self.0)),
        }
    }
}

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
