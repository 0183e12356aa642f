//! One block's cells.

use std::collections::BTreeMap;

use super::errors::{ErrorRate, Exposure, Luck};
use super::rules::{ALL_SEGMENTS, BlockCondition, PageCondition, SegmentMask};
use super::{PageData, ones};
use crate::base::units::Nanos;
use crate::profile::DieProfile;

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub data: PageData,
    pub condition: PageCondition,
    /// Segments with a program that has not finished, or went too far.
    pub unsettled: SegmentMask,
    pub written: Nanos,
    /// Age that was added with no time passing.
    pub aged: Nanos,
    /// Programs before the last subpage of ESP's kind.
    pub earlier_programs: u8,
}

impl Page {
    /// The time as its cells feel it.
    fn felt(&self, now: Nanos) -> Nanos {
        Nanos(now.0.saturating_add(self.aged.0))
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    /// Only those programmed since their erase.
    pub pages: BTreeMap<u32, Page>,
    pub condition: BlockCondition,
    /// Layers that have felt an erase pulse, and are not yet erased.
    pub half_erased: u128,
    /// Layers pulsed since the last verify. A suspend may cut one pulse into several.
    pulsed: u128,
    erase_loops: Vec<u8>,
    pub marked_bad: bool,
    pub program_stuck: bool,
    pub erase_stuck: bool,
}

impl Block {
    pub fn new(die: &DieProfile) -> Self {
        Self {
            pages: BTreeMap::new(),
            condition: BlockCondition::new(die.layers),
            half_erased: 0,
            pulsed: 0,
            erase_loops: vec![0; die.layers as usize],
            marked_bad: false,
            program_stuck: false,
            erase_stuck: false,
        }
    }

    pub fn read(&self, die: &DieProfile, number: u32, now: Nanos) -> PageData {
        let layer = number / die.pages_per_layer();
        let mut lost = if self.half_erased >> layer & 1 == 1 { ALL_SEGMENTS } else { 0 };
        let mut data = PageData::default();
        if let Some(page) = self.pages.get(&number) {
            data = page.data.clone();
            lost |= page.unsettled | page.condition.lost(page.felt(now), die.subpage_lifetime());
            if self.condition.disturbances(layer) > die.disturb_tolerance {
                lost |= page.condition.programmed();
            }
        }
        data.garble(die, lost);
        if self.marked_bad && (number == 0 || number + 1 == die.pages_per_block()) {
            data.set(die.page_bytes, 0);
        }
        data
    }

    /// A read at the level of this `retry` step, with its bit errors. `place` is the block's plane and number.
    pub fn sense(
        &mut self,
        die: &DieProfile,
        place: [u32; 2],
        number: u32,
        retry: u8,
        now: Nanos,
    ) -> PageData {
        let mut data = self.read(die, number, now);
        if let Some(page) = self.pages.get(&number).filter(|_| die.errors.enabled) {
            let exposure = Exposure {
                age: Nanos(page.felt(now).0.saturating_sub(page.written.0)),
                earlier_programs: page.earlier_programs,
                ..Exposure::of_layer(&self.condition, number / die.pages_per_layer())
            };
            let luck = Luck::of(&[die.errors.seed, place[0], place[1], number, exposure.erases]);
            data.flip_weak_cells(
                die,
                page.condition.programmed(),
                luck,
                ErrorRate::new(die, exposure).at(retry),
            );
        }
        self.condition.read(1);
        data
    }

    /// Whether none of `segments` is programmed in this page or a later one.
    pub fn is_in_order(&self, page: u32, segments: SegmentMask) -> bool {
        self.pages.range(page..).all(|(_, page)| page.condition.programmed() & segments == 0)
    }

    /// Applies the harm that a program's first pulse does.
    pub fn start_program(
        &mut self,
        die: &DieProfile,
        page: u32,
        segments: SegmentMask,
        now: Nanos,
    ) -> &mut Page {
        self.condition.program(page / die.pages_per_layer());
        let page = self.pages.entry(page).or_default();
        let is_new = page.condition.programmed() == 0;
        if is_new || !die.features.partial_program {
            (page.written, page.aged) = (now, Nanos(0));
            page.earlier_programs = page.earlier_programs.saturating_add(u8::from(!is_new));
        }
        if die.features.partial_program {
            page.condition.program_in_place(segments);
        } else {
            page.condition.program(segments, now);
        }
        page
    }

    pub fn pulse_erase(&mut self, layers: u128) {
        self.half_erased |= layers;
        self.pulsed |= layers;
    }

    /// Ends an erase loop, and says whether `layers` are all erased.
    pub fn verify_erase(&mut self, die: &DieProfile, layers: u128) -> bool {
        let pulsed = ones(std::mem::take(&mut self.pulsed), die.layers);
        for layer in pulsed.clone() {
            let loops = &mut self.erase_loops[layer as usize];
            *loops = loops.saturating_add(1);
        }
        let is_done = |layer: u32| {
            u32::from(self.erase_loops[layer as usize]) >= die.phases.erase_loops
                && self.condition.erases(layer) < die.endurance
        };
        let pulsed: Vec<u32> = pulsed.collect();
        if !self.erase_stuck && pulsed.iter().all(|&layer| is_done(layer)) {
            for run in pulsed.chunk_by(|below, above| below + 1 == *above) {
                self.erase(die, run[0]..run[run.len() - 1] + 1);
            }
        }
        let holds_data = |page: &u32| layers >> (page / die.pages_per_layer()) & 1 == 1;
        self.half_erased & layers == 0 && !self.pages.keys().any(holds_data)
    }

    fn erase(&mut self, die: &DieProfile, layers: std::ops::Range<u32>) {
        self.pages.retain(|page, _| !layers.contains(&(page / die.pages_per_layer())));
        for layer in layers.clone() {
            self.half_erased &= !(1 << layer);
            self.erase_loops[layer as usize] = 0;
        }
        self.condition.erase(layers);
    }

    /// Forgets the pulses of an erase that no verify will follow.
    pub fn abandon_erase(&mut self) {
        self.pulsed = 0;
        self.erase_loops.fill(0);
    }
}
