//! A die's times laid out for the scheduler, and the choice among its features.

use super::die::Batch;
use super::energy::Rates;
use crate::base::units::Nanos;
use crate::bench::timing::TimingTable;
use crate::drive::config::Controller;
use crate::drive::media::{DieKind, GrainMask, OpKind, PhysicalPage};

/// One kind's timing table by page number, and the features that both it and the controller allow.
#[derive(Debug)]
pub(super) struct DieTimes {
    pub table: TimingTable,
    /// Read and program busy times, by page.
    pub pages: Vec<(u64, u64)>,
    pub rates: Option<Rates>,
    /// Bus time of a whole page, out and in.
    pub page_out: u64,
    pub page_in: u64,
    /// Bus time of the status polls for one operation.
    pub polls: u64,
    /// What a page moves on the channel.
    pub page_moved: u32,
    grain_moved: u32,
    pub page_bytes: u32,
    pub pages_per_layer: u32,
    pub grain_bytes: u32,
    spare_bytes: u32,
    /// Planes and levels that one batch may have.
    pub planes: usize,
    pub read_planes: usize,
    pub levels: u32,
    /// Its reads have bit errors. Each must pass the decoder, so none is a cache read or a copyback.
    pub errs: bool,
    pub cache: bool,
    /// Cache reads are the quicker even when all the dies of a channel are busy.
    pub cache_outruns_bus: bool,
    pub copyback: bool,
    /// GC does best to copy one page at a time, not to read several and program them together.
    pub copies_singly: bool,
    /// Reads that may interrupt a program or erase; 0 without suspend.
    pub interruptions: u32,
}

impl DieTimes {
    pub fn new(kind: &DieKind, controller: &Controller, dies_on_a_channel: f64) -> Self {
        let (die, table) = (&kind.profile, &kind.timing);
        let busy = |page: u32| {
            let (layer, level) =
                ((page / die.pages_per_layer()) as usize, (page % die.bits_per_cell) as usize);
            (table.busy.read_ns[layer][level].0, table.busy.program_ns[layer][level].0)
        };
        let slices = kind.slices() as u32;
        let page_moved = if controller.move_spare { die.columns() / slices * slices } else { die.page_bytes };
        let planes = if controller.multi_plane { die.planes as usize } else { 1 };
        let mut times = Self {
            table: table.clone(),
            polls: u64::from(controller.status_polls) * table.bus.status_ns.0,
            page_moved,
            grain_moved: page_moved / kind.grains_per_page,
            read_planes: planes,
            copies_singly: true,
            pages: (0..die.pages_per_block()).map(busy).collect(),
            rates: Rates::new(kind),
            page_out: table.bus.data_out.time(page_moved).0,
            page_in: table.bus.data_in.time(page_moved).0,
            page_bytes: die.page_bytes,
            pages_per_layer: die.pages_per_layer(),
            grain_bytes: die.page_bytes / kind.grains_per_page,
            spare_bytes: die.spare_bytes,
            planes,
            levels: if controller.fsp && die.features.fsp { die.bits_per_cell } else { 1 },
            errs: die.errors.enabled,
            cache: controller.cache && die.features.cache,
            cache_outruns_bus: false,
            copyback: controller.copyback && die.features.copyback && !die.errors.enabled,
            interruptions: if controller.suspend && die.features.suspend {
                controller.suspend_reads
            } else {
                0
            },
        };
        times.choose_features(dies_on_a_channel);
        times
    }

    /// Some features exclude each other. Of those it keeps the one that gives a busy drive the shorter time for a page,
    /// so that none slows the work that it is for.
    fn choose_features(&mut self, dies_on_a_channel: f64) {
        const CLEARLY_LESS: f64 = 0.99;
        let mean = |times: &mut dyn ExactSizeIterator<Item = u64>| {
            let count = times.len().max(1) as f64;
            times.sum::<u64>() as f64 / count
        };
        let read = mean(&mut self.pages.iter().map(|page| page.0));
        let program = mean(&mut self.pages.iter().map(|page| page.1));
        let sequence = mean(&mut self.table.busy.fsp_ns.iter().map(|time| time.0));
        let (out, load, planes) = (self.page_out as f64, self.page_in as f64, self.planes as f64);
        let latches = self.table.busy.cache_ns.unwrap_or_default().0 as f64;
        // The time of a page is the die's, or its channel's for all that share it.
        let limit = |die: f64, bus: f64| die.max(bus * dies_on_a_channel);

        let by_page =
            if self.cache { program.max(planes * load + latches) / planes } else { load + program / planes };
        let by_sequence = load + sequence / planes / f64::from(self.levels);
        if self.levels > 1 && limit(by_page, load) < CLEARLY_LESS * limit(by_sequence, load) {
            self.levels = 1;
        }
        if self.cache
            && !self.errs
            && limit(read.max(out) + latches, out) < CLEARLY_LESS * limit(out + read / planes, out)
        {
            self.read_planes = 1;
        }
        self.cache_outruns_bus = limit(read.max(out) + latches, out + latches) < limit(read + out, out);
        let joined = if self.levels > 1 { by_sequence } else { load + program / planes };
        self.copies_singly = self.stripe() == 1
            || (self.copyback && read + program < CLEARLY_LESS * limit(read + out + joined, out + load));
    }

    /// The pages that one program can take.
    #[inline]
    pub fn stripe(&self) -> u32 {
        self.planes as u32 * self.levels
    }

    /// Bytes that a read moves: from its first grain to its last, or the spare area.
    #[inline]
    pub fn read_bytes(&self, mask: GrainMask) -> u32 {
        match mask {
            0 => self.spare_bytes,
            _ => (mask.ilog2() + 1 - mask.trailing_zeros()) * self.grain_moved,
        }
    }

    /// Bytes that a program moves.
    #[inline]
    pub fn program_bytes(&self, kind: OpKind) -> u32 {
        if let OpKind::Subpage(mask) = kind { mask.count_ones() * self.grain_moved } else { self.page_moved }
    }

    /// The data among them.
    #[inline]
    pub fn programmed_bytes(&self, kind: OpKind) -> u32 {
        match kind {
            OpKind::Subpage(mask) => mask.count_ones() * self.grain_bytes,
            _ => self.page_bytes,
        }
    }

    /// It is a program of less than the whole page.
    #[inline(always)]
    pub fn is_part_of_page(&self, kind: OpKind) -> bool {
        matches!(kind, OpKind::Subpage(_)) && self.programmed_bytes(kind) < self.page_bytes
    }

    #[inline]
    pub fn read_busy(&self, at: PhysicalPage, planes: u8) -> u64 {
        self.pages[at.page as usize].0 + extra(&self.table.multi_plane_extra.read_ns, planes)
    }

    #[inline(always)]
    pub fn program_busy(&self, kind: OpKind, at: PhysicalPage, batch: &Batch) -> u64 {
        let by_layer = |times: &[Nanos]| times[(at.page / self.pages_per_layer) as usize].0;
        let busy = match kind {
            _ if self.is_part_of_page(kind) => by_layer(&self.table.busy.subpage_program_ns),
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
