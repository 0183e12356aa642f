//! Where things are: channels, dies, planes, blocks and pages, each numbered across the drive.

use std::ops::Range;

use crate::bench::timing::TimingTable;
use crate::drive::config::DriveConfig;
use crate::profile::{DieProfile, SEGMENTS};

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index;

index!(
    /// A die. Neighbouring numbers are on different channels, and the first kind comes first.
    DieId
);
index!(
    /// A plane. A die's planes have consecutive numbers.
    PlaneId
);
index!(
    /// A block. A plane's blocks have consecutive numbers.
    Block
);

/// A page of flash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PhysicalPage {
    pub block: Block,
    pub page: u32,
}

impl Block {
    #[inline]
    pub fn page(self, page: u32) -> PhysicalPage {
        PhysicalPage { block: self, page }
    }
}

/// One kind of die, and its measured times.
#[derive(Clone, Debug)]
pub(crate) struct DieKind {
    pub profile: DieProfile,
    pub timing: TimingTable,
    /// The numbers of the dies, planes and blocks of this kind.
    pub dies: Range<u32>,
    pub planes: Range<u32>,
    pub blocks: Range<u32>,
    /// 4 or 8 for the kind with the largest page; 2 or 1 for a smaller page.
    pub grains_per_page: u32,
}

impl DieKind {
    /// The checks follow a page in this many slices: its segments, or its grains where those are smaller.
    #[inline]
    pub fn slices(&self) -> usize {
        SEGMENTS.max(self.grains_per_page as usize)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DieSite {
    /// Index into [`Geometry::kinds`].
    pub kind: usize,
    pub channel: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct PlaneSite {
    pub die: DieId,
    /// The plane's number within its die.
    pub within_die: u32,
    pub blocks: Range<u32>,
}

/// The layout of a drive.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub kinds: Vec<DieKind>,
    pub dies: Vec<DieSite>,
    pub planes: Vec<PlaneSite>,
    pub channels: u32,
    /// The largest page, which is the size of a logical page.
    pub page_bytes: u32,
    /// A quarter or an eighth of that.
    pub grain_bytes: u32,
    pub logical_pages: u32,
    plane_of_block: Vec<u16>,
}

impl Geometry {
    /// `timings` has one table for each kind of die.
    pub fn new(profile: &DriveConfig, timings: Vec<TimingTable>) -> Self {
        let (layout, page_bytes) = (&profile.drive, profile.page_bytes());
        let dedicated = if layout.die2_count > 0 { layout.die2_channels } else { 0 };
        let mut geometry = Self {
            kinds: Vec::new(),
            dies: Vec::new(),
            planes: Vec::new(),
            channels: layout.channels + dedicated,
            page_bytes,
            grain_bytes: page_bytes / profile.slots_per_page.max(SEGMENTS as u32),
            logical_pages: (profile.capacity_bytes() / u64::from(page_bytes)) as u32,
            plane_of_block: Vec::new(),
        };
        for ((die, count), timing) in profile.kinds().zip(timings) {
            let apart = dedicated > 0 && !geometry.kinds.is_empty();
            let channels = if apart { layout.channels..geometry.channels } else { 0..layout.channels };
            geometry.add_kind(die, count, channels, timing);
        }
        geometry
    }

    fn add_kind(&mut self, die: &DieProfile, count: u32, channels: Range<u32>, timing: TimingTable) {
        let (first_die, first_plane, first_block) =
            (self.dies.len() as u32, self.planes.len() as u32, self.blocks());
        for id in first_die..first_die + count {
            let channel = channels.start + id % channels.len() as u32;
            self.dies.push(DieSite { kind: self.kinds.len(), channel });
            for within_die in 0..die.planes {
                let blocks = self.blocks()..self.blocks() + die.blocks;
                self.plane_of_block.resize(blocks.end as usize, self.planes.len() as u16);
                self.planes.push(PlaneSite { die: DieId(id), within_die, blocks });
            }
        }
        self.kinds.push(DieKind {
            profile: die.clone(),
            timing,
            dies: first_die..first_die + count,
            planes: first_plane..self.planes.len() as u32,
            blocks: first_block..self.blocks(),
            grains_per_page: die.page_bytes / self.grain_bytes,
        });
    }

    /// Blocks in the drive.
    pub fn blocks(&self) -> u32 {
        self.plane_of_block.len() as u32
    }

    /// Grains in a logical page.
    #[inline]
    pub fn page_grains(&self) -> u32 {
        self.page_bytes >> self.grain_bytes.trailing_zeros()
    }

    pub fn capacity_bytes(&self) -> u64 {
        u64::from(self.logical_pages) * u64::from(self.page_bytes)
    }

    #[inline(always)]
    pub fn plane_of(&self, block: Block) -> PlaneId {
        PlaneId(self.plane_of_block[block.index()].into())
    }

    #[inline(always)]
    pub fn site_of(&self, block: Block) -> &PlaneSite {
        &self.planes[self.plane_of(block).index()]
    }

    #[inline]
    pub fn channel_of(&self, plane: PlaneId) -> u32 {
        self.dies[self.planes[plane.index()].die.index()].channel
    }

    #[inline]
    pub fn kind_of(&self, block: Block) -> &DieKind {
        &self.kinds[usize::from(block.0 >= self.kinds[0].blocks.end)]
    }

    /// The planes of one kind in the order that spreads consecutive pages widest: channel, then die, then plane.
    pub fn stripe(&self, kind: usize) -> Vec<PlaneId> {
        let mut planes: Vec<_> = self.kinds[kind].planes.clone().map(PlaneId).collect();
        planes.sort_by_key(|plane| self.planes[plane.index()].within_die);
        planes
    }
}
