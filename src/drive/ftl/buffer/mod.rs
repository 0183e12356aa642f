//! The write buffer, in front of every FTL. It splits requests into the FTL's units, and joins the writes to each.
//!
//! Dirty data beyond a mark is written behind the host's back, oldest first. It keeps its room until its program
//! ends, so a write waits only when the flash has fallen a whole buffer behind.

mod held;

use std::collections::VecDeque;

use self::held::Held;
use crate::base::units::Nanos;
use crate::drive::config::{BufferMode, DriveConfig};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::{Dirty, Ftl, Grains, Outcome, Unit};
use crate::drive::media::{Data, Extent, Grain, GrainMask, LogicalPage};

pub(crate) struct WriteBuffer {
    pub ftl: Box<dyn Ftl>,
    unit: Unit,
    grain_bytes: u32,
    page_grains: u32,
    write_back: bool,
    drains_idle: bool,
    /// This and every amount of room is in grains.
    capacity: u64,
    most_dirty: u64,
    held: Held,
    /// Room that programs will free and that no write has claimed, oldest first, and its sum.
    leaving: VecDeque<(u64, OpId)>,
    leaving_room: u64,
    flush_after: Option<Nanos>,
    flush_at: Option<Nanos>,
}

/// The grains that are `left` of a range, from position `first` of a unit of `size` grains on.
struct Split {
    unit: u32,
    first: u32,
    left: u64,
    size: u32,
}

impl Iterator for Split {
    type Item = (u32, Grains);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.left == 0 {
            return None;
        }
        let count = self.left.min((self.size - self.first).into());
        let piece = (self.unit, Grains::MAX >> (u64::from(Grains::BITS) - count) << self.first);
        (self.unit, self.first, self.left) = (self.unit + 1, 0, self.left - count);
        Some(piece)
    }
}

impl WriteBuffer {
    pub fn new(ftl: Box<dyn Ftl>, profile: &DriveConfig, flash: &Flash) -> Self {
        let (buffer, grain_bytes, unit) = (&profile.buffer, flash.geometry().grain_bytes, ftl.unit());
        let capacity = buffer.bytes / u64::from(unit.item_grains * grain_bytes) * u64::from(unit.item_grains);
        // With less than a unit to choose from, pages would go out padded.
        let least = u64::from(unit.grains - unit.item_grains).min(capacity);
        Self {
            ftl,
            unit,
            grain_bytes,
            page_grains: flash.geometry().page_grains(),
            write_back: buffer.mode == BufferMode::WriteBack,
            drains_idle: buffer.drain_idle,
            capacity,
            most_dirty: (capacity * u64::from(buffer.dirty_percent) / 100).max(least),
            held: Held::new(unit, grain_bytes),
            leaving: VecDeque::new(),
            leaving_room: 0,
            flush_after: buffer.flush_after(),
            flush_at: None,
        }
    }

    /// Each unit with a grain in `grains`, and those grains.
    #[inline(always)]
    fn split(&self, grains: std::ops::Range<u64>) -> Split {
        let (unit, first) = self.unit.place_of(Grain(grains.start));
        Split { unit, first, left: grains.end - grains.start, size: self.unit.grains }
    }

    /// Each logical page of a unit that has any of `grains`, and those grains.
    fn pages(&self, unit: u32, grains: Grains) -> impl Iterator<Item = (LogicalPage, GrainMask)> + use<> {
        let (size, count) = (self.page_grains, self.unit.grains / self.page_grains);
        let mask = move |index: u32| (grains >> (index * size) & ((1 << size) - 1)) as GrainMask;
        (0..count)
            .map(move |index| (LogicalPage(unit * count + index), mask(index)))
            .filter(|page| page.1 != 0)
    }

    pub fn read(&mut self, extent: Extent, flash: &mut Flash) -> Outcome {
        for (unit, grains) in self.split(extent.touched(self.grain_bytes)) {
            let (some, whole) = if self.capacity > 0 { self.held.find(unit, grains, extent) } else { (0, 0) };
            if some != 0 {
                for (page, mask) in self.pages(unit, some) {
                    flash.serve_from_buffer(
                        Data::run(Grain::first_of(page.0, self.page_grains), self.page_grains).only(mask),
                    );
                }
            }
            if grains == whole {
                continue;
            }
            self.ftl.prepare_read(unit, grains & !whole, flash)?;
            let missing = self.ftl.read(unit, grains & !whole, flash) & !some;
            if missing != 0 {
                self.pages(unit, missing).for_each(|(page, mask)| flash.read_unwritten(page, mask));
            }
        }
        Ok(())
    }

