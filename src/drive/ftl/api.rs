//! What the controller asks of an FTL.

use crate::drive::flash::{Flash, OpId};
use crate::drive::media::{Data, Grain, GrainMask, LogicalPage, PhysicalPage};
use crate::drive::stats::Extras;
use crate::profile::SEGMENTS;

/// Why an FTL cannot go on. The run ends with this message and its results so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Too many blocks have reached their endurance.
    WornOut,
    /// No space can be freed although no block is worn: the FTL accepted too little spare.
    Full,
}

/// The result of a step that may need free space.
pub(crate) type Outcome<T = ()> = Result<T, Stop>;

/// Some grains of one unit, bit 0 for its first.
pub(crate) type Grains = u64;

/// New data for one unit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dirty {
    pub touched: Grains,
    /// Those of them that need the rest of their old data.
    pub partial: Grains,
    /// The size of the last request that wrote to it.
    pub request_bytes: u32,
}

impl Dirty {
    #[inline]
    pub fn covered(self) -> Grains {
        self.touched & !self.partial
    }
}

/// The positions of the ones in `mask`.
pub(crate) fn ones(mask: Grains) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(u64::trailing_zeros)
}

/// The piece of the address space that an FTL gets in one call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    /// At most 64, and a whole number of pages.
    pub grains: u32,
    /// The fewest grains that it places by themselves: 1, 2 or 4.
    pub item_grains: u32,
}

impl Unit {
    /// As [`Grain::place_in`], with no division for the usual sizes.
    #[inline(always)]
    pub fn place_of(self, grain: Grain) -> (u32, u32) {
        if !self.grains.is_power_of_two() {
            return grain.place_in(self.grains);
        }
        ((grain.0 >> self.grains.trailing_zeros()) as u32, grain.0 as u32 & (self.grains - 1))
    }

    /// All the grains of the items that have any of `grains`.
    #[inline]
    pub fn widen(self, grains: Grains) -> Grains {
        match self.item_grains {
            1 => grains,
            2 => ((grains | grains >> 1) & 0x5555_5555_5555_5555) * 0b11,
            _ => ((grains | grains >> 1 | grains >> 2 | grains >> 3) & 0x1111_1111_1111_1111) * 0b1111,
        }
    }
}

/// The figures of an FTL or of a policy.
pub(crate) trait Reports {
    /// Preconditioning is over: its counters start again from zero.
    fn reset_statistics(&mut self) {}

    /// Adds its figures to the result.
    fn report(&self, _extras: &mut Extras) {}
}

/// A flash translation layer, behind the write buffer. Each call updates the mapping at once and issues operations
/// on `flash`, which run later. A request completes when every operation issued for it outside [`Flash::work`] has.
pub(crate) trait Ftl: Reports {
    /// The logical page, unless it says otherwise.
    fn unit(&self) -> Unit {
        Unit { grains: SEGMENTS as u32, item_grains: SEGMENTS as u32 }
    }

    /// Comes before each [`Self::read`], to bring the map's entries into memory.
    fn prepare_read(&mut self, _unit: u32, _grains: Grains, _flash: &mut Flash) -> Outcome {
        Ok(())
    }

    /// Gives the grains that it has no place for.
    fn read(&mut self, unit: u32, grains: Grains, flash: &mut Flash) -> Grains;

    fn write(&mut self, unit: u32, dirty: Dirty, flash: &mut Flash) -> Outcome;

    /// May forget these grains, which are whole items.
    fn trim(&mut self, unit: u32, grains: Grains, flash: &mut Flash) -> Outcome;

    /// The items that it lacks for a page that it has begun to fill.
    fn wanted(&self) -> u32 {
        0
    }

    /// Programs what it holds. This follows every run of writes or trims.
    fn seal(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }

    /// A time asked for with [`Flash::wake_at`] has come, or a die has moved on while a [`Flash::promise`] is open.
    fn wake(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }

    /// The drive is idle. Says whether it wants another call if that lasts.
    fn idle(&mut self, _flash: &mut Flash) -> Outcome<bool> {
        Ok(false)
    }

    /// The drive has too little spare for it to follow `gc.separate`.
    fn lacks_room_to_separate(&self) -> bool {
        false
    }

    /// Loads the map entry of a unit that is wanted soon, and gives any part of it. It is for the simulator's speed
    /// alone, and must change nothing.
    fn warm(&self, _unit: u32) -> u32 {
        0
    }

    /// Warms many units in one short loop, which lets the processor's cache misses overlap.
    fn warm_all(&self, units: &[u32]) {
        std::hint::black_box(units.iter().fold(0, |all, &unit| all ^ self.warm(unit)));
    }

    /// Preconditioning writes each of these logical pages, as a request of its own.
    fn overwrite(&mut self, pages: &[u32], flash: &mut Flash) -> Outcome {
        let (request_bytes, size) = (flash.geometry().page_bytes, flash.geometry().page_grains());
        let (in_unit, whole) = (self.unit().grains / size, (1 << size) - 1);
        let place = |page: u32| if in_unit == 1 { (page, 0) } else { (page / in_unit, page % in_unit) };
        self.warm_all(&Vec::from_iter(pages.iter().map(|&page| place(page).0)));
        for &page in pages {
            let (unit, index) = place(page);
            flash.note_overwrite(LogicalPage(page));
            let dirty = Dirty { touched: whole << (index * size), partial: 0, request_bytes };
            self.write(unit, dirty, flash)?;
            self.seal(flash)?;
        }
        Ok(())
    }

    /// Preconditions an empty drive in bulk, by [`Flash::preload`], with the first `units`. Gives how many it did;
    /// the rest come as ordinary writes.
    fn fill(&mut self, _units: u32, _flash: &mut Flash) -> Outcome<u32> {
        Ok(0)
    }

    /// The last call of preconditioning.
    fn end_preconditioning(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }

    /// The most random writes that it needs to reach its steady state.
    fn settling_writes(&self) -> u64 {
        u64::MAX
    }
}

/// New data for one logical page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PageWrite {
    pub page: LogicalPage,
    /// The grains with any new data.
    pub fresh: GrainMask,
    /// The grains whose old data is still needed, in part or whole.
    pub kept: GrainMask,
    /// The size of the last request that wrote to it.
    pub request_bytes: u32,
}

impl PageWrite {
    #[inline]
    pub fn new(page: u32, dirty: Dirty) -> Self {
        let (fresh, kept) = (dirty.touched as GrainMask, !dirty.covered() as GrainMask & 0xF);
        Self { page: LogicalPage(page), fresh, kept, request_bytes: dirty.request_bytes }
    }

    /// What to program.
    #[inline]
    pub fn data(&self) -> Data {
        Data::page(self.page).fresh(self.fresh)
    }

    /// Reads what must be kept of the `old` page, if anything. The program must wait for the result.
    #[inline]
    pub fn read_rest(&self, old: Option<PhysicalPage>, flash: &mut Flash) -> OpId {
        let Some(old) = old.filter(|_| self.kept != 0) else { return OpId::DONE };
        flash.count_read_modify_write();
        flash.read(old, Data::page(self.page).only(self.kept), &[])
    }
}
