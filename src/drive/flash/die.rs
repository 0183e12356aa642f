//! The state of a channel and of a die, and a die's times laid out for the scheduler.

use std::collections::VecDeque;

use crate::base::units::Nanos;
use crate::bench::timing::TimingTable;
use crate::drive::config::Controller;
use crate::drive::media::{DieKind, DieSite, GrainMask, OpKind, PhysicalPage};
use crate::profile::{MAX_BITS, MAX_PLANES};

/// A bus that serves its dies in the order in which they ask.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Channel {
    pub free_at: u64,
    pub busy: u64,
    pub bytes_read: u64,
    pub bytes_written: u64,
}

impl Channel {
    /// Books the bus for `time`, and gives the end of the booking.
    #[inline]
    pub fn book(&mut self, now: u64, time: u64) -> u64 {
        self.free_at = self.free_at.max(now) + time;
        self.busy += time;
        self.free_at
    }
}

/// Operations that a die does as one: a page or block of each plane, for each level of a full-sequence program.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Batch {
    /// Level by level, and within a level plane by plane.
    pub slots: [u32; MAX_PLANES * MAX_BITS],
    pub planes: u8,
    pub levels: u8,
    /// It follows a cache command, and overlaps the batch before it.
    pub chained: bool,
    /// When its first command went on the bus.
    pub start: u64,
    /// When its command and data were in the die.
    pub loaded: u64,
    /// Time charged so far on the bus and in the array.
    pub bus: u64,
    pub array: u64,
}

impl Batch {
    #[inline]
    pub fn set_single(&mut self, slot: u32) {
        self.slots[0] = slot;
        (self.planes, self.levels, self.chained, self.bus, self.array) = (1, 1, false, 0, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        usize::from(self.planes * self.levels)
    }

    #[inline]
    pub fn slots(&self) -> &[u32] {
        &self.slots[..self.len()]
    }
}

/// What a die is doing until its next event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Idle,
    Sensing,
    /// The read of a copy.
    SensingCopy,
    /// Sending read data.
    Sending,
    /// Storing a level of a full-sequence program; this level is next.
    Storing(u8),
    /// Freeing the cache latches after `15h`. The array works on until this time.
    Caching(u64),
    /// Programming or erasing, and open to a suspend.
    Changing,
    /// The same, in a cache program or a copyback, which are not suspended.
    Committed,
    Suspending,
}

/// A program or erase that waits for reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suspended {
    pub batch: Batch,
    pub left: u64,
}

#[derive(Debug, Default)]
pub(super) struct Die {
    pub kind: usize,
    pub channel: usize,
    pub stage: Stage,
    /// The time of its next event.
    pub due: u64,
    pub woken: bool,
    pub backlog: u32,
    /// Host reads that may pass everything in `queue`.
    pub urgent: VecDeque<u32>,
    /// In order of issue.
    pub queue: VecDeque<u32>,
    pub batch: Batch,
    /// The batch that a cache command has begun already.
    pub next: Option<Batch>,
    pub suspended: Option<Suspended>,
    /// Reads that may yet interrupt the current program or erase.
    pub interruptions: u32,
    /// A `B0h` before this takes effect only then: the die is moving a page between latches, or resuming.
    pub suspendable_at: u64,
    /// Since when it has done what it does now, and whether that is a background job.
    pub since: u64,
    pub in_job: bool,
    pub busy: u64,
    job_time: u64,
}

impl Die {
    pub fn new(site: &DieSite) -> Self {
        Self { kind: site.kind, channel: site.channel as usize, ..Self::default() }
    }

    /// All the time so far that it has given to background jobs.
    #[inline]
    pub fn job_clock(&self, now: u64) -> u64 {
        self.job_time + if self.in_job { now - self.since } else { 0 }
    }

    /// Accounts for the time since it last began something.
    #[inline]
    pub fn settle(&mut self, now: u64) {
        self.job_time = self.job_clock(now);
        self.busy += now - self.since;
        (self.since, self.in_job) = (now, false);
    }
}

