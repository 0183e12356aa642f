//! The front of every FTL that maps whole pages: it splits requests into pages, and holds the write buffer.

use super::lru::Lru;
use crate::base::units::Nanos;
use crate::drive::profile::{BufferMode, DriveProfile};
use crate::drive::results::Extras;
use crate::drive::trace::Request;
use crate::drive::{Data, Extent, Flash, Ftl, Grain, GrainMask, LogicalPage, OpId, Outcome, PhysicalPage};
use crate::profile::SEGMENTS;

/// An FTL whose unit is the logical page. [`Paged::boxed`] makes it an [`Ftl`].
pub(crate) trait PageFtl {
    /// Reads the grains in `mask`. A page that was never written costs nothing.
    fn read(&mut self, page: LogicalPage, mask: GrainMask, flash: &mut Flash);
    fn write(&mut self, write: PageWrite, flash: &mut Flash) -> Outcome;
    fn trim(&mut self, page: LogicalPage, flash: &mut Flash);
    /// For [`Ftl::warm`]: loads the page's map entry, and gives any part of it.
    fn warm(&self, _page: LogicalPage) -> u32 {
        0
    }
    /// As [`Ftl::fill`], in pages.
    fn fill(&mut self, _pages: u32, _flash: &mut Flash) -> Outcome<u32> {
        Ok(0)
    }
    /// As [`Ftl::settling_writes`].
    fn settling_writes(&self) -> u64 {
        u64::MAX
    }
    fn reset_statistics(&mut self) {}
    fn report(&self, _extras: &mut Extras) {}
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

const PARTS: u32 = u64::BITS;
const PARTS_PER_GRAIN: u32 = PARTS / SEGMENTS as u32;

/// What the controller holds of one page, in 64ths of it: no more than a sector each.
#[derive(Clone, Copy, Debug, Default)]
struct Held {
    touched: u64,
    covered: u64,
    request_bytes: u32,
}

impl Held {
    #[inline]
    fn new(extent: Extent, page: u32, page_bytes: u32) -> Self {
        let (within, request_bytes) = (extent.within(page, page_bytes), extent.bytes);
        if within.bytes == page_bytes {
            return Self { touched: u64::MAX, covered: u64::MAX, request_bytes };
        }
        let bits = |parts: std::ops::Range<u32>| ((1u128 << parts.end) - (1u128 << parts.start)) as u64;
        let part = page_bytes / PARTS;
        Self { touched: bits(within.touched(part)), covered: bits(within.covered(part)), request_bytes }
    }

    fn over(self, older: Option<Self>) -> Self {
        let older = older.unwrap_or_default();
        Self { touched: self.touched | older.touched, covered: self.covered | older.covered, ..self }
    }

    #[inline]
    fn write(self, page: LogicalPage) -> PageWrite {
        let whole = self.covered == u64::MAX;
        let (fresh, kept) =
            if whole { (grains(u64::MAX), 0) } else { (grains(self.touched), grains(!self.covered)) };
        PageWrite { page, fresh, kept, request_bytes: self.request_bytes }
    }
}

/// The grains that have any of these parts.
#[inline]
fn grains(parts: u64) -> GrainMask {
    (0..SEGMENTS as u32)
        .map(|grain| u8::from((parts >> (grain * PARTS_PER_GRAIN)) as u16 != 0) << grain)
        .sum()
}

/// A page-mapped FTL behind the controller's buffer.
///
/// A write that needs room waits for the program of the page that it evicts. Pages that are in the flash already
/// stay for reads until their room is needed.
pub(crate) struct Paged<F> {
    ftl: F,
    page_bytes: u32,
    capacity: usize,
    write_back: bool,
    flush_after: Option<Nanos>,
    dirty: Lru<LogicalPage, Held>,
    /// With the program that must end before the room is free.
    clean: Lru<LogicalPage, (Held, OpId)>,
}

impl<F: PageFtl + 'static> Paged<F> {
    pub fn boxed(ftl: F, profile: &DriveProfile) -> Box<dyn Ftl> {
        let (buffer, page_bytes) = (&profile.buffer, profile.page_bytes());
        Box::new(Self {
            ftl,
            page_bytes,
            capacity: (buffer.bytes / u64::from(page_bytes)) as usize,
            write_back: buffer.mode == BufferMode::WriteBack,
            flush_after: buffer.flush_after(),
            dirty: Lru::default(),
            clean: Lru::default(),
        })
    }

