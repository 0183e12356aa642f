//! One logical block of NFTL: its data block, and its update block if it has one.

use super::planner::{Layer, span};
use crate::die::PartialBlock;
use crate::drive::media::{Block, PhysicalPage};

/// Where the newest copy of a page is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// Nowhere, and its page of the data block is erased.
    Erased,
    /// Nowhere, but that page is programmed.
    Trimmed,
    Data,
    /// In this page of the update block.
    Update(u16),
}

#[derive(Clone, Debug)]
pub struct Pair {
    pub data: Block,
    /// By offset. Empty while every page is in the data block, which keeps a large drive small.
    homes: Vec<Home>,
    pub update: Option<Block>,
    /// Programmed pages of the update block.
    pub logged: u32,
    /// In both blocks.
    pub invalid: u32,
    /// Since the last plain merge.
    pub m_merges: u32,
}

impl Pair {
    pub fn full(data: Block) -> Self {
        Self { data, homes: Vec::new(), update: None, logged: 0, invalid: 0, m_merges: 0 }
    }

    pub fn erased(data: Block, pages: u32) -> Self {
        Self { homes: vec![Home::Erased; pages as usize], ..Self::full(data) }
    }

    #[inline]
    pub fn home(&self, offset: u32) -> Home {
        self.homes.get(offset as usize).copied().unwrap_or(Home::Data)
    }

    #[inline]
    pub fn locate(&self, offset: u32) -> Option<PhysicalPage> {
        match self.home(offset) {
            Home::Data => Some(self.data.page(offset)),
            Home::Update(page) => self.update.map(|block| block.page(page.into())),
            Home::Erased | Home::Trimmed => None,
        }
    }

    /// Any earlier copy becomes invalid.
    #[inline]
    pub fn set(&mut self, offset: u32, home: Home, pages: u32) {
        self.invalid += u32::from(self.locate(offset).is_some());
        self.homes_mut(pages)[offset as usize] = home;
    }

    #[inline]
    pub fn homes_mut(&mut self, pages: u32) -> &mut [Home] {
        self.homes.resize(pages as usize, Home::Data);
        &mut self.homes
    }

    /// Counts the invalid pages again after a merge, and frees what a full block does not need.
    pub fn settle(&mut self) {
        if self.update.is_none() {
            self.invalid = self.homes.iter().filter(|&&home| home == Home::Trimmed).count() as u32;
        }
        if self.homes.iter().all(|&home| home == Home::Data) {
            self.homes = Vec::new();
        }
    }

    /// The data block, for the planner.
    pub fn layers(&self, pages: u32, per_layer: u32) -> Vec<Layer> {
        let mut layers = vec![Layer::default(); (pages / per_layer) as usize];
        for (layer, first) in layers.iter_mut().zip((0..).step_by(per_layer as usize)) {
            for home in (first..first + per_layer).map(|offset| self.home(offset)) {
                layer.programmed |= home != Home::Erased;
                layer.valid += u32::from(home == Home::Data);
                layer.incoming += u32::from(matches!(home, Home::Update(_)));
            }
            layer.stale = layer.incoming > 0;
        }
        layers
    }

    /// The update block's largest part with only invalid pages, no smaller than `depth` halvings make it.
    pub fn largest_invalid_part(&self, pages: u32, depth: u32) -> Option<PartialBlock> {
        let mut is_invalid: Vec<bool> = (0..pages).map(|page| page < self.logged).collect();
        for home in &self.homes {
            if let Home::Update(page) = *home {
                is_invalid[usize::from(page)] = false;
            }
        }
        let mut parts = (2..=u8::MAX).map(PartialBlock).take_while(|part| part.depth() <= depth);
        parts.find(|&part| is_invalid[span(part, pages as usize)].iter().all(|&invalid| invalid))
    }
}
