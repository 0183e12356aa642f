//! Fine-grained mapping: each quarter of a page is mapped by itself, and any four share a page.

use super::page::{Shape, Space};
use super::region::Region;
use super::scheme::{Need, Scheme};
use super::units::{Buffered, Dirty, Grains, UnitFtl, ones};
use crate::drive::profile::DriveProfile;
use crate::drive::results::Extras;
use crate::drive::{Data, Flash, Grain, OpId, Outcome, PhysicalPage, PlaneId};
use crate::profile::SEGMENTS;

const GRAINS: u32 = SEGMENTS as u32;

pub(super) const FGM: Scheme = Scheme {
    name: "fgm",
    summary: "mapping by the quarter page, with small writes merged in the buffer",
    needs: &[Need::ONE_KIND],
    most_pages: |profile| {
        u64::from(profile.planes()) * u64::from(Space::plane_cap(profile, shape(profile), 1) / GRAINS)
    },
    bytes_per_page: 32,
    notes: |_| Vec::new(),
    build: |profile, flash| {
        let (lanes, grains) = (flash.geometry().stripe(0), flash.geometry().logical_pages * GRAINS);
        let region = Region::new(profile, flash, shape(profile), lanes, grains);
        Buffered::boxed(
            Fgm { region, filling: Vec::new(), reads: Vec::new(), padding: 0, small: [0; 2] },
            profile,
            flash,
        )
    },
};

/// GC pads its last page, so a block gains only if a page of it is free.
fn shape(profile: &DriveProfile) -> Shape {
    let pages = profile.die.pages_per_block();
    Shape { kind: 0, slots: pages * GRAINS, usable: (pages - 1) * GRAINS }
}

struct Fgm {
    region: Region,
    /// The next page's grains, each with whether its request was smaller than a page.
    filling: Vec<(u32, bool)>,
    /// What the next program waits for.
    reads: Vec<OpId>,
    padding: u64,
    /// Grains of small requests, and twelfths of a grain that were programmed for them.
    small: [u64; 2],
}

impl Fgm {
    /// Reads grains from their slots, once for each run of them in one page.
    fn fetch(
        grains: impl Iterator<Item = (u32, PhysicalPage)>,
        flash: &mut Flash,
        mut issued: impl FnMut(OpId),
    ) {
        let mut grains = grains.peekable();
        while let Some((grain, slot)) = grains.next() {
            let at = slot.block.page(slot.page / GRAINS);
            let mut data = Data::default().with(slot.page % GRAINS, Grain(grain));
            while let Some((grain, slot)) =
                grains.next_if(|(_, next)| next.block.page(next.page / GRAINS) == at)
            {
                data = data.with(slot.page % GRAINS, Grain(grain));
            }
            issued(flash.read(at, data, &[]));
        }
    }

    fn slots(region: &Region, page: u32, grains: Grains) -> impl Iterator<Item = (u32, PhysicalPage)> {
        ones(grains)
            .map(move |position| page * GRAINS + position)
            .filter_map(|grain| Some((grain, region.locate(grain)?)))
    }

    /// Programs up to four grains that have no slot into the lane's next page, after `self.reads`.
    fn program(&mut self, grains: &[u32], fresh: bool, lane: PlaneId, flash: &mut Flash) -> Outcome {
        let (mut data, mut slot) = (Data::default(), PhysicalPage::default());
        for position in 0..GRAINS {
            let grain = grains.get(position as usize).copied();
            slot = self.region.append(grain, lane)?;
            data = grain.map_or(data, |grain| data.with(position, Grain(grain)));
        }
        self.padding += (SEGMENTS - grains.len()) as u64;
        flash.program(
            slot.block.page(slot.page / GRAINS),
            data.fresh(if fresh { 0xF } else { 0 }),
            &self.reads,
        );
        self.reads.clear();
        Ok(())
    }