    fn held(&self, page: LogicalPage) -> Option<Held> {
        self.dirty.get(page).or_else(|| self.clean.get(page).map(|(held, _)| held))
    }

    fn write_buffered(&mut self, page: LogicalPage, new: Held, sync: bool, flash: &mut Flash) -> Outcome {
        let older = self.dirty.remove(page).or_else(|| self.clean.remove(page).map(|(held, _)| held));
        if self.dirty.len() + self.clean.len() >= self.capacity {
            self.make_room(flash)?;
        }
        if sync || !self.write_back {
            return self.write_out(page, new.over(older), flash);
        }
        self.dirty.insert(page, new.over(older));
        if let Some(delay) = self.flush_after {
            flash.wake_at(flash.now() + delay);
        }
        Ok(())
    }

    fn make_room(&mut self, flash: &mut Flash) -> Outcome {
        if let Some((_, (_, program))) = self.clean.pop_oldest() {
            flash.join(&[program]);
        } else if let Some((page, held)) = self.dirty.pop_oldest() {
            self.ftl.write(held.write(page), flash)?;
        }
        Ok(())
    }

    fn write_out(&mut self, page: LogicalPage, held: Held, flash: &mut Flash) -> Outcome {
        self.ftl.write(held.write(page), flash)?;
        if !flash.is_preconditioning() {
            self.clean.insert(page, (held, flash.last_host_program()));
        }
        Ok(())
    }
}

impl<F: PageFtl + 'static> Ftl for Paged<F> {
    fn read(&mut self, extent: Extent, flash: &mut Flash) -> Outcome {
        for page in extent.touched(self.page_bytes).map(LogicalPage) {
            let mut wanted = Held::new(extent, page.0, self.page_bytes).touched;
            if let Some(held) = (self.capacity > 0).then(|| self.held(page)).flatten() {
                flash.serve_from_buffer(Data::page(page).only(grains(wanted) & grains(held.touched)));
                wanted &= !held.covered;
            }
            if wanted != 0 {
                self.ftl.read(page, grains(wanted), flash);
            }
        }
        Ok(())
    }

    fn write(&mut self, extent: Extent, sync: bool, flash: &mut Flash) -> Outcome {
        for page in extent.touched(self.page_bytes).map(LogicalPage) {
            let new = Held::new(extent, page.0, self.page_bytes);
            if self.capacity == 0 || flash.is_preconditioning() {
                self.ftl.write(new.write(page), flash)?;
            } else {
                self.write_buffered(page, new, sync, flash)?;
            }
        }
        Ok(())
    }

    fn trim(&mut self, extent: Extent, flash: &mut Flash) -> Outcome {
        for page in extent.covered(self.page_bytes).map(LogicalPage) {
            self.dirty.remove(page);
            self.clean.remove(page);
            self.ftl.trim(page, flash);
        }
        Ok(())
    }

    fn flush(&mut self, flash: &mut Flash) -> Outcome {
        while let Some((page, held)) = self.dirty.pop_oldest() {
            self.write_out(page, held, flash)?;
        }
        Ok(())
    }

    fn warm(&self, requests: &[Request]) {
        let shift = self.page_bytes.trailing_zeros();
        let entries =
            requests.iter().map(|request| self.ftl.warm(LogicalPage((request.offset >> shift) as u32)));
        std::hint::black_box(entries.fold(0, |all, entry| all ^ entry));
    }

    fn wake(&mut self, flash: &mut Flash) -> Outcome {
        self.flush(flash)
    }

    fn fill(&mut self, end: Grain, flash: &mut Flash) -> Outcome<Grain> {
        Ok(LogicalPage(self.ftl.fill(end.0 / SEGMENTS as u32, flash)?).first_grain())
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
