//! The shadow array: tags in place of data, under the same cell rules as the die's array.

use std::sync::Arc;

use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::die::array::rules::{ALL_SEGMENTS, BlockCondition, PageCondition, SegmentMask};
use crate::drive::check::{Access, Execution, Step, Tag, Tags};
use crate::drive::media::{Block, Geometry, Grain, LogicalPage, PhysicalPage};
use crate::profile::SEGMENTS;

/// One page of the shadow array.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ShadowPage {
    pub tags: Tags,
    pub condition: PageCondition,
}

#[derive(Clone, Debug)]
struct Cells {
    pages: Vec<PageCondition>,
    /// By page, then slice.
    tags: Vec<Option<Tag>>,
    condition: BlockCondition,
}

/// A block takes memory only once it is changed, so a large drive can be checked.
#[derive(Clone, Debug)]
enum Contents {
    Preloaded {
        pages: u32,
        first: Grain,
        stride: u32,
        run: (u32, u32),
    },
    /// Preconditioning programmed these in order, after an erase.
    WholePages(Vec<WholePage>),
    Changed(Arc<Cells>),
}

impl Contents {
    #[cold]
    fn with_room(pages: u32) -> Self {
        Self::WholePages(Vec::with_capacity(pages as usize))
    }
}

const ERASED: Contents = Contents::Preloaded { pages: 0, first: Grain(0), stride: 0, run: (1, 0) };

/// A logical page whose grains all have one version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WholePage {
    pub page: LogicalPage,
    pub version: u32,
}

/// Every block of the drive. A clone shares each block until one side changes it.
#[derive(Clone, Debug)]
pub(crate) struct Shadow {
    geometry: Arc<Geometry>,
    blocks: Vec<Contents>,
}

impl Shadow {
    pub(super) fn new(geometry: Arc<Geometry>) -> Self {
        Self { blocks: vec![ERASED; geometry.blocks() as usize], geometry }
    }

    pub fn preload(&mut self, block: Block, pages: u32, first: Grain, stride: u32, run: (u32, u32)) {
        self.blocks[block.index()] = Contents::Preloaded { pages, first, stride, run };
    }

    /// An erase of preconditioning, which wears nothing.
    pub(super) fn wipe(&mut self, block: Block) {
        self.blocks[block.index()] = ERASED;
    }

    /// A program of preconditioning. It does nothing and says so, unless `at` follows only others like it.
    #[inline(always)]
    pub(super) fn append(&mut self, at: PhysicalPage, page: WholePage) -> bool {
        let contents = &mut self.blocks[at.block.index()];
        if let Contents::Preloaded { pages: 0, .. } = contents {
            *contents = Contents::with_room(self.geometry.kind_of(at.block).profile.pages_per_block());
        }
        match contents {
            Contents::WholePages(pages) if pages.len() == at.page as usize => pages.push(page),
            _ => return false,
        }
        true
    }

    /// The first of the consecutive grains that preconditioning left in a page of an unchanged block.
    #[inline(always)]
    pub(super) fn first_tag(&self, at: PhysicalPage) -> Option<Tag> {
        match self.blocks[at.block.index()] {
            Contents::Preloaded { pages, first, stride, run: (length, step) } if at.page < pages => {
                let grain = Grain(first.0 + Grain::first_of(at.page / length, stride).0);
                Some(Tag { grain: grain.plus(at.page % length * step), version: 0 })
            }
            Contents::WholePages(ref pages) => {
                let &WholePage { page, version } = pages.get(at.page as usize)?;
                Some(Tag { grain: Grain::first_of(page.0, self.geometry.page_grains()), version })
            }
            _ => None,
        }
    }

    pub fn page(&self, at: PhysicalPage) -> ShadowPage {
        let (kind, mut page) = (self.geometry.kind_of(at.block), ShadowPage::default());
        let slices = kind.slices();
        if let Contents::Changed(cells) = &self.blocks[at.block.index()] {
            page.condition = cells.pages[at.page as usize];
            page.tags[..slices].copy_from_slice(&cells.tags[at.page as usize * slices..][..slices]);
        } else if let Some(first) = self.first_tag(at) {
            page.condition.program(ALL_SEGMENTS, Nanos(0));
            for (tag, slice) in page.tags[..slices].iter_mut().zip(0..) {
                *tag = Some(Tag {
                    grain: first.grain.plus(slice * kind.grains_per_page / slices as u32),
                    ..first
                });
            }
        }
        page
    }

    /// Disturbances that a layer has taken since its erase.
    pub fn disturbances(&self, block: Block, layer: u32) -> u32 {
        match &self.blocks[block.index()] {
            Contents::Changed(cells) => cells.condition.disturbances(layer),
            _ => 0,
        }
    }

    /// The wear and disturbance of a block's layers.
    pub fn condition(&self, block: Block) -> BlockCondition {
        let pages = match &self.blocks[block.index()] {
            Contents::Changed(cells) => return cells.condition.clone(),
            Contents::Preloaded { pages, .. } => *pages,
            Contents::WholePages(pages) => pages.len() as u32,
        };
        let die = &self.geometry.kind_of(block).profile;
        let mut condition = BlockCondition::new(die.layers);
        (0..pages.div_ceil(die.pages_per_layer())).for_each(|layer| condition.program(layer));
        condition
    }