    fn collect(&mut self, lane: PlaneId, flash: &mut Flash) -> Outcome {
        while let Some((victim, cause, moves)) = self.region.next_to_empty(lane, flash) {
            flash.work(cause, |flash| {
                // Each page is read once, and a program's grains are in the last four that were read.
                let (mut pages, mut read, mut fetched) =
                    (moves.chunk_by(|a, b| a.from.page / GRAINS == b.from.page / GRAINS), Vec::new(), 0);
                for (index, group) in moves.chunks(SEGMENTS).enumerate() {
                    while let Some(page) =
                        (fetched < index * SEGMENTS + group.len()).then(|| pages.next()).flatten()
                    {
                        Self::fetch(page.iter().map(|it| (it.page.0, it.from)), flash, |id| read.push(id));
                        fetched += page.len();
                    }
                    self.reads.extend(&read[read.len().saturating_sub(SEGMENTS)..]);
                    let grains: [u32; SEGMENTS] =
                        std::array::from_fn(|at| group.get(at).map_or(0, |it| it.page.0));
                    grains[..group.len()].iter().for_each(|&grain| _ = self.region.remove(grain));
                    self.program(&grains[..group.len()], false, lane, flash)?;
                }
                self.region.erase(lane, victim, &[], flash);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl UnitFtl for Fgm {
    fn unit_grains(&self) -> u32 {
        GRAINS
    }

    fn read(&mut self, page: u32, grains: Grains, flash: &mut Flash) {
        Self::fetch(Self::slots(&self.region, page, grains), flash, drop);
    }

    fn write(&mut self, page: u32, dirty: Dirty, flash: &mut Flash) -> Outcome {
        let is_small = dirty.request_bytes < flash.geometry().page_bytes;
        for position in ones(dirty.touched) {
            let grain = page * GRAINS + position;
            if let Some(old) = self.region.remove(grain).filter(|_| dirty.partial >> position & 1 == 1) {
                flash.count_read_modify_write();
                Self::fetch([(grain, old)].into_iter(), flash, |id| self.reads.push(id));
            }
            self.filling.push((grain, is_small));
            if self.filling.len() == SEGMENTS {
                self.seal(flash)?;
            }
        }
        Ok(())
    }

    fn trim(&mut self, page: u32, grains: Grains) {
        ones(grains).for_each(|position| _ = self.region.remove(page * GRAINS + position));
    }

    fn is_filling(&self) -> bool {
        !self.filling.is_empty()
    }

    fn seal(&mut self, flash: &mut Flash) -> Outcome {
        let count = self.filling.len();
        if count == 0 {
            return Ok(());
        }
        let grains: [u32; SEGMENTS] = std::array::from_fn(|at| self.filling.get(at).map_or(0, |it| it.0));
        let small = self.filling.drain(..).filter(|it| it.1).count() as u64;
        self.small = [self.small[0] + small, self.small[1] + small * 12 * u64::from(GRAINS) / count as u64];
        let lane = self.region.choose(grains[0] / GRAINS, flash)?;
        self.program(&grains[..count], true, lane, flash)?;
        self.collect(lane, flash)
    }

    fn warm(&self, page: u32) -> u32 {
        self.region.locate(page * GRAINS).map_or(0, |slot| slot.page)
    }

    fn fill(&mut self, pages: u32, flash: &mut Flash) -> Outcome<u32> {
        let height = flash.geometry().kinds[0].profile.pages_per_block();
        let preload = |block, first, step| flash.preload(block, height, Grain(first), step);
        Ok(self.region.fill(pages * GRAINS, GRAINS, preload)? / GRAINS)
    }

    fn reset_statistics(&mut self) {
        self.region.reset_statistics();
        (self.padding, self.small) = (0, [0; 2]);
    }

    fn report(&self, extras: &mut Extras) {
        extras.set("mapping_bytes", self.region.map().table_bytes());
        extras.set("padding_grains", self.padding);
        extras.set("small_write_amplification", self.small[1] as f64 / (12 * self.small[0]) as f64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::testing::{check_properties, drive, request, run};
    use crate::drive::trace::{Request, RequestKind};

    #[test]
    fn it_keeps_the_controllers_properties() {
        check_properties(&FGM, "");
    }

    #[test]
    fn the_buffer_merges_small_writes_unless_they_are_synchronous() {
        let programs = [false, true].map(|sync| {
            let write = |n: u64| Request { sync, ..request(RequestKind::Write, n, n << 20, 4096) };
            let result =
                run(&drive("esp", "drive.fill=0 buffer.bytes=32768"), &FGM, (0..40).map(write).collect());
            (result.flash.programs, result.scheme.0["small_write_amplification"].as_f64().unwrap())
        });
        assert_eq!(programs, [(10, 1.0), (40, 4.0)]);
    }
}
