//! The keys that every FTL shares: dies, channels and the controller's settings.

mod cells;
mod costs;
mod keys;
mod limits;

use serde::{Deserialize, Serialize};

pub(crate) use self::cells::{Age, Ecc, Failures, Refresh};
pub use self::costs::{Firmware, HostLink, Mapping};
pub(crate) use self::keys::{KeyTable, Keys, keys};
pub(crate) use self::limits::LEAST_CACHE_BYTES;
use crate::base::units::Nanos;
use crate::profile::DieProfile;

/// What the model reads of a drive's profile. It names no scheme: each finds its own table with [`Self::keys`].
#[derive(Clone, Debug)]
pub(crate) struct DriveConfig {
    pub drive: Layout,
    pub controller: Controller,
    pub gc: Gc,
    pub wear: WearLevelling,
    pub buffer: Buffer,
    pub host: HostLink,
    pub firmware: Firmware,
    pub mapping: Mapping,
    /// Mapping units in a page. It stays 1 unless the FTL follows `mapping.unit_bytes`.
    pub slots_per_page: u32,
    pub die: DieProfile,
    pub die2: Option<DieProfile>,
    /// The profile's tables, by name.
    pub tables: serde_json::Value,
}

/// The `[drive]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Layout {
    /// Buses that work in parallel.
    pub channels: u32,
    /// Chips on each channel.
    pub chips: u32,
    /// Dies in each chip.
    pub dies: u32,
    /// Dies in all, dealt over the channels, in place of channels × chips × dies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub die_count: Option<u32>,
    /// Dies of the second kind, in all.
    pub die2_count: u32,
    /// More channels for the second kind alone. With 0 it shares the first kind's.
    pub die2_channels: u32,
    /// Share of the raw capacity that the host does not see.
    pub spare: f64,
    /// Share of the logical capacity that holds data at the start.
    pub fill: f64,
    /// How that data got there.
    pub precondition: Precondition,
    /// Share of each plane's blocks that are bad from the factory.
    pub bad_blocks: f64,
    /// What a read costs where the run has written nothing.
    pub unwritten_reads: UnwrittenReads,
    /// The FTL to use where none is named.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ftl: Option<String>,
}

impl Layout {
    pub(crate) fn ftl(&self) -> &str {
        self.ftl.as_deref().unwrap_or("page")
    }
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            channels: 1,
            chips: 1,
            dies: 1,
            die_count: None,
            die2_count: 0,
            die2_channels: 0,
            spare: 0.25,
            fill: 0.0,
            precondition: Precondition::Fill,
            bad_blocks: 0.0,
            unwritten_reads: UnwrittenReads::Free,
            ftl: None,
        }
    }
}

/// What a read costs where neither preconditioning nor the run has written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UnwrittenReads {
    /// No flash is read, as on a new drive. The result warns of it.
    Free,
    /// The data is taken to be there from before the trace began, and a page of flash is read.
    Flash,
}

/// How the drive is prepared before a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Precondition {
    /// The data is written once, in order.
    Fill,
    /// It is then overwritten at random until GC has settled.
    Steady,
}

/// The `[controller]` table. A feature is used only on a die that has it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Controller {
    /// Requests in the drive at once. Later ones wait at the host, and the wait counts as latency.
    pub queue_entries: u32,
    /// How a written page gets its plane.
    pub allocation: Allocation,
    /// The host's reads pass queued programs, erases and GC.
    pub read_priority: bool,
    /// Join queued operations on a die's planes.
    pub multi_plane: bool,
    /// Join queued programs of one word line.
    pub fsp: bool,
    /// Overlap a transfer with the array's work.
    pub cache: bool,
    /// Copy within a plane without the channel.
    pub copyback: bool,
    /// Suspend a program or an erase for a read that has priority.
    pub suspend: bool,
    /// The most reads that may interrupt one program or erase.
    pub suspend_reads: u32,
    /// Status commands on the channel for each read, program or erase.
    pub status_polls: u32,
    /// The spare bytes go over the channel with their data.
    pub move_spare: bool,
    /// The drive counts as idle once it has held no request for this long.
    pub idle_ms: u32,
}

impl Default for Controller {
    fn default() -> Self {
        Self {
            queue_entries: 1024,
            allocation: Allocation::Dynamic,
            read_priority: true,
            multi_plane: true,
            fsp: true,
            cache: true,
            copyback: true,
            suspend: true,
            suspend_reads: 16,
            status_polls: 0,
            move_spare: false,
            idle_ms: 50,
        }
    }
}

/// How a written page gets its plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Allocation {
    /// By its logical address.
    Static,
    /// The next idle die in turn, or else the least busy.
    Dynamic,
}

/// The `[gc]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Gc {
    /// GC runs while less than this share of a plane's blocks is free.
    pub threshold: f64,
    /// Which block it takes.
    pub victim: Victim,
    /// The pages that it moves go to blocks of their own.
    pub separate: bool,
    /// The host's operations pass its queued ones.
    pub yields: bool,
    /// While the drive is idle, it runs until this share is free.
    pub idle_threshold: f64,
}

impl Default for Gc {
    fn default() -> Self {
        Self { threshold: 0.05, victim: Victim::Greedy, separate: true, yields: true, idle_threshold: 0.0 }
    }
}

/// Which block GC takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Victim {
    /// The one with the fewest valid pages.
    Greedy,
    /// The one with the highest age × (1 − u) ÷ 2u, where u is its valid share.
    CostBenefit,
}