    /// The tags that a read of the page would find at `now`.
    pub(super) fn readable(&self, at: PhysicalPage, now: Nanos) -> Tags {
        let (kind, page) = (self.geometry.kind_of(at.block), self.page(at));
        let (die, lost) = (&kind.profile, page.condition.lost(now, kind.profile.subpage_lifetime()));
        let is_whole = self.disturbances(at.block, at.page / die.pages_per_layer()) <= die.disturb_tolerance;
        std::array::from_fn(|slice| {
            page.tags[slice].filter(|_| is_whole && lost >> (slice * SEGMENTS / kind.slices()) & 1 == 0)
        })
    }

    /// Applies a step, and reports each rule that it breaks and each read that finds the wrong data.
    pub(super) fn execute(&mut self, execution: &Execution, mut report: impl FnMut(&Access, String)) {
        for access in execution.accesses {
            let fault = match execution.step {
                Step::Read { .. } => self.read(access, execution.start),
                Step::Program { .. } => self.program(access, execution.start),
                Step::Erase(part) => self.erase(access.at.block, part),
                Step::Suspend { .. } | Step::Resume | Step::SetRetry(_) => None,
            };
            if let Some(fault) = fault {
                report(access, fault);
            }
        }
    }

    fn read(&self, access: &Access, now: Nanos) -> Option<String> {
        let (die, page) = (&self.geometry.kind_of(access.at.block).profile, self.page(access.at));
        let retention = die.subpage_lifetime();
        let disturbances = self.disturbances(access.at.block, access.at.page / die.pages_per_layer());
        let slices = self.geometry.kind_of(access.at.block).slices();
        (0..slices).find_map(|slice| {
            let segment = slice * SEGMENTS / slices;
            let (expected, has) = (access.tags[slice]?, |mask: SegmentMask| mask >> segment & 1 == 1);
            let found = match page.tags[slice] {
                _ if !has(page.condition.programmed()) => "erased cells".into(),
                None => "padding".into(),
                Some(tag) if tag != expected => format!("version {} of grain {}", tag.version, tag.grain.0),
                _ if has(page.condition.lost(Nanos(0), retention)) => {
                    "data destroyed by a later subpage".into()
                }
                _ if has(page.condition.lost(now, retention)) => "expired data".into(),
                _ if disturbances > die.disturb_tolerance => {
                    format!("data corrupted by {disturbances} disturbances")
                }
                _ => return None,
            };
            Some(format!(
                "a read of version {} of grain {} found {found}",
                expected.version, expected.grain.0
            ))
        })
    }

    fn program(&mut self, access: &Access, now: Nanos) -> Option<String> {
        let die = &self.geometry.kind_of(access.at.block).profile;
        let (any_order, layer) = (die.features.any_page_order, access.at.page / die.pages_per_layer());
        let slices = self.geometry.kind_of(access.at.block).slices();
        let cells = self.cells(access.at.block);
        let used = |page: &PageCondition| page.programmed() & access.segments != 0;
        let (page, later) = cells.pages[access.at.page as usize..].split_first_mut()?;
        let fault = match used(page) {
            true => Some("a program of cells that are not erased"),
            false => {
                (!any_order && later.iter().any(used)).then_some("a program below a page already programmed")
            }
        };
        page.program(access.segments, now);
        for slice in (0..slices).filter(|slice| access.slices >> slice & 1 == 1) {
            cells.tags[access.at.page as usize * slices + slice] = access.tags[slice];
        }
        cells.condition.program(layer);
        fault.map(String::from)
    }

    fn erase(&mut self, block: Block, part: PartialBlock) -> Option<String> {
        let die = &self.geometry.kind_of(block).profile;
        if part.depth() > die.partial_erase_depth {
            return Some(format!("an erase of partial block {}, which the die lacks", part.0));
        }
        let (pages, layers) = (part.span(die.pages_per_block()), part.span(die.layers));
        let slices = self.geometry.kind_of(block).slices();
        let cells = self.cells(block);
        cells.pages[pages.start as usize..pages.end as usize].fill(PageCondition::default());
        cells.tags[pages.start as usize * slices..pages.end as usize * slices].fill(None);
        cells.condition.erase(layers);
        None
    }

    fn cells(&mut self, block: Block) -> &mut Cells {
        if !matches!(self.blocks[block.index()], Contents::Changed(_)) {
            let die = &self.geometry.kind_of(block).profile;
            let condition = self.condition(block);
            let (count, slices) = (die.pages_per_block() as usize, self.geometry.kind_of(block).slices());
            let (mut pages, mut tags) = (Vec::with_capacity(count), Vec::with_capacity(count * slices));
            for page in (0..count as u32).map(|page| self.page(block.page(page))) {
                pages.push(page.condition);
                tags.extend(&page.tags[..slices]);
            }
            self.blocks[block.index()] = Contents::Changed(Arc::new(Cells { pages, tags, condition }));
        }
        match &mut self.blocks[block.index()] {
            Contents::Changed(cells) => Arc::make_mut(cells),
            _ => unreachable!("it was just replaced"),
        }
    }
}
