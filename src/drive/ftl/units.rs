//! The front of every FTL that places parts of pages: it splits requests into units of grains, and holds
//! the write buffer. Only dirty data is kept, so a write-through buffer is no buffer.

use rustc_hash::FxHashMap;

use super::lru::Lru;
use crate::base::units::Nanos;
use crate::drive::profile::{BufferMode, DriveProfile};
use crate::drive::results::Extras;
use crate::drive::trace::Request;
use crate::drive::{Data, Extent, Flash, Ftl, Grain, Outcome};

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

/// [`Buffered::boxed`] makes this an [`Ftl`], whose methods of the same names these follow.
pub(crate) trait UnitFtl {
    /// At most 64, and a whole number of pages.
    fn unit_grains(&self) -> u32;
    fn read(&mut self, unit: u32, grains: Grains, flash: &mut Flash);
    fn write(&mut self, unit: u32, dirty: Dirty, flash: &mut Flash) -> Outcome;
    fn trim(&mut self, unit: u32, grains: Grains);
    /// It holds part of a page, and would take more.
    fn is_filling(&self) -> bool {
        false
    }
    /// Programs what it holds.
    fn seal(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }
    fn wake(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }
    fn warm(&self, _unit: u32) -> u32 {
        0
    }
    /// Gives the units filled.
    fn fill(&mut self, units: u32, flash: &mut Flash) -> Outcome<u32>;
    fn settling_writes(&self) -> u64 {
        u64::MAX
    }
    fn reset_statistics(&mut self);
    fn report(&self, extras: &mut Extras);
}

/// Sixteenths of a grain.
const PARTS: u32 = u16::BITS;

pub(crate) struct Buffered<F> {
    ftl: F,
    unit_grains: u32,
    grain_bytes: u32,
    /// In grains.
    capacity: u64,
    held: u64,
    dirty: Lru<u32, Dirty>,
    /// What is covered of each partial grain.
    parts: FxHashMap<u32, u16>,
    flush_after: Option<Nanos>,
    flush_at: Option<Nanos>,
}

impl<F: UnitFtl + 'static> Buffered<F> {
    pub fn boxed(ftl: F, profile: &DriveProfile, flash: &Flash) -> Box<dyn Ftl> {
        let (buffer, grain_bytes) = (&profile.buffer, flash.geometry().grain_bytes);
        Box::new(Self {
            unit_grains: ftl.unit_grains(),
            ftl,
            grain_bytes,
            capacity: if buffer.mode == BufferMode::WriteBack {
                buffer.bytes / u64::from(grain_bytes)
            } else {
                0
            },
            held: 0,
            dirty: Lru::default(),
            parts: FxHashMap::default(),
            flush_after: buffer.flush_after(),
            flush_at: None,
        })
    }

    /// Each unit with a grain in `grains`, and those grains.
    #[inline]
    fn split(&self, grains: std::ops::Range<u32>) -> impl Iterator<Item = (u32, Grains)> + use<F> {
        let size = self.unit_grains;
        let units = if grains.is_empty() { 0..0 } else { grains.start / size..grains.end.div_ceil(size) };
        units.map(move |unit| {
            let (first, end) =
                (grains.start.saturating_sub(unit * size), (grains.end - unit * size).min(size));
            (unit, ((1_u128 << end) - (1_u128 << first)) as u64)
        })
    }

    /// Takes a unit out of the buffer, but leaves the record of its partial grains.
    #[inline]
    fn take(&mut self, unit: u32) -> Dirty {
        let dirty =
            if self.held == 0 { Dirty::default() } else { self.dirty.remove(unit).unwrap_or_default() };
        self.held -= u64::from(dirty.touched.count_ones());
        dirty
    }

    #[inline]
    fn keep(&mut self, unit: u32, dirty: Dirty) {
        self.held += u64::from(dirty.touched.count_ones());
        self.dirty.insert(unit, dirty);
    }

    #[inline]
    fn drop_parts(&mut self, unit: u32, grains: Grains) {
        ones(grains).for_each(|grain| _ = self.parts.remove(&(unit * self.unit_grains + grain)));
    }

    /// The unit's dirty data, with the part of `extent` in `grains` laid over it.
    #[inline]
    fn absorb(&mut self, unit: u32, grains: Grains, extent: Extent) -> Dirty {
        let old = self.take(unit);
        let mut partial = old.partial & !grains;
        if (extent.offset | extent.end()) & u64::from(self.grain_bytes - 1) != 0 {
            let ends = 1 << grains.trailing_zeros() | 1 << grains.ilog2();
            for position in ones(ends & !old.covered()) {
                let grain = unit * self.unit_grains + position;
                let new = extent.within(grain, self.grain_bytes).covered(self.grain_bytes / PARTS);
                let parts =
                    self.parts.remove(&grain).unwrap_or(0) | ((1_u32 << new.end) - (1 << new.start)) as u16;
                if parts != u16::MAX {
                    self.parts.insert(grain, parts);
                    partial |= 1 << position;
                }
            }
        }
        self.drop_parts(unit, old.partial & !partial);
        Dirty { touched: old.touched | grains, partial, request_bytes: extent.bytes }
    }

    #[inline]
    fn write_out(&mut self, unit: u32, dirty: Dirty, flash: &mut Flash) -> Outcome {
        self.drop_parts(unit, dirty.partial);
        self.ftl.write(unit, dirty, flash)
    }

    /// Writes the oldest units until no more than `grains` are held, and no page is left half filled.
    fn evict_to(&mut self, grains: u64, flash: &mut Flash) -> Outcome {
        while self.held > grains || self.ftl.is_filling() {
            let Some((unit, dirty)) = self.dirty.pop_oldest() else { break };
            self.held -= u64::from(dirty.touched.count_ones());
            self.write_out(unit, dirty, flash)?;
        }
        self.ftl.seal(flash)
    }
}

