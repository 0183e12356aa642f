//! The host's data: its addresses, and what a page holds.

use std::ops::Range;

use super::geometry::index;
use crate::profile::SEGMENTS;

const GRAINS: u32 = SEGMENTS as u32;
/// The most grains in a page.
pub(crate) const MAX_GRAINS: usize = GrainMask::BITS as usize;

index!(
    /// A logical page, of the size of the drive's largest page.
    LogicalPage
);

/// The smallest piece of the host's data that is placed and checked: a quarter of the drive's largest page, or an
/// eighth where the mapping unit is that small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Grain(pub u64);

impl Grain {
    /// The first of piece number `piece`, where each piece has `size` grains.
    #[inline]
    pub fn first_of(piece: u32, size: u32) -> Self {
        Self(u64::from(piece) * u64::from(size))
    }

    #[inline]
    pub fn plus(self, grains: u32) -> Self {
        Self(self.0 + u64::from(grains))
    }

    /// The number of its piece of `size` grains, and its position there.
    #[inline]
    pub fn place_in(self, size: u32) -> (u32, u32) {
        ((self.0 / u64::from(size)) as u32, (self.0 % u64::from(size)) as u32)
    }
}

/// A set of the grain positions in a page, bit 0 for the first.
pub(crate) type GrainMask = u8;

impl LogicalPage {
    /// Where a page has four grains.
    #[inline]
    pub fn first_grain(self) -> Grain {
        Grain::first_of(self.0, GRAINS)
    }
}

/// Which grain is in each position of a page that is read or programmed. It is made of items of one size, a power of
/// two, each of which starts at a multiple of that size.
///
/// Hot paths pass it by reference: a copy made just after it is built waits for every earlier store, cache misses too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Data {
    items: [u32; MAX_GRAINS],
    /// An item has 1 << this many grains.
    size_bits: u8,
    present: GrainMask,
    fresh: GrainMask,
}

impl Data {
    /// A whole logical page of four grains.
    #[inline]
    pub fn page(page: LogicalPage) -> Self {
        Self::default().with_item(0, page.0, GRAINS)
    }

    /// One item of `size` grains, from position 0.
    #[inline]
    pub fn run(first: Grain, size: u32) -> Self {
        debug_assert!(size.is_power_of_two() && first.0.is_multiple_of(size.into()));
        Self::default().with_item(0, (first.0 >> size.trailing_zeros()) as u32, size)
    }

    /// The first `count` of `items`.
    #[inline]
    pub fn items(items: [u32; MAX_GRAINS], count: u32, size: u32) -> Self {
        let present = ((1_u32 << (count * size)) - 1) as GrainMask;
        Self { items, size_bits: size.trailing_zeros() as u8, present, fresh: 0 }
    }

    /// Adds an item of one grain. Start from `Data::default()`, which holds none.
    #[inline]
    pub fn with(self, position: u32, grain: Grain) -> Self {
        self.with_item(position, grain.0 as u32, 1)
    }

    /// Adds an item, with its first grain at `position`.
    #[inline]
    pub fn with_item(mut self, position: u32, item: u32, size: u32) -> Self {
        self.size_bits = size.trailing_zeros() as u8;
        self.items[(position >> self.size_bits) as usize] = item;
        self.present |= (((1_u32 << size) - 1) << position) as GrainMask;
        self
    }

    /// Keeps only the positions in `mask`.
    #[inline]
    pub fn only(mut self, mask: GrainMask) -> Self {
        self.present &= mask;
        self.fresh &= mask;
        self
    }

    /// Marks positions whose data the host has just written. A program must have read all the others from the flash.
    #[inline]
    pub fn fresh(mut self, mask: GrainMask) -> Self {
        self.fresh |= mask & self.present;
        self
    }

    #[inline]
    pub fn present(&self) -> GrainMask {
        self.present
    }

    #[inline]
    pub fn fresh_mask(&self) -> GrainMask {
        self.fresh
    }

    /// The logical page that it is, if it is the whole of one with `size` grains.
    #[inline]
    pub fn whole_page(&self, size: u32) -> Option<LogicalPage> {
        let count = size >> self.size_bits;
        let page = self.items[0] >> count.trailing_zeros();
        let is_in_order = (0..count).all(|index| self.items[index as usize] == page * count + index);
        (u32::from(self.present) == (1 << size) - 1 && is_in_order).then_some(LogicalPage(page))
    }

    /// Each position that holds a grain, and its grain.
    pub fn grains(self) -> impl Iterator<Item = (usize, Grain)> {
        let size = 1 << self.size_bits;
        let grain = move |at: usize| {
            Grain::first_of(self.items[at >> self.size_bits], size).plus(at as u32 & (size - 1))
        };
        (0..MAX_GRAINS).filter(move |at| self.present >> at & 1 == 1).map(move |at| (at, grain(at)))
    }
}

/// Bytes of the host's address space. An FTL gets only extents that are not empty and lie within the drive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub offset: u64,
    pub bytes: u32,
}

impl Extent {
    #[inline]
    pub fn end(self) -> u64 {
        self.offset + u64::from(self.bytes)
    }

    /// The units that it touches. `unit_bytes` is a power of two.
    #[inline]
    pub fn touched(self, unit_bytes: u32) -> Range<u64> {
        let shift = unit_bytes.trailing_zeros();
        self.offset >> shift..(self.end() + u64::from(unit_bytes - 1)) >> shift
    }

    /// The units that it covers whole. `unit_bytes` is a power of two.
    #[inline]
    pub fn covered(self, unit_bytes: u32) -> Range<u64> {
        let shift = unit_bytes.trailing_zeros();
        let first = (self.offset + u64::from(unit_bytes - 1)) >> shift;
        first..first.max(self.end() >> shift)
    }

    /// Its part within unit number `unit`, which it touches, with the offset counted from the unit's start.
    #[inline]
    pub fn within(self, unit: u64, unit_bytes: u32) -> Self {
        let start = unit * u64::from(unit_bytes);
        let (first, end) = (self.offset.max(start), self.end().min(start + u64::from(unit_bytes)));
        Self { offset: first - start, bytes: (end - first) as u32 }
    }
}
