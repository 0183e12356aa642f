//! Fine-grained mapping: each quarter of a page is mapped by itself, and any four share a page.

use crate::drive::config::DriveConfig;
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::blocks::{Blocks, PlaneSet, Shape, Slot, Store, Stream, Streams};
use crate::drive::ftl::ones;
use crate::drive::ftl::{Dirty, Ftl, Grains, Need, Outcome, Reports, Scheme, Unit};
use crate::drive::media::{Block, Data, Grain};
use crate::drive::stats::Extras;
use crate::profile::SEGMENTS;

const GRAINS: u32 = SEGMENTS as u32;

pub(super) const FGM: Scheme = Scheme {
    name: "fgm",
    summary: "mapping by the quarter page, with small writes merged in the buffer",
    needs: &[Need::ONE_KIND],
    most_pages: |profile| shape(profile).most_pages(profile, Streams::ONE),
    bytes_per_page: 32,
    notes: |_| Vec::new(),
    build: |profile, flash| {
        let grains = flash.geometry().logical_pages * GRAINS;
        let (store, open) =
            (Store::new(profile, flash, shape(profile), Streams::ONE, grains), Stream::new(flash));
        Box::new(Fgm { store, open, filling: Vec::new(), reads: Vec::new(), padding: 0, small: [0; 2] })
    },
};

fn shape(profile: &DriveConfig) -> Shape {
    Shape { slots_per_page: GRAINS, ..Shape::plain(profile, 0) }
}

struct Fgm {
    store: Store,
    open: Stream,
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
        blocks: &Blocks,
        grains: impl Iterator<Item = (u32, Slot)>,
        flash: &mut Flash,
        mut issued: impl FnMut(OpId),
    ) {
        let mut grains = grains.peekable();
        while let Some((grain, slot)) = grains.next() {
            let (at, mut data) =
                (blocks.page_of(slot), Data::default().with(slot.index % GRAINS, Grain(grain)));
            while let Some((grain, slot)) = grains.next_if(|&(_, next)| blocks.page_of(next) == at) {
                data = data.with(slot.index % GRAINS, Grain(grain));
            }
            issued(flash.read(at, data, &[]));
        }
    }

    fn slots(store: &Store, page: u32, grains: Grains) -> impl Iterator<Item = (u32, Slot)> {
        ones(grains)
            .map(move |position| page * GRAINS + position)
            .filter_map(|grain| Some((grain, store.locate(grain)?)))
    }

    /// Programs up to four grains that have no slot into the planes's next page, after `self.reads`.
    fn program(&mut self, grains: &[u32], fresh: bool, planes: PlaneSet, flash: &mut Flash) -> Outcome {
        let (mut data, first) = (Data::default(), self.open.append(planes, &mut self.store.blocks)?);
        for (&grain, position) in grains.iter().zip(0..) {
            self.store.insert(grain, Slot { index: first.index + position, ..first });
            data = data.with(position, Grain(grain));
        }
        (grains.len()..SEGMENTS).for_each(|_| self.store.blocks.invalidate(first.set));
        self.padding += (SEGMENTS - grains.len()) as u64;
        flash.program(self.store.blocks.page_of(first), data.fresh(if fresh { 0xF } else { 0 }), &self.reads);
        self.reads.clear();
        Ok(())
    }

    fn collect(&mut self, planes: PlaneSet, flash: &mut Flash) -> Outcome {
        while let Some((victim, cause, moves)) = self.store.next_to_empty(planes, flash) {
            flash.work(cause, |flash| {
                // Each page is read once, and a program's grains are in the last four that were read.
                let (mut pages, mut read, mut fetched) =
                    (moves.chunk_by(|a, b| a.from.index / GRAINS == b.from.index / GRAINS), Vec::new(), 0);
                for (index, group) in moves.chunks(SEGMENTS).enumerate() {
                    while let Some(page) =
                        (fetched < index * SEGMENTS + group.len()).then(|| pages.next()).flatten()
                    {
                        Self::fetch(
                            &self.store.blocks,
                            page.iter().map(|it| (it.item, it.from)),
                            flash,
                            |id| read.push(id),
                        );
                        fetched += page.len();
                    }
                    self.reads.extend(&read[read.len().saturating_sub(SEGMENTS)..]);
                    let grains: [u32; SEGMENTS] =
                        std::array::from_fn(|at| group.get(at).map_or(0, |it| it.item));
                    grains[..group.len()].iter().for_each(|&grain| _ = self.store.remove(grain));
                    self.program(&grains[..group.len()], false, planes, flash)?;
                }
                self.store.recycle(victim, &[], flash);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Ftl for Fgm {
    fn unit(&self) -> Unit {
        Unit { grains: GRAINS, item_grains: 1 }
    }

    fn read(&mut self, page: u32, grains: Grains, flash: &mut Flash) {
        Self::fetch(&self.store.blocks, Self::slots(&self.store, page, grains), flash, drop);
    }

    fn write(&mut self, page: u32, dirty: Dirty, flash: &mut Flash) -> Outcome {
        let is_small = dirty.request_bytes < flash.geometry().page_bytes;
        for position in ones(dirty.touched) {
            let grain = page * GRAINS + position;
            if let Some(old) = self.store.remove(grain).filter(|_| dirty.partial >> position & 1 == 1) {
                flash.count_read_modify_write();
                Self::fetch(&self.store.blocks, [(grain, old)].into_iter(), flash, |id| self.reads.push(id));
            }
            self.filling.push((grain, is_small));
            if self.filling.len() == SEGMENTS {
                self.seal(flash)?;
            }
        }
        Ok(())
    }

    fn trim(&mut self, page: u32, grains: Grains) {
        ones(grains).for_each(|position| _ = self.store.remove(page * GRAINS + position));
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
        let planes = self.store.choose(grains[0] / GRAINS, flash)?;
        self.program(&grains[..count], true, planes, flash)?;
        self.collect(planes, flash)
    }

    fn warm(&self, page: u32) -> u32 {
        self.store.warm(page * GRAINS)
    }

    fn fill(&mut self, pages: u32, flash: &mut Flash) -> Outcome<u32> {
        let height = flash.geometry().kinds[0].profile.pages_per_block();
        let preload = |blocks: &[Block], first, step| flash.preload(blocks[0], height, Grain(first), step);
        Ok(self.store.fill(pages * GRAINS, preload)? / GRAINS)
    }
}

impl Reports for Fgm {
    fn reset_statistics(&mut self) {
        self.store.reset_statistics();
        (self.padding, self.small) = (0, [0; 2]);
    }

    fn report(&self, extras: &mut Extras) {
        extras.set("mapping_bytes", self.store.mapping_bytes());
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
