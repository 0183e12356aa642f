//! The write buffer, in front of every FTL. It splits requests into the FTL's units.
//!
//! A write that needs room waits for the program of the unit that it evicts. For an FTL that maps whole units,
//! those that are in the flash already stay for reads until their room is needed.

use rustc_hash::FxHashMap;

use super::ones;
use crate::base::units::Nanos;
use crate::drive::config::{BufferMode, DriveConfig};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::{Dirty, Ftl, Grains, Lru, Outcome};
use crate::drive::media::{Data, Extent, Grain};
use crate::drive::trace::Request;

/// Sixteenths of a grain.
const PARTS: u32 = u16::BITS;

pub(crate) struct WriteBuffer {
    pub ftl: Box<dyn Ftl>,
    unit_grains: u32,
    /// The FTL maps whole units.
    whole: bool,
    write_back: bool,
    grain_bytes: u32,
    /// In grains.
    capacity: u64,
    held: u64,
    dirty: Lru<u32, Dirty>,
    /// With the program that must end before the room is free.
    clean: Lru<u32, (Dirty, OpId)>,
    /// What is covered of each partial grain.
    parts: FxHashMap<u32, u16>,
    flush_after: Option<Nanos>,
    flush_at: Option<Nanos>,
}

impl WriteBuffer {
    pub fn new(ftl: Box<dyn Ftl>, profile: &DriveConfig, flash: &Flash) -> Self {
        let (buffer, grain_bytes, unit) = (&profile.buffer, flash.geometry().grain_bytes, ftl.unit());
        let (whole, write_back) = (unit.item_grains == unit.grains, buffer.mode == BufferMode::WriteBack);
        let items = buffer.bytes / u64::from(unit.item_grains * grain_bytes);
        Self {
            ftl,
            unit_grains: unit.grains,
            whole,
            write_back,
            grain_bytes,
            capacity: if whole || write_back { items * u64::from(unit.item_grains) } else { 0 },
            held: 0,
            dirty: Lru::default(),
            clean: Lru::default(),
            parts: FxHashMap::default(),
            flush_after: buffer.flush_after(),
            flush_at: None,
        }
    }

    /// The room that a unit takes, in grains.
    #[inline]
    fn room(&self, dirty: Dirty) -> u64 {
        if self.whole && dirty.touched != 0 { self.unit_grains } else { dirty.touched.count_ones() }.into()
    }

    /// Each unit with a grain in `grains`, and those grains.
    #[inline]
    fn split(&self, grains: std::ops::Range<u32>) -> impl Iterator<Item = (u32, Grains)> + use<> {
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
        if self.held == 0 {
            return Dirty::default();
        }
        let dirty =
            self.dirty.remove(&unit).or_else(|| Some(self.clean.remove(&unit)?.0)).unwrap_or_default();
        self.held -= self.room(dirty);
        dirty
    }

