//! The page-mapped core, with policies for placement and relocation.

mod collect;
mod policy;

pub(crate) use self::policy::{InPlane, Origin, Placement, Relocation};
use super::registry::register;
use crate::drive::config::DriveConfig;
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::blocks::{PlaneSet, Shape, Store, Stream, Streams};
use crate::drive::ftl::{Dirty, Ftl, Grains, Need, Outcome, PageWrite, Reports, Scheme};
use crate::drive::media::{Data, GrainMask, LogicalPage};
use crate::drive::stats::Extras;

pub(super) const PAGE: Scheme = Scheme {
    name: "page",
    summary: "page mapping, with GC inside each plane",
    needs: &[Need::ONE_KIND],
    most_pages: |profile| most_pages(profile, Streams::ONE),
    bytes_per_page: 9,
    notes: |_| Vec::new(),
    build: |profile, flash| PageMapped::boxed(profile, flash, Stream::new(flash), InPlane),
};

register!(PAGE);

/// How the core divides the drive.
pub(super) fn shape(profile: &DriveConfig) -> Shape {
    Shape::plain(profile, 0)
}

/// The most logical pages that the core can serve under a placement with these streams.
pub(super) fn most_pages(profile: &DriveConfig, streams: Streams) -> u64 {
    shape(profile).most_pages(profile, streams)
}

/// A page-mapped FTL on the drive's first kind of die.
pub(crate) struct PageMapped<P, R> {
    pub store: Store,
    /// Pages that GC reads before it programs them: a word line where they can go as a full sequence.
    copy_group: usize,
    /// Planes that took pages from another's GC, and may now need their own.
    neighbours: Vec<PlaneSet>,
    /// The host's page reads in each quarter of a block, if the layers differ in speed.
    reads_by_speed: Option<[u64; 4]>,
    placement: P,
    pub relocation: R,
}

impl<P: Placement + 'static, R: Relocation + 'static> PageMapped<P, R> {
    pub fn boxed(profile: &DriveConfig, flash: &Flash, placement: P, relocation: R) -> Box<dyn Ftl> {
        Box::new(Self::new(profile, flash, placement, relocation))
    }

    pub fn new(profile: &DriveConfig, flash: &Flash, placement: P, relocation: R) -> Self {
        let (geometry, die, controller) = (flash.geometry(), &profile.die, &profile.controller);
        let by_word_line =
            controller.fsp && die.features.fsp && !(controller.copyback && die.features.copyback);
        Self {
            store: Store::new(profile, flash, shape(profile), placement.streams(), geometry.logical_pages),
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
        let slot = self.store.locate(page.0)?;
        let at = self.store.blocks.page_of(slot);
        self.placement.on_read(page);
        self.relocation.on_read(page, mask, at, flash);
        if let Some(reads) = &mut self.reads_by_speed {
            reads[(4 * slot.index / self.store.blocks.shape().slots()) as usize] += 1;
        }
        Some(flash.read(at, Data::page(page).only(mask), &[]))
    }

    /// Writes a page, some of whose data comes from `reads` elsewhere. Gives its program.
    #[inline(always)]
    pub fn write_after(&mut self, write: PageWrite, reads: &[OpId], flash: &mut Flash) -> Outcome<OpId> {
        let old = self.store.remove(write.page.0);
        let rest = write.read_rest(old.map(|slot| self.store.blocks.page_of(slot)), flash);
        let planes = self.store.choose(write.page.0, flash)?;
        self.placement.on_write(write.page, write.request_bytes);
        let slot = self.placement.place(write.page, Origin::Host, planes, &mut self.store.blocks)?;
        self.store.insert(write.page.0, slot);
        let at = self.store.blocks.page_of(slot);
        let program = match (write.kept, reads) {
            (0, _) => flash.program(at, write.data(), reads),
            (_, []) => flash.program(at, write.data(), &[rest]),
            _ => flash.program(at, write.data(), &[reads, &[rest]].concat()),
        };
        if self.store.blocks.needs_gc(planes) {
            self.collect(planes, flash)?;
        }
        Ok(program)
    }
}

impl<P: Placement, R: Relocation> Ftl for PageMapped<P, R> {
    #[inline]
    fn read(&mut self, page: u32, grains: Grains, flash: &mut Flash) {
        self.fetch(LogicalPage(page), grains as GrainMask, flash);
    }

    #[inline]
    fn write(&mut self, page: u32, dirty: Dirty, flash: &mut Flash) -> Outcome {
        self.write_after(PageWrite::new(page, dirty), &[], flash).map(drop)
    }

    #[inline]
    fn warm(&self, page: u32) -> u32 {
        self.store.warm(page)
    }

    fn trim(&mut self, page: u32, _: Grains) {
        if self.store.remove(page).is_some() {
            self.placement.on_trim(LogicalPage(page));
        }
    }

    fn fill(&mut self, pages: u32, flash: &mut Flash) -> Outcome<u32> {
        let height = self.store.blocks.shape().pages;
        self.store.fill(pages, |blocks, first, step| {
            flash.preload(
                blocks[0],
                height,
                LogicalPage(first).first_grain(),
                LogicalPage(step).first_grain().0,
            );
        })
    }
}

impl<P: Placement, R: Relocation> Reports for PageMapped<P, R> {
    fn reset_statistics(&mut self) {
        self.store.reset_statistics();
        self.placement.reset_statistics();
        self.relocation.reset_statistics();
    }

    fn report(&self, extras: &mut Extras) {
        extras.set("mapping_bytes", self.store.mapping_bytes());
        self.reads_by_speed.into_iter().for_each(|reads| extras.set("reads_by_layer_speed", reads));
        self.placement.report(extras);
        self.relocation.report(extras);
    }
}
