//! The page buffer slice, with self-boosting program inhibit (SBPI).

use std::array::from_fn;

use super::address::Cursor;
use super::trims::Trims;
use super::work::each_plane;
use crate::die::onfi::Trim;
use crate::die::signals::{BiasLines, BitLines, LatchLines};
use crate::profile::{MAX_BITS, MAX_PLANES, SEGMENTS};

const ONES: BitLines = [u64::MAX; SEGMENTS];
const ALL_SEGMENTS: u8 = (1 << SEGMENTS) - 1;
/// The bytes of each segment that the slice holds.
const SLICE_BYTES: u32 = 8;

/// Whether one of these planes has all its segments enabled.
pub(super) fn has_whole_page(segment_enable: u16, planes: u8) -> bool {
    each_plane(planes)
        .any(|plane| (segment_enable >> (SEGMENTS * plane)) as u8 & ALL_SEGMENTS == ALL_SEGMENTS)
}

/// Where a column of the page lies.
struct Place {
    segment: usize,
    /// Its first bit line within the segment, if the slice holds it.
    bit_line: Option<u32>,
}

impl Place {
    #[inline]
    fn of(column: u16, trims: &Trims) -> Self {
        let column = u32::from(column);
        if let Some(spare) = column.checked_sub(trims.data_bytes()) {
            let segment = spare * SEGMENTS as u32 / trims.word(Trim::SPARE_BYTES).max(1);
            return Self { segment: segment as usize, bit_line: None };
        }
        let segment_bits = trims.column_bits().saturating_sub(SEGMENTS.ilog2());
        let byte = column % (1 << segment_bits);
        Self {
            segment: (column >> segment_bits) as usize,
            bit_line: (byte < SLICE_BYTES).then_some(8 * byte),
        }
    }

    /// A bit for each segment of its subpage.
    fn subpage(&self, trims: &Trims) -> u8 {
        let width = SEGMENTS >> trims.subpage_bits();
        ((1 << width) - 1) << (self.segment & !(width - 1))
    }
}

/// One plane's latches.
#[derive(Clone, Debug)]
struct Latches {
    cache: BitLines,
    sense: BitLines,
    target: [BitLines; MAX_BITS],
    locked_out: BitLines,
    /// A bit for each segment.
    loaded: u8,
    /// A bit for each segment.
    enabled: u8,
}

impl Default for Latches {
    fn default() -> Self {
        Self { cache: ONES, sense: ONES, target: [ONES; MAX_BITS], locked_out: ONES, loaded: 0, enabled: 0 }
    }
}

impl Latches {
    fn store(&mut self, levels: u8, later_level: bool, trims: &Trims) {
        each_level(levels).for_each(|level| self.target[level] = self.cache);
        self.locked_out = BitLines::default();
        let loaded = if trims.subpage_bits() == 0 { ALL_SEGMENTS } else { self.loaded };
        self.enabled = loaded | if later_level { self.enabled } else { 0 };
    }

    /// The bit lines that no pulse should touch: all but those wanted and not yet locked out.
    fn inhibited(&self, levels: u8) -> BitLines {
        from_fn(|segment| {
            if self.enabled >> segment & 1 == 0 {
                return u64::MAX;
            }
            let erased =
                each_level(levels).fold(u64::MAX, |lines, level| lines & self.target[level][segment]);
            erased | self.locked_out[segment]
        })
    }
}

fn each_level(levels: u8) -> impl Iterator<Item = usize> {
    (0..MAX_BITS).filter(move |level| levels >> level & 1 == 1)
}

#[derive(Clone, Debug, Default)]
pub(super) struct PageBuffer {
    planes: [Latches; MAX_PLANES],
}

impl PageBuffer {
    /// The cache latch's byte at a column of the page, if the slice holds it.
    #[inline]
    pub fn byte(&self, at: Cursor, trims: &Trims) -> Option<u8> {
        let place = Place::of(at.column, trims);
        place.bit_line.map(|line| (self.planes[usize::from(at.plane)].cache[place.segment] >> line) as u8)
    }

    /// The command decoder's strobes.
    #[inline]
    pub fn take_bus_strobes(&mut self, lines: &LatchLines, trims: &Trims) {
        if lines.latch_clear {
            self.planes.iter_mut().for_each(|plane| (plane.cache, plane.loaded) = (ONES, 0));
        }
        if lines.latch_write {
            let (plane, place) =
                (&mut self.planes[usize::from(lines.data_plane)], Place::of(lines.column, trims));
            plane.loaded |= place.subpage(trims);
            if let Some(line) = place.bit_line {
                let segment = &mut plane.cache[place.segment];
                *segment = (*segment & !(0xFF << line)) | (u64::from(lines.bus_byte) << line);
            }
        }
    }

    /// The sequencer's strobes. A `later_level` of a full-sequence program adds to the enabled segments.
    pub fn take_phase_strobes(
        &mut self,
        lines: &LatchLines,
        levels: u8,
        later_level: bool,
        sensed: &[BitLines; MAX_PLANES],
        trims: &Trims,
    ) {
        for plane in each_plane(lines.latch_capture) {
            self.planes[plane].sense = sensed[plane];
        }
        for plane in each_plane(lines.latch_fetch) {
            let latches = &mut self.planes[plane];
            (latches.cache, latches.loaded) = (latches.sense, ALL_SEGMENTS);
        }
        for plane in each_plane(lines.latch_store) {
            self.planes[plane].store(levels, later_level, trims);
        }
    }

    /// Ends a program verify, and gives a bit for each plane with no bit line left to program.
    pub fn lock_out(&mut self, planes: u8, levels: u8, sensed: &[BitLines; MAX_PLANES]) -> u8 {
        let mut done = 0;
        for plane in each_plane(planes) {
            let latches = &mut self.planes[plane];
            latches.locked_out = from_fn(|segment| latches.locked_out[segment] | sensed[plane][segment]);
            done |= u8::from(latches.inhibited(levels) == ONES) << plane;
        }
        done
    }

    /// The page decoder must have driven its lines first.
    pub fn drive(&self, bias: &mut BiasLines, programming: bool) {
        bias.segment_enable = 0;
        for (plane, latches) in self.planes.iter().enumerate() {
            let driven = programming && bias.plane_select >> plane & 1 == 1;
            bias.inhibit[plane] = if driven { latches.inhibited(bias.level_select) } else { ONES };
            bias.target[plane] = latches.target;
            bias.segment_enable |= u16::from(latches.enabled) << (SEGMENTS * plane);
        }
    }
}