    #[inline]
    fn keep(&mut self, unit: u32, dirty: Dirty) {
        self.held += self.room(dirty);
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

    /// Hands a unit to the FTL. One that `stays` serves reads afterwards.
    #[inline]
    fn write_out(&mut self, unit: u32, dirty: Dirty, stays: bool, flash: &mut Flash) -> Outcome {
        self.ftl.write(unit, dirty, flash)?;
        if stays && self.whole && self.capacity > 0 && !flash.is_preconditioning() {
            self.held += self.room(dirty);
            self.clean.insert(unit, (dirty, flash.last_host_program()));
        } else {
            self.drop_parts(unit, dirty.partial);
        }
        Ok(())
    }

    /// Gives up the oldest units until no more than `grains` are held, and no page is left half filled.
    fn evict_to(&mut self, grains: u64, flash: &mut Flash) -> Outcome {
        while self.held > grains || self.ftl.is_filling() {
            if let Some((unit, (clean, program))) = self.clean.pop_front() {
                self.held -= self.room(clean);
                self.drop_parts(unit, clean.partial);
                flash.join(&[program]);
                continue;
            }
            let Some((unit, dirty)) = self.dirty.pop_front() else { break };
            self.held -= self.room(dirty);
            self.write_out(unit, dirty, false, flash)?;
        }
        self.ftl.seal(flash)
    }

    /// The partial grains of a unit that hold all that `extent` wants of them.
    fn partial_hits(&self, unit: u32, partial: Grains, extent: Extent) -> Grains {
        let holds_all = |&position: &u32| {
            let grain = unit * self.unit_grains + position;
            let wanted = extent.within(grain, self.grain_bytes).touched(self.grain_bytes / PARTS);
            self.parts.get(&grain).is_some_and(|parts| wanted.into_iter().all(|part| parts >> part & 1 == 1))
        };
        ones(partial).filter(holds_all).map(|position| 1 << position).sum()
    }

    pub fn read(&mut self, extent: Extent, flash: &mut Flash) {
        for (unit, mut grains) in self.split(extent.touched(self.grain_bytes)) {
            let find = || self.dirty.get(&unit).or_else(|| Some(&self.clean.get(&unit)?.0)).copied();
            if let Some(held) = (self.held > 0).then(find).flatten() {
                for page in (0..self.unit_grains).step_by(4) {
                    let hits = ((held.touched & grains) >> page) as u8;
                    flash.serve_from_buffer(Data::run(Grain(unit * self.unit_grains + page), 4).only(hits));
                }
                let partial = if self.whole { held.partial & grains } else { 0 };
                grains &= !(held.covered() | self.partial_hits(unit, partial, extent));
            }
            if grains != 0 {
                self.ftl.read(unit, grains, flash);
            }
        }
    }

    /// A `sync` write is issued to the flash before this returns.
    pub fn write(&mut self, extent: Extent, sync: bool, flash: &mut Flash) -> Outcome {
        let is_bypassed = self.capacity == 0 || flash.is_preconditioning();
        for (unit, grains) in self.split(extent.touched(self.grain_bytes)) {
            let dirty = self.absorb(unit, grains, extent);
            if self.whole && !is_bypassed {
                self.evict_to(self.capacity - self.room(dirty), flash)?;
            }
            if sync || is_bypassed || !self.write_back {
                self.write_out(unit, dirty, true, flash)?;
            } else {
                self.keep(unit, dirty);
                self.evict_to(self.capacity, flash)?;
            }
        }
        if let Some(delay) = self.flush_after.filter(|_| !self.dirty.is_empty() && self.flush_at.is_none()) {
            flash.wake_at(*self.flush_at.insert(flash.now() + delay));
        }
        self.ftl.seal(flash)
    }

    pub fn trim(&mut self, extent: Extent) {
        for (unit, grains) in self.split(extent.covered(self.grain_bytes)) {
            if self.whole && grains.count_ones() < self.unit_grains {
                continue;
            }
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
    }

    /// Issues all dirty data. It is also called after preconditioning and at the end of the run.
    pub fn flush(&mut self, flash: &mut Flash) -> Outcome {
        self.flush_at.take_if(|due| !self.whole || *due <= flash.now());
        while let Some((unit, dirty)) = self.dirty.pop_front() {
            self.held -= self.room(dirty);
            self.write_out(unit, dirty, true, flash)?;
        }
        self.ftl.seal(flash)
    }

    /// These requests come next: see [`Ftl::warm`].
    pub fn warm(&self, requests: &[Request]) {
        let unit_bytes = u64::from(self.unit_grains * self.grain_bytes);
        let entries = requests.iter().map(|request| self.ftl.warm((request.offset / unit_bytes) as u32));
        std::hint::black_box(entries.fold(0, |all, entry| all ^ entry));
    }

    pub fn wake(&mut self, flash: &mut Flash) -> Outcome {
        match self.flush_at {
            Some(due) if due <= flash.now() => self.flush(flash)?,
            Some(due) => flash.wake_at(due),
            None => {}
        }
        self.ftl.wake(flash)
    }

    /// Fills the drive in bulk with the grains below `end`, and gives the grain that it came to.
    pub fn fill(&mut self, end: Grain, flash: &mut Flash) -> Outcome<Grain> {
        Ok(Grain(self.ftl.fill(end.0 / self.unit_grains, flash)? * self.unit_grains))
    }
}
