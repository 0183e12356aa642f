//! Centaur's two kinds of die as stores: 3D by the unit that one program writes, and 2D by its own small page.

use rustc_hash::FxHashMap;

use crate::drive::ftl::page::{Shape, Space};
use crate::drive::ftl::region::Region;
use crate::drive::profile::DriveProfile;
use crate::drive::{Block, Flash, PhysicalPage};

/// The planes and levels that one 3D program writes. A planar die alone is written by the page.
pub fn unit(profile: &DriveProfile) -> (u32, u32) {
    let (die, controller) = (&profile.die, &profile.controller);
    match die.features.fsp && controller.fsp {
        true => (if controller.multi_plane { die.planes } else { 1 }, die.bits_per_cell),
        false => (1, 1),
    }
}

fn stacked_shape(profile: &DriveProfile) -> Shape {
    let slots = profile.die.pages_per_block() / unit(profile).1;
    Shape { kind: 0, slots, usable: slots }
}

/// All the data must fit in 3D, as 2D may migrate any of it.
pub fn most_pages(profile: &DriveProfile) -> u64 {
    let units = Space::plane_cap(profile, stacked_shape(profile), 1);
    u64::from(profile.planes()) * u64::from(units * unit(profile).1)
}

pub struct Tier {
    pub region: Region,
    pub item_grains: u32,
    slots: u64,
    /// Erases that all its lanes' blocks survive together.
    endurance: f64,
    pub erases: u64,
    pub dispatched_bytes: u64,
}

impl Tier {
    fn new(
        profile: &DriveProfile,
        flash: &Flash,
        shape: Shape,
        width: u32,
        item_grains: u32,
        items: u32,
    ) -> Self {
        let (geometry, die) = (flash.geometry(), &flash.geometry().kinds[shape.kind].profile);
        let mut lanes = geometry.stripe(shape.kind);
        lanes.retain(|plane| geometry.planes[plane.index()].within_die % width == 0);
        let blocks = lanes.len() as u64 * u64::from(die.blocks - profile.bad_blocks(die));
        Self {
            region: Region::new(profile, flash, shape, lanes, items),
            item_grains,
            slots: blocks * u64::from(shape.slots),
            endurance: blocks as f64 * f64::from(die.endurance),
            erases: 0,
            dispatched_bytes: 0,
        }
    }

    pub fn flat(profile: &DriveProfile, flash: &Flash, grains: u32) -> Option<Self> {
        let kind = flash.geometry().kinds.get(1)?;
        let shape = Shape::pages(profile, 1);
        Some(Self::new(profile, flash, shape, 1, kind.grains_per_page, grains / kind.grains_per_page))
    }

    /// Equation 1.
    pub fn spent_lifetime(&self) -> f64 {
        self.erases as f64 / self.endurance
    }

    /// Equation 2.
    pub fn valid_share(&self) -> f64 {
        self.region.valid as f64 / self.slots as f64
    }
}

/// The 3D dies. A block of a die's first plane stands for a good block in each plane.
pub struct Stacked {
    pub tier: Tier,
    pub planes: u32,
    pub levels: u32,
    blocks_per_plane: u32,
    /// Where bad blocks keep the partners from having the same number in each plane.
    partners: FxHashMap<(Block, u32), Block>,
}

impl Stacked {
    pub fn new(profile: &DriveProfile, flash: &Flash) -> Self {
        let ((planes, levels), geometry) = (unit(profile), flash.geometry());
        let units = geometry.logical_pages.div_ceil(planes * levels);
        let good = |plane: u32| {
            geometry.planes[plane as usize]
                .blocks
                .clone()
                .map(Block)
                .filter(|&block| !flash.wear().is_bad(block))
        };
        let mut partners = FxHashMap::default();
        for plane in geometry.kinds[0].planes.clone().filter(|_| profile.bad_blocks(&profile.die) > 0) {
            partners
                .extend(good(plane - plane % planes).map(|first| (first, plane % planes)).zip(good(plane)));
        }
        let tier = Tier::new(profile, flash, stacked_shape(profile), planes, 4 * planes * levels, units);
        Self { tier, planes, levels, blocks_per_plane: profile.die.blocks, partners }
    }

    #[inline]
    pub fn partner(&self, first: Block, plane: u32) -> Block {
        self.partners.get(&(first, plane)).copied().unwrap_or(Block(first.0 + plane * self.blocks_per_plane))
    }

    /// Where page `index` of the unit in `slot` is. Pages go level by level, and within a level plane by plane.
    #[inline]
    pub fn page(&self, slot: PhysicalPage, index: u32) -> PhysicalPage {
        self.partner(slot.block, index % self.planes).page(slot.page * self.levels + index / self.planes)
    }
}