impl<F: UnitFtl + 'static> Ftl for Buffered<F> {
    fn read(&mut self, extent: Extent, flash: &mut Flash) -> Outcome {
        for (unit, grains) in self.split(extent.touched(self.grain_bytes)) {
            let dirty = (self.held > 0).then(|| self.dirty.get(unit)).flatten().unwrap_or_default();
            for page in (0..self.unit_grains).step_by(4).filter(|_| dirty.touched & grains != 0) {
                let held = ((dirty.touched & grains) >> page) as u8;
                flash.serve_from_buffer(Data::run(Grain(unit * self.unit_grains + page), 4).only(held));
            }
            self.ftl.read(unit, grains & !dirty.covered(), flash);
        }
        Ok(())
    }

    fn write(&mut self, extent: Extent, sync: bool, flash: &mut Flash) -> Outcome {
        let at_once = sync || self.capacity == 0 || flash.is_preconditioning();
        for (unit, grains) in self.split(extent.touched(self.grain_bytes)) {
            let dirty = self.absorb(unit, grains, extent);
            if at_once {
                self.write_out(unit, dirty, flash)?;
            } else {
                self.keep(unit, dirty);
                self.evict_to(self.capacity, flash)?;
            }
        }
        if let Some(delay) = self.flush_after.filter(|_| self.held > 0 && self.flush_at.is_none()) {
            let due = *self.flush_at.insert(flash.now() + delay);
            flash.wake_at(due);
        }
        self.ftl.seal(flash)
    }

    fn trim(&mut self, extent: Extent, _: &mut Flash) -> Outcome {
        for (unit, grains) in self.split(extent.covered(self.grain_bytes)) {
            let old = self.take(unit);
            self.drop_parts(unit, old.partial & grains);
            if old.touched & !grains != 0 {
                self.keep(
                    unit,
                    Dirty { touched: old.touched & !grains, partial: old.partial & !grains, ..old },
                );
            }
            self.ftl.trim(unit, grains);
        }
        Ok(())
    }

    fn flush(&mut self, flash: &mut Flash) -> Outcome {
        self.flush_at = None;
        self.evict_to(0, flash)
    }

    fn warm(&self, requests: &[Request]) {
        let unit_bytes = u64::from(self.unit_grains * self.grain_bytes);
        let entries = requests.iter().map(|request| self.ftl.warm((request.offset / unit_bytes) as u32));
        std::hint::black_box(entries.fold(0, |all, entry| all ^ entry));
    }

    fn wake(&mut self, flash: &mut Flash) -> Outcome {
        match self.flush_at {
            Some(due) if due <= flash.now() => self.flush(flash)?,
            Some(due) => flash.wake_at(due),
            None => {}
        }
        self.ftl.wake(flash)
    }

    fn fill(&mut self, end: Grain, flash: &mut Flash) -> Outcome<Grain> {
        Ok(Grain(self.ftl.fill(end.0 / self.unit_grains, flash)? * self.unit_grains))
    }

    fn settling_writes(&self) -> u64 {
        self.ftl.settling_writes()
    }

    fn reset_statistics(&mut self) {
        self.ftl.reset_statistics();
    }

    fn report(&self, extras: &mut Extras) {
        self.ftl.report(extras);
    }
}
