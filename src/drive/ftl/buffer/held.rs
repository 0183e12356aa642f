//! What the write buffer holds: data that the flash lacks, and copies of what it has written.

use rustc_hash::FxHashMap;

use crate::drive::ftl::ones;
use crate::drive::ftl::{Dirty, Grains, Lru, Unit};
use crate::drive::media::{Extent, Grain};

/// Sixteenths of a grain.
const PARTS: u32 = u16::BITS;

pub(super) struct Held {
    unit: Unit,
    grain_bytes: u32,
    dirty: Lru<u32, Dirty>,
    clean: Lru<u32, Grains>,
    /// The room that each of the two takes, in grains.
    pub dirty_room: u64,
    clean_room: u64,
    /// What is covered of each partial grain.
    parts: FxHashMap<u64, u16>,
}

impl Held {
    pub fn new(unit: Unit, grain_bytes: u32) -> Self {
        let (dirty, clean, parts) = Default::default();
        Self { unit, grain_bytes, dirty, clean, dirty_room: 0, clean_room: 0, parts }
    }

    /// An item takes all its room, however little of it is written.
    #[inline]
    pub fn room(&self, grains: Grains) -> u64 {
        self.unit.widen(grains).count_ones().into()
    }

    /// Takes a unit's dirty data out, but leaves the record of its partial grains.
    #[inline(always)]
    fn take(&mut self, unit: u32) -> Dirty {
        if self.dirty_room == 0 {
            return Dirty::default();
        }
        let dirty = self.dirty.remove(&unit).unwrap_or_default();
        self.dirty_room -= self.room(dirty.touched);
        dirty
    }

    #[inline]
    pub fn keep(&mut self, unit: u32, dirty: Dirty) {
        self.dirty_room += self.room(dirty.touched);
        self.dirty.insert(unit, dirty);
    }

    #[inline(always)]
    pub fn drop_parts(&mut self, unit: u32, grains: Grains) {
        if grains != 0 {
            ones(grains).for_each(move |position| _ = self.parts.remove(&self.grain(unit, position)));
        }
    }

    #[inline]
    fn grain(&self, unit: u32, position: u32) -> u64 {
        Grain::first_of(unit, self.unit.grains).plus(position).0
    }

    /// The unit's dirty data, with the part of `extent` in `grains` laid over it. It is taken out.
    #[inline(always)]
    pub fn absorb(&mut self, unit: u32, grains: Grains, extent: Extent) -> Dirty {
        let old = self.take(unit);
        let mut partial = old.partial & !grains;
        if (extent.offset | extent.end()) & u64::from(self.grain_bytes - 1) != 0 {
            let ends = 1 << grains.trailing_zeros() | 1 << grains.ilog2();
            partial |= self.add_parts(unit, ends & !old.covered(), extent);
        }
        self.drop_parts(unit, old.partial & !partial);
        Dirty { touched: old.touched | grains, partial, request_bytes: extent.bytes }
    }

    /// Records what `extent` covers of each of `grains`, and gives those that are still partial.
    #[inline(never)]
    fn add_parts(&mut self, unit: u32, grains: Grains, extent: Extent) -> Grains {
        let mut partial = 0;
        for position in ones(grains) {
            let grain = self.grain(unit, position);
            let new = extent.within(grain, self.grain_bytes).covered(self.grain_bytes / PARTS);
            let parts =
                self.parts.remove(&grain).unwrap_or(0) | ((1_u32 << new.end) - (1 << new.start)) as u16;
            if parts != u16::MAX {
                self.parts.insert(grain, parts);
                partial |= 1 << position;
            }
        }
        partial
    }

    /// The partial grains of a unit that hold all that `extent` wants of them.
    fn partial_hits(&self, unit: u32, partial: Grains, extent: Extent) -> Grains {
        let holds_all = |&position: &u32| {
            let grain = self.grain(unit, position);
            let wanted = extent.within(grain, self.grain_bytes).touched(self.grain_bytes / PARTS);
            self.parts.get(&grain).is_some_and(|parts| wanted.into_iter().all(|part| parts >> part & 1 == 1))
        };
        ones(partial).filter(holds_all).map(|position| 1 << position).sum()
    }

    /// Takes out the oldest unit, or only its first `items` if that is not 0.
    pub fn take_oldest(&mut self, items: u32) -> Option<(u32, Dirty)> {
        let (&unit, &dirty) = self.dirty.front()?;
        let first_left = ones(self.unit.widen(dirty.touched)).nth((items * self.unit.item_grains) as usize);
        let taken = first_left.filter(|_| items > 0).map_or(Grains::MAX, |grain| (1 << grain) - 1);
        let only = |grains: Grains| Dirty {
            touched: dirty.touched & grains,
            partial: dirty.partial & grains,
            ..dirty
        };
        if taken == Grains::MAX {
            self.dirty.pop_front();
        } else {
            self.dirty.replace(unit, only(!taken));
        }
        self.dirty_room -= self.room(dirty.touched & taken);
        Some((unit, only(taken)))
    }

    /// Completes the items of `dirty` from the clean copy, which spares the FTL a read, and makes it the clean copy.
    pub fn make_clean(&mut self, unit: u32, dirty: Dirty) -> Dirty {
        let clean = self.clean.get(&unit).copied().unwrap_or(0);
        self.clean.insert(unit, clean | dirty.touched);
        self.clean_room += self.room(clean | dirty.touched) - self.room(clean);
        let known = clean & self.unit.widen(dirty.touched);
        Dirty { touched: dirty.touched | known, partial: dirty.partial & !known, ..dirty }
    }

    /// Drops the oldest clean copies that do not fit.
    pub fn shrink_to(&mut self, capacity: u64) {
        while self.dirty_room + self.clean_room > capacity {
            let Some((_, grains)) = self.clean.pop_front() else { break };
            self.clean_room -= self.room(grains);
        }
    }

    /// Among the `grains` of a unit that `extent` reads: those that it has any data for, and those that it has all for.
    #[inline]
    pub fn find(&self, unit: u32, grains: Grains, extent: Extent) -> (Grains, Grains) {
        let (dirty, clean) =
            (self.dirty.get(&unit).copied().unwrap_or_default(), self.clean.get(&unit).unwrap_or(&0));
        let whole = clean | dirty.covered() | self.partial_hits(unit, dirty.partial & grains, extent);
        ((clean | dirty.touched) & grains, whole & grains)
    }

    pub fn forget(&mut self, unit: u32, grains: Grains) {
        let old = self.take(unit);
        self.drop_parts(unit, old.partial & grains);
        if old.touched & !grains != 0 {
            self.keep(unit, Dirty { touched: old.touched & !grains, partial: old.partial & !grains, ..old });
        }
        if let Some(clean) = self.clean.remove(&unit) {
            self.clean_room -= self.room(clean & grains);
            self.clean.extend((clean & !grains != 0).then_some((unit, clean & !grains)));
        }
    }
}