/// One kind's timing table by page number, and the features that both it and the controller allow.
#[derive(Debug)]
pub(super) struct DieTimes {
    pub table: TimingTable,
    /// Read and program busy times, by page.
    pub pages: Vec<(u64, u64)>,
    /// Bus time of a whole page, out and in.
    pub page_out: u64,
    pub page_in: u64,
    pub page_bytes: u32,
    pub pages_per_layer: u32,
    grain_bytes: u32,
    spare_bytes: u32,
    /// Planes and levels that one batch may have.
    pub planes: usize,
    pub levels: u32,
    pub cache: bool,
    pub copyback: bool,
    /// Reads that may interrupt a program or erase; 0 without suspend.
    pub interruptions: u32,
}

impl DieTimes {
    pub fn new(kind: &DieKind, controller: &Controller) -> Self {
        let (die, table) = (&kind.profile, &kind.timing);
        let busy = |page: u32| {
            let (layer, level) =
                ((page / die.pages_per_layer()) as usize, (page % die.bits_per_cell) as usize);
            (table.busy.read_ns[layer][level].0, table.busy.program_ns[layer][level].0)
        };
        Self {
            table: table.clone(),
            pages: (0..die.pages_per_block()).map(busy).collect(),
            page_out: table.bus.data_out.time(die.page_bytes).0,
            page_in: table.bus.data_in.time(die.page_bytes).0,
            page_bytes: die.page_bytes,
            pages_per_layer: die.pages_per_layer(),
            grain_bytes: die.page_bytes / kind.grains_per_page,
            spare_bytes: die.spare_bytes,
            planes: if controller.multi_plane { die.planes as usize } else { 1 },
            levels: if controller.fsp && die.features.fsp { die.bits_per_cell } else { 1 },
            cache: controller.cache && die.features.cache,
            copyback: controller.copyback && die.features.copyback,
            interruptions: if controller.suspend && die.features.suspend {
                controller.suspend_reads
            } else {
                0
            },
        }
    }

    /// Bytes that a read moves: from its first grain to its last, or the spare area.
    #[inline]
    pub fn read_bytes(&self, mask: GrainMask) -> u32 {
        match mask {
            0 => self.spare_bytes,
            _ => (mask.ilog2() + 1 - mask.trailing_zeros()) * self.grain_bytes,
        }
    }

    #[inline]
    pub fn program_bytes(&self, kind: OpKind) -> u32 {
        match kind {
            OpKind::Subpage(mask) => mask.count_ones() * self.grain_bytes,
            _ => self.page_bytes,
        }
    }

    #[inline]
    pub fn read_busy(&self, at: PhysicalPage, planes: u8) -> u64 {
        self.pages[at.page as usize].0 + extra(&self.table.multi_plane_extra.read_ns, planes)
    }

    #[inline(always)]
    pub fn program_busy(&self, kind: OpKind, at: PhysicalPage, batch: &Batch) -> u64 {
        let by_layer = |times: &[Nanos]| times[(at.page / self.pages_per_layer) as usize].0;
        let busy = match kind {
            OpKind::Subpage(_) if self.program_bytes(kind) < self.page_bytes => {
                by_layer(&self.table.busy.subpage_program_ns)
            }
            _ if batch.levels > 1 => by_layer(&self.table.busy.fsp_ns),
            _ => self.pages[at.page as usize].1,
        };
        busy + extra(&self.table.multi_plane_extra.program_ns, batch.planes)
    }

    pub fn erase_busy(&self, depth: u32, planes: u8) -> u64 {
        self.table.busy.erase_ns[depth as usize].0 + extra(&self.table.multi_plane_extra.erase_ns, planes)
    }
}

#[inline]
fn extra(by_planes: &[Nanos], planes: u8) -> u64 {
    if planes > 1 { by_planes[usize::from(planes) - 1].0 } else { 0 }
}

/// A time that the table has because the die has the feature.
#[inline]
pub(super) fn offered(time: Option<Nanos>) -> u64 {
    time.expect("the timing table covers every feature of its die").0
}
