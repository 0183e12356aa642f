//! The page-mapped core: one map and one collector, with policies for placement and relocation.

mod allocator;
mod collect;
mod levelling;
mod map;
mod policy;
mod space;

pub(crate) use self::allocator::Allocator;
pub(crate) use self::levelling::EraseTable;
pub(crate) use self::map::PageMap;
pub(crate) use self::policy::{InPlane, Move, OneStream, Origin, Placement, Relocation};
pub(crate) use self::space::{Shape, Space};
use super::paged::{PageFtl, PageWrite, Paged};
use super::scheme::{Need, Scheme};
use crate::drive::profile::{DriveProfile, Victim};
use crate::drive::results::Extras;
use crate::drive::{Data, Flash, Ftl, GrainMask, LogicalPage, OpId, Outcome, PlaneId};

pub(super) const PAGE: Scheme = Scheme {
    name: "page",
    summary: "page mapping, with GC inside each plane",
    needs: &[Need::ONE_KIND],
    most_pages: |profile| Space::most_pages(profile, 1),
    bytes_per_page: 9,
    notes: |_| Vec::new(),
    build: |profile, flash| PageMapped::boxed(profile, flash, OneStream::new(flash), InPlane),
};

/// A page-mapped FTL on the drive's first kind of die.
pub(crate) struct PageMapped<P, R> {
    map: PageMap,
    space: Space,
    allocator: Allocator,
    victim: Victim,
    /// One for each plane, or none without static wear levelling.
    erase_tables: Vec<EraseTable>,
    /// Pages that GC reads before it programs them: a word line where they can go as a full sequence.
    copy_group: usize,
    /// Planes that took pages from another's GC, and may now need their own.
    neighbours: Vec<PlaneId>,
    /// The host's page reads in each quarter of a block, if the layers differ in speed.
    reads_by_speed: Option<[u64; 4]>,
    placement: P,
    pub relocation: R,
}

impl<P: Placement + 'static, R: Relocation + 'static> PageMapped<P, R> {
    pub fn boxed(profile: &DriveProfile, flash: &Flash, placement: P, relocation: R) -> Box<dyn Ftl> {
        Paged::boxed(Self::new(profile, flash, placement, relocation), profile)
    }

    pub fn new(profile: &DriveProfile, flash: &Flash, placement: P, relocation: R) -> Self {
        let (geometry, die, controller) = (flash.geometry(), &profile.die, &profile.controller);
        let shape = Shape::pages(profile, 0);
        let by_word_line =
            controller.fsp && die.features.fsp && !(controller.copyback && die.features.copyback);
        Self {
            map: PageMap::new(geometry, shape, geometry.logical_pages),
            space: Space::new(profile, flash, shape, placement.open_blocks()),
            allocator: Allocator::new(controller.allocation, geometry, &geometry.stripe(0)),
            victim: profile.gc.victim,
            erase_tables: EraseTable::for_planes(profile, geometry),
            copy_group: if by_word_line { die.bits_per_cell as usize } else { 1 },
            neighbours: Vec::new(),
            reads_by_speed: (die.layer_ratio > 1.0).then_some([0; 4]),
            placement,
            relocation,
        }
    }
}

impl<P: Placement, R: Relocation> PageMapped<P, R> {
    /// Reads grains of the page, if it is mapped.
    #[inline]
    pub fn fetch(&mut self, page: LogicalPage, mask: GrainMask, flash: &mut Flash) -> Option<OpId> {
        let at = self.map.get(page)?;
        self.placement.on_read(page);
        self.relocation.on_read(page, mask, at, flash);
        if let Some(reads) = &mut self.reads_by_speed {
            reads[(4 * at.page / self.space.pages_per_block()) as usize] += 1;
        }
        Some(flash.read(at, Data::page(page).only(mask), &[]))
    }

    /// Writes a page, some of whose data comes from `reads` elsewhere. Gives its program.
    #[inline(always)]
    pub fn write_after(&mut self, write: PageWrite, reads: &[OpId], flash: &mut Flash) -> Outcome<OpId> {
        let old = self.map.remove(write.page);
        let rest = write.read_rest(old, flash);
        if let Some(old) = old {
            self.space.invalidate(old.block);
        }
        let plane = self.allocator.choose(write.page, &self.space, flash).ok_or_else(|| self.space.stop())?;
        let origin = Origin::Host { request_bytes: write.request_bytes };
        let at = self.placement.place(write.page, origin, plane, &mut self.space)?;
        self.map.insert(write.page, at);
        let program = match (write.kept, reads) {
            (0, _) => flash.program(at, write.data(), reads),
            (_, []) => flash.program(at, write.data(), &[rest]),
            _ => flash.program(at, write.data(), &[reads, &[rest]].concat()),
        };
        if self.space.needs_gc(plane) {
            self.collect(plane, flash)?;
        }
        Ok(program)
    }

    pub fn forget(&mut self, page: LogicalPage) {
        if let Some(old) = self.map.remove(page) {
            self.space.invalidate(old.block);
            self.placement.on_trim(page);
        }
    }
}

impl<P: Placement, R: Relocation> PageFtl for PageMapped<P, R> {
    #[inline]
    fn read(&mut self, page: LogicalPage, mask: GrainMask, flash: &mut Flash) {
        self.fetch(page, mask, flash);
    }

    #[inline]
    fn write(&mut self, write: PageWrite, flash: &mut Flash) -> Outcome {
        self.write_after(write, &[], flash).map(drop)
    }

    #[inline]
    fn warm(&self, page: LogicalPage) -> u32 {
        self.map.entry(page)
    }

    fn trim(&mut self, page: LogicalPage, _: &mut Flash) {
        self.forget(page);
    }

    /// Fills a block of every plane at a time, striped as ordinary writes would be.
    fn fill(&mut self, pages: u32, flash: &mut Flash) -> Outcome<u32> {
        let stripe = flash.geometry().stripe(0);
        let (width, height) = (stripe.len() as u32, self.space.pages_per_block());
        for first in (0..pages / (width * height)).map(|row| row * width * height) {
            let blocks =
                stripe.iter().map(|&plane| self.space.fill_block(plane)).collect::<Outcome<Vec<_>>>()?;
            self.map.insert_stripe(LogicalPage(first), &blocks);
            for (&block, page) in blocks.iter().zip(first..) {
                flash.preload(
                    block,
                    height,
                    LogicalPage(page).first_grain(),
                    LogicalPage(width).first_grain().0,
                );
            }
        }
        Ok(pages - pages % (width * height))
    }

    fn reset_statistics(&mut self) {
        self.erase_tables.iter_mut().for_each(EraseTable::reset);
        self.placement.reset_statistics();
        self.relocation.reset_statistics();
    }

    fn report(&self, extras: &mut Extras) {
        extras.set("mapping_bytes", self.map.table_bytes());
        self.reads_by_speed.into_iter().for_each(|reads| extras.set("reads_by_layer_speed", reads));
        self.placement.report(extras);
        self.relocation.report(extras);
    }
}