/// The `[wear]` table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct WearLevelling {
    /// Open the least worn free block, not the one freed last.
    pub dynamic: bool,
    /// Move cold data when the erased blocks of a plane average this many erases; 0 for never.
    pub static_threshold: u32,
}

impl Default for WearLevelling {
    fn default() -> Self {
        Self { dynamic: true, static_threshold: 0 }
    }
}

/// The `[buffer]` table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Buffer {
    /// Its size; 0 for none.
    pub bytes: u64,
    /// When a write goes to the flash.
    pub mode: BufferMode,
    /// Seconds after which dirty data is flushed; 0 for never.
    pub flush_s: u32,
    /// Dirty data beyond this much of its size is written in the background.
    pub dirty_percent: u32,
    /// All dirty data is written once the drive is idle.
    pub drain_idle: bool,
    /// The time for which one write or hit of a page holds its memory.
    pub access_ns: u32,
}

impl Default for Buffer {
    fn default() -> Self {
        Self {
            bytes: 0,
            mode: BufferMode::WriteBack,
            flush_s: 0,
            dirty_percent: 50,
            drain_idle: true,
            access_ns: 0,
        }
    }
}

impl Buffer {
    pub(crate) fn flush_after(&self) -> Option<Nanos> {
        (self.flush_s > 0).then(|| Nanos(u64::from(self.flush_s) * 1_000_000_000))
    }
}

/// When a buffered write goes to the flash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BufferMode {
    /// When it is evicted or flushed, or at once if it is synchronous.
    #[default]
    WriteBack,
    /// At once. The buffer only serves reads.
    WriteThrough,
}

impl DriveConfig {
    /// A scheme's own table.
    pub fn keys<T: Keys>(&self) -> T {
        T::deserialize(&self.tables[T::TABLE]).unwrap_or_default()
    }

    /// Each kind of die with its count, the first kind first.
    pub fn kinds(&self) -> impl Iterator<Item = (&DieProfile, u32)> {
        let layout = &self.drive;
        let first = layout.die_count.unwrap_or(layout.channels * layout.chips * layout.dies);
        let second = self.die2.iter().map(|die| (die, layout.die2_count));
        std::iter::once((&self.die, first)).chain(second).filter(|&(_, count)| count > 0)
    }

    /// Planes of the first kind of die.
    pub fn planes(&self) -> u32 {
        self.kinds().next().map_or(0, |(die, count)| count * die.planes)
    }

    /// Blocks in all the dies.
    pub fn blocks(&self) -> u64 {
        self.kinds().map(|(die, count)| u64::from(count) * u64::from(die.planes * die.blocks)).sum()
    }

    /// Pages in all the dies, of whatever size.
    pub fn raw_pages(&self) -> u64 {
        let pages = |die: &DieProfile| u64::from(die.planes * die.blocks) * u64::from(die.pages_per_block());
        self.kinds().map(|(die, count)| u64::from(count) * pages(die)).sum()
    }

    /// Data bytes in all the dies.
    pub fn raw_bytes(&self) -> u64 {
        let block_bytes = |die: &DieProfile| u64::from(die.pages_per_block() * die.page_bytes);
        self.kinds()
            .map(|(die, count)| u64::from(count) * u64::from(die.planes * die.blocks) * block_bytes(die))
            .sum()
    }

    /// The bytes that the host sees: a whole number of pages.
    pub fn capacity_bytes(&self) -> u64 {
        let page = u64::from(self.page_bytes());
        ((self.raw_bytes() / page) as f64 * (1.0 - self.drive.spare)) as u64 * page
    }

    /// The largest page in the drive.
    pub fn page_bytes(&self) -> u32 {
        self.kinds().map(|(die, _)| die.page_bytes).max().unwrap_or(self.die.page_bytes)
    }

    /// The bytes of one entry of the map.
    pub fn unit_bytes(&self) -> u32 {
        if self.mapping.unit_bytes == 0 {
            self.page_bytes()
        } else {
            self.mapping.unit_bytes.min(self.page_bytes())
        }
    }

    /// Planes of the first kind of die that work together.
    pub fn joined_planes(&self) -> u32 {
        if self.controller.multi_plane { self.die.planes } else { 1 }
    }

    /// Factory bad blocks in each plane of `die`.
    pub fn bad_blocks(&self, die: &DieProfile) -> u32 {
        (self.drive.bad_blocks * f64::from(die.blocks)).round() as u32
    }

    /// The blocks in each plane of `die` that an FTL may use.
    pub fn usable_blocks(&self, die: &DieProfile) -> u32 {
        die.blocks.saturating_sub(self.bad_blocks(die) + self.reserved_blocks(die))
    }

    /// GC runs while a plane of `die` has fewer free blocks than this.
    pub fn gc_threshold_blocks(&self, die: &DieProfile) -> u32 {
        blocks_in(self.gc.threshold, die)
    }

    /// The same while the drive is idle.
    pub fn idle_threshold_blocks(&self, die: &DieProfile) -> u32 {
        blocks_in(self.gc.idle_threshold, die)
    }
}

fn blocks_in(share: f64, die: &DieProfile) -> u32 {
    // The margin keeps 0.07 × 100 from rounding up to 8.
    (share * f64::from(die.blocks) - 1e-9).ceil() as u32
}
