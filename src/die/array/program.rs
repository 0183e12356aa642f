//! A program under way: incremental step pulses, counted for each bit line of the slice.

use super::PageData;
use super::block::Block;
use super::page::{in_slice, segment_of};
use super::rules::SegmentMask;
use crate::base::units::Nanos;
use crate::die::signals::BitLines;
use crate::profile::{DieProfile, MAX_BITS, SEGMENTS};

#[derive(Clone, Debug)]
pub struct Program {
    pub block: u32,
    pub pages: Vec<u32>,
    segments: SegmentMask,
    /// What each page's `unsettled` goes back to if the program ends well.
    unsettled_before: Vec<SegmentMask>,
    /// Bit lines pulsed since the last verify. A suspend may cut one pulse into several.
    pulsed: Option<BitLines>,
    /// The bit lines whose cells need one more pulse, then two more, and so on.
    short_by: Vec<BitLines>,
    loops: u32,
    /// Bit lines whose cells are at their target.
    pub reached: BitLines,
    /// The cells outside the slice are at theirs.
    pub rest_reached: bool,
}

/// The data that a program aims for, by level.
pub struct Targets<'a> {
    pub slice: &'a [BitLines; MAX_BITS],
    pub rest: &'a [PageData; MAX_BITS],
}

impl Program {
    pub fn start(
        die: &DieProfile,
        (number, block): (u32, &mut Block),
        pages: Vec<u32>,
        segments: SegmentMask,
        now: Nanos,
    ) -> Self {
        let unsettle = |&page: &u32| {
            let page = block.start_program(die, page, segments, now);
            let before = page.unsettled;
            page.unsettled |= segments;
            before
        };
        Self {
            block: number,
            unsettled_before: pages.iter().map(unsettle).collect(),
            short_by: pulses_needed(die, number, pages.first().copied().unwrap_or(0)),
            pages,
            segments,
            pulsed: None,
            loops: 0,
            reached: BitLines::default(),
            rest_reached: false,
        }
    }

    /// A pulse reaches the cells on the bit lines that are not inhibited.
    pub fn pulse(&mut self, inhibit: BitLines) {
        let pulsed = self.pulsed.get_or_insert_default();
        pulsed.iter_mut().zip(inhibit).for_each(|(pulsed, inhibit)| *pulsed |= !inhibit);
    }

    /// Ends a loop: each cell that has had its pulses takes its data.
    pub fn verify(&mut self, die: &DieProfile, block: &mut Block, targets: &Targets) {
        let Some(pulsed) = self.pulsed.take().filter(|_| !block.program_stuck) else { return };
        self.loops += 1;
        let (arrived, overshot) = self.count_pulse(pulsed);
        let rest_arrives = self.loops == die.phases.program_loops;
        self.rest_reached |= rest_arrives;

        let level_of = |page: u32| (page % die.bits_per_cell) as usize;
        let all_ones = |segment: usize| {
            self.pages.iter().fold(!0, |ones, &page| ones & targets.slice[level_of(page)][segment])
        };
        for (&number, before) in self.pages.iter().zip(&mut self.unsettled_before) {
            let (page, level) = (block.pages.entry(number).or_default(), level_of(number));
            // A cell that should have been inhibited takes charge all the same.
            let charged =
                |segment: usize| arrived[segment] & (!targets.slice[level][segment] | all_ones(segment));
            page.data.clear_lines(die, std::array::from_fn(charged));
            *before |= overshot;
            if rest_arrives {
                let enabled = |column| self.segments >> segment_of(die, column) & 1 == 1;
                page.data.and(&targets.rest[level], |column| enabled(column) && !in_slice(die, column));
            }
            if self.rest_reached {
                page.unsettled = *before;
            }
        }
    }

    /// The bit lines that have just reached their target, and the segments with one pushed past it.
    fn count_pulse(&mut self, pulsed: BitLines) -> (BitLines, SegmentMask) {
        let (mut arrived, mut overshot) = (BitLines::default(), 0);
        for segment in 0..SEGMENTS {
            overshot |= u8::from(pulsed[segment] & self.reached[segment] != 0) << segment;
            // Each pulsed line moves up one place, and those of the first place arrive.
            for lines in self.short_by.iter_mut().rev() {
                let moving = lines[segment] & pulsed[segment];
                lines[segment] = lines[segment] & !moving | arrived[segment];
                arrived[segment] = moving;
            }
            self.reached[segment] |= arrived[segment];
        }
        (arrived, overshot)
    }
}

/// The bit lines that need one pulse, then two, and so on. Cells differ in speed, the same way on every run.
fn pulses_needed(die: &DieProfile, block: u32, page: u32) -> Vec<BitLines> {
    let seed = block.wrapping_mul(4099).wrapping_add(page);
    let mut lines = vec![BitLines::default(); die.phases.program_loops as usize];
    for line in 0..64 * SEGMENTS {
        let cell = (seed << 8 | line as u32).wrapping_mul(0x9E37_79B9) >> 16;
        lines[(cell % die.phases.program_loops) as usize][line / 64] |= 1 << (line % 64);
    }
    lines
}
