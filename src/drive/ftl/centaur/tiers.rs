//! Centaur's two kinds of die as stores: 3D by the unit that one program writes, and 2D by its own small page.

use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{HostAndGc, PlaneSet, Shape, Slot, Store, Streams};
use crate::drive::media::PhysicalPage;

/// The planes and levels that one 3D program writes. A planar die alone is written by the page.
pub fn unit(profile: &DriveConfig) -> (u32, u32) {
    let (die, controller) = (&profile.die, &profile.controller);
    match die.features.fsp && controller.fsp {
        true => (if controller.multi_plane { die.planes } else { 1 }, die.bits_per_cell),
        false => (1, 1),
    }
}

/// A slot is a word line of each plane.
fn stacked_shape(profile: &DriveConfig) -> Shape {
    let (width, levels) = unit(profile);
    Shape { kind: 0, width, pages: profile.die.pages_per_block() / levels, slots_per_page: 1 }
}

/// All the data must fit in 3D, as 2D may migrate any of it.
pub fn most_pages(profile: &DriveConfig) -> u64 {
    let (planes, levels) = unit(profile);
    stacked_shape(profile).most_pages(profile, Streams::ONE) * u64::from(planes * levels)
}

pub struct Tier {
    pub store: Store,
    open: HostAndGc,
    pub item_grains: u32,
    slots: u64,
    /// Erases that all its block sets survive together.
    endurance: f64,
    pub erases: u64,
    /// Slots that were programmed.
    pub appended: u64,
    pub dispatched_bytes: u64,
}

impl Tier {
    fn new(
        profile: &DriveConfig,
        flash: &Flash,
        shape: Shape,
        streams: Streams,
        item_grains: u32,
        items: u32,
    ) -> Self {
        let store = Store::new(profile, flash, shape, streams, 1, items);
        let sets = store.blocks.sets() as u64;
        Self {
            store,
            open: HostAndGc::new(flash, streams),
            item_grains,
            slots: sets * u64::from(shape.slots()),
            endurance: sets as f64 * f64::from(flash.geometry().kinds[shape.kind].profile.endurance),
            erases: 0,
            appended: 0,
            dispatched_bytes: 0,
        }
    }

    /// Takes the planes' next slot for an item that has none.
    #[inline]
    pub fn append(&mut self, item: u32, by_gc: bool, planes: PlaneSet) -> Outcome<Slot> {
        self.appended += 1;
        self.open.append(by_gc, planes, &mut self.store.blocks).inspect(|&slot| self.store.insert(item, slot))
    }

    pub fn flat(profile: &DriveConfig, flash: &Flash, grains: u32) -> Option<Self> {
        let kind = flash.geometry().kinds.get(1)?;
        let shape = Shape::plain(profile, 1);
        // It takes writes only while it has room, so it can always spare a block, unless it has hardly any.
        let separates = profile.gc.separate && shape.cap(profile, Streams::TWO) > 0;
        let streams = if separates { Streams::TWO } else { Streams::ONE };
        Some(Self::new(profile, flash, shape, streams, kind.grains_per_page, grains / kind.grains_per_page))
    }

    /// Equation 1.
    pub fn spent_lifetime(&self) -> f64 {
        self.erases as f64 / self.endurance
    }

    /// The same for the erases that its programs will need, which a drive with free blocks has yet to make.
    pub fn committed_lifetime(&self) -> f64 {
        self.appended as f64 / f64::from(self.store.blocks.shape().slots()) / self.endurance
    }

    /// Equation 2.
    pub fn valid_share(&self) -> f64 {
        self.store.valid as f64 / self.slots as f64
    }
}

/// The 3D dies.
pub struct Stacked {
    pub tier: Tier,
    pub planes: u32,
    pub levels: u32,
    /// It has too little spare to keep the units that GC moves apart.
    pub is_cramped: bool,
}

impl Stacked {
    pub fn new(profile: &DriveConfig, flash: &Flash) -> Self {
        let (planes, levels) = unit(profile);
        let units = flash.geometry().logical_pages.div_ceil(planes * levels);
        let (shape, streams) =
            (stacked_shape(profile), stacked_shape(profile).streams_for(profile, units.into()));
        let is_cramped = profile.gc.separate && streams == Streams::ONE;
        Self {
            is_cramped,
            tier: Tier::new(profile, flash, shape, streams, 4 * planes * levels, units),
            planes,
            levels,
        }
    }

    /// Where page `index` of the unit in `slot` is. Pages go level by level, and within a level plane by plane.
    #[inline]
    pub fn page(&self, slot: Slot, index: u32) -> PhysicalPage {
        self.tier.store.blocks.page(slot.set, slot.index * self.planes * self.levels + index)
    }
}
