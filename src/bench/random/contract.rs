//! What the host may count on: data written reads back, and nothing else changes. It knows nothing of
//! phases, bias lines or latches, and promises nothing where the datasheet does not.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::episode::Run;
use crate::die::PartialBlock;
use crate::die::array::Fault;
use crate::die::array::rules::{ALL_SEGMENTS, SegmentMask};
use crate::die::onfi::PageAddress;
use crate::profile::DieProfile;

/// Runs of a page, each with the seed of its bytes.
pub type Contents = Vec<(Run, u32)>;

#[derive(Clone, Debug)]
struct Page {
    used: SegmentMask,
    known: Contents,
}

#[derive(Clone, Debug, Default)]
struct Block {
    /// A page that is absent is erased, unless the block is `unknown`.
    pages: BTreeMap<u32, Page>,
    unknown: bool,
    /// By layer: the partial erases beside it.
    threats: BTreeMap<u32, u32>,
}

pub struct Contract<'a> {
    die: &'a DieProfile,
    blocks: BTreeMap<(u32, u32), Block>,
    /// Blocks that are absent are unknown, not new.
    forgotten: bool,
    faulty_blocks: BTreeSet<(u32, u32)>,
    faulty_planes: BTreeSet<u32>,
}

impl<'a> Contract<'a> {
    pub fn new(die: &'a DieProfile) -> Self {
        let (blocks, faulty_blocks, faulty_planes) = Default::default();
        Self { die, blocks, forgotten: false, faulty_blocks, faulty_planes }
    }

    fn block(&mut self, at: PageAddress) -> &mut Block {
        let unknown = self.forgotten;
        self.blocks.entry((at.plane, at.block)).or_insert_with(|| Block { unknown, ..Block::default() })
    }

    fn is_sound(&self, at: PageAddress) -> bool {
        !self.faulty_planes.contains(&at.plane) && !self.faulty_blocks.contains(&(at.plane, at.block))
    }

    pub fn is_erased(&mut self, at: PageAddress) -> bool {
        self.is_sound(at) && !self.block(at).unknown && !self.block(at).pages.contains_key(&at.page)
    }

    /// The runs of the page that must read back.
    pub fn contents(&mut self, at: PageAddress) -> Contents {
        let known = self.block(at).pages.get(&at.page).map(|page| page.known.clone());
        known.filter(|_| self.is_sound(at)).unwrap_or_default()
    }

    pub fn written_pages(&self) -> Vec<PageAddress> {
        let pages = self.blocks.iter().flat_map(|(&(plane, block), Block { pages, .. })| {
            let written = pages.iter().filter(|(_, page)| !page.known.is_empty());
            written.map(move |(&page, _)| PageAddress { plane, block, page })
        });
        pages.collect()
    }

    /// The segments that a program of `runs` enables.
    pub fn segments(&self, runs: &[Run]) -> SegmentMask {
        let size = 4 / self.die.subpages;
        let subpage = |run: &Run| ((1 << size) - 1) << (run.segment / size * size);
        if size == 4 { ALL_SEGMENTS } else { runs.iter().fold(0, |mask, run| mask | subpage(run)) }
    }

    /// Whether a program of these segments must succeed.
    pub fn can_program(&mut self, at: PageAddress, segments: SegmentMask) -> bool {
        let end = if self.die.features.any_page_order { at.page + 1 } else { u32::MAX };
        let block = self.block(at);
        let is_free =
            !block.unknown && block.pages.range(at.page..end).all(|(_, page)| page.used & segments == 0);
        is_free && self.is_sound(at)
    }

    /// A program has begun, so its page holds garbage. Gives the segments that were used before.
    pub fn start_program(&mut self, at: PageAddress) -> SegmentMask {
        let before = self.block(at).pages.get(&at.page).map_or(0, |page| page.used);
        self.finish_program(at, ALL_SEGMENTS, Vec::new());
        before
    }

    /// It succeeded.
    pub fn finish_program(&mut self, at: PageAddress, used: SegmentMask, known: Contents) {
        let (tolerance, per_layer) = (self.die.disturb_tolerance, self.die.pages_per_layer());
        let Block { pages, threats, .. } = self.block(at);
        pages.insert(at.page, Page { used, known });
        for (layer, _) in threats.iter().filter(|&(_, &count)| count > tolerance) {
            pages
                .range_mut(layer * per_layer..(layer + 1) * per_layer)
                .for_each(|(_, page)| page.known.clear());
        }
    }

    /// An erase has begun, so its pages hold garbage.
    pub fn start_erase(&mut self, at: PageAddress, part: PartialBlock) {
        let (pages, layers) = self.spans(part);
        let block = self.block(at);
        block.pages.extend(pages.map(|page| (page, Page { used: ALL_SEGMENTS, known: Vec::new() })));
        for neighbour in layers.start.checked_sub(1).into_iter().chain([layers.end]) {
            *block.threats.entry(neighbour).or_default() += 1;
        }
    }

    /// It ran to its end. Says whether it must have succeeded.
    pub fn finish_erase(&mut self, at: PageAddress, part: PartialBlock) -> bool {
        let (pages, layers) = self.spans(part);
        let block = self.block(at);
        block.pages.retain(|page, _| !pages.contains(page));
        block.threats.retain(|layer, _| !layers.contains(layer));
        block.unknown &= part != PartialBlock::WHOLE;
        self.is_sound(at)
    }

    fn spans(&self, part: PartialBlock) -> (Range<u32>, Range<u32>) {
        (part.span(self.die.pages_per_block()), part.span(self.die.layers))
    }

    /// Any cell may have changed.
    pub fn forget(&mut self) {
        self.blocks.clear();
        self.forgotten = true;
    }

    pub fn inject(&mut self, fault: Fault) {
        match fault {
            Fault::BitLineStuck { plane, .. } => self.faulty_planes.insert(plane),
            Fault::FactoryBad { plane, block }
            | Fault::ProgramStuck { plane, block }
            | Fault::EraseStuck { plane, block }
            | Fault::Age { plane, block, .. }
            | Fault::Reads { plane, block, .. }
            | Fault::Flip { plane, block, .. }
            | Fault::Wear { plane, block, .. } => self.faulty_blocks.insert((plane, block)),
        };
    }
}