    /// A `sync` write is issued to the flash before this returns.
    pub fn write(&mut self, extent: Extent, sync: bool, flash: &mut Flash) -> Outcome {
        let is_kept = self.write_back && !sync && self.capacity > 0 && !flash.is_preconditioning();
        for (unit, grains) in self.split(extent.touched(self.grain_bytes)) {
            let dirty = self.held.absorb(unit, grains, extent);
            if is_kept {
                self.keep(unit, grains, dirty, flash)?;
            } else {
                self.write_out(unit, dirty, flash)?;
            }
        }
        if let Some(delay) = self.flush_after.filter(|_| self.held.dirty_room > 0 && self.flush_at.is_none())
        {
            flash.wake_at(*self.flush_at.insert(flash.now() + delay));
        }
        self.ftl.seal(flash)
    }

    /// Holds a unit's dirty data, of which the request wrote `grains`.
    #[inline(never)]
    fn keep(&mut self, unit: u32, grains: Grains, dirty: Dirty, flash: &mut Flash) -> Outcome {
        self.held.keep(unit, dirty);
        self.pages(unit, grains).for_each(|_| flash.access_buffer());
        if self.held.dirty_room > self.most_dirty {
            flash.behind(|flash| self.drain_to(self.most_dirty, flash))?;
        }
        self.claim_room(flash);
        Ok(())
    }

    #[inline(always)]
    fn write_out(&mut self, unit: u32, mut dirty: Dirty, flash: &mut Flash) -> Outcome {
        self.held.drop_parts(unit, dirty.partial);
        if self.capacity > 0 && !flash.is_preconditioning() {
            dirty = self.held.make_clean(unit, dirty);
            self.held.shrink_to(self.capacity);
        }
        self.ftl.write(unit, dirty, flash)
    }

    /// Writes the oldest data until no more than `room` is dirty, and no page is left half filled.
    fn drain_to(&mut self, room: u64, flash: &mut Flash) -> Outcome {
        let mut in_page = 0;
        while self.held.dirty_room > room || self.ftl.wanted() > 0 {
            let Some((unit, dirty)) = self.held.take_oldest(self.ftl.wanted()) else { break };
            in_page += self.held.room(dirty.touched);
            self.write_out(unit, dirty, flash)?;
            if self.held.dirty_room == 0 {
                self.ftl.seal(flash)?;
            }
            if self.ftl.wanted() == 0 {
                self.leaving_room += in_page;
                self.leaving.push_back((std::mem::take(&mut in_page), flash.last_host_program()));
            }
        }
        Ok(())
    }

    /// Makes the current write wait for the programs that free the room which it has taken.
    fn claim_room(&mut self, flash: &mut Flash) {
        while let Some((room, program)) = self.leaving.front_mut() {
            let lacking = (self.held.dirty_room + self.leaving_room).saturating_sub(self.capacity);
            let claimed = if flash.is_done(*program) { *room } else { lacking.min(*room) };
            if claimed == 0 {
                break;
            }
            flash.join(&[*program]);
            (*room, self.leaving_room) = (*room - claimed, self.leaving_room - claimed);
            if *room == 0 {
                self.leaving.pop_front();
            }
        }
        self.held.shrink_to(self.capacity);
    }

    pub fn trim(&mut self, extent: Extent, flash: &mut Flash) -> Outcome {
        for (unit, grains) in self.split(extent.covered(self.grain_bytes)) {
            let items = !self.unit.widen(!grains);
            if items != 0 {
                self.held.forget(unit, items);
                self.ftl.trim(unit, items, flash)?;
            }
        }
        self.ftl.seal(flash)
    }

    /// Issues all dirty data. It is also called after preconditioning and at the end of the run.
    pub fn flush(&mut self, flash: &mut Flash) -> Outcome {
        self.flush_at = None;
        self.drain_to(0, flash)
    }

    /// As [`Ftl::idle`].
    pub fn idle(&mut self, flash: &mut Flash) -> Outcome<bool> {
        if self.drains_idle {
            self.flush(flash)?;
        }
        self.ftl.idle(flash)
    }

    /// Requests at these offsets come next: see [`Ftl::warm`].
    pub fn warm(&self, offsets: impl Iterator<Item = u64>) {
        let (unit, shift) = (self.unit, self.grain_bytes.trailing_zeros());
        self.ftl.warm_all(&Vec::from_iter(offsets.map(|offset| unit.place_of(Grain(offset >> shift)).0)));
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
        Ok(Grain::first_of(self.ftl.fill(end.place_in(self.unit.grains).0, flash)?, self.unit.grains))
    }
}
