//! One plane: turns the bias on its lines into pulses and senses of its blocks.

use rustc_hash::FxHashMap;

use super::block::Block;
use super::program::{Program, Targets};
use super::rules::{ALL_SEGMENTS, SegmentMask};
use super::{Fault, PageData, ones};
use crate::base::units::Nanos;
use crate::die::signals::{BiasLines, BitLines, LatchLines, Sense};
use crate::profile::{DieProfile, MAX_BITS, SEGMENTS};

/// What the sense amplifiers see.
#[derive(Default)]
pub struct Sensed {
    pub lines: BitLines,
    pub pass: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Plane {
    index: usize,
    pub blocks: FxHashMap<u32, Block>,
    stuck_lines: BitLines,
    program: Option<Program>,
    /// The block and the layers of the last erase pulse.
    erasing: Option<(u32, u128)>,
    on_bit_lines: PageData,
    sense: PageData,
    pub cache: PageData,
    targets: [PageData; MAX_BITS],
}

impl Plane {
    pub fn new(index: usize) -> Self {
        Self { index, ..Self::default() }
    }

    pub fn block_mut(&mut self, die: &DieProfile, number: u32) -> &mut Block {
        self.blocks.entry(number).or_insert_with(|| Block::new(die))
    }

    pub fn read(&self, die: &DieProfile, block: u32, page: u32, now: Nanos) -> PageData {
        self.blocks.get(&block).map(|block| block.read(die, page, now)).unwrap_or_default()
    }

    /// The block and the number of each page that holds data or a mark.
    pub fn written_pages(&self, die: &DieProfile) -> impl Iterator<Item = (u32, u32)> {
        let ends = [0, die.pages_per_block() - 1];
        self.blocks.iter().flat_map(move |(&number, block)| {
            let marked = ends.into_iter().filter(|_| block.marked_bad);
            block.pages.keys().copied().chain(marked).map(move |page| (number, page))
        })
    }

    pub fn strobe(&mut self, lines: &LatchLines, level_select: u8) {
        let strobed = |planes: u8| planes >> self.index & 1 == 1;
        if strobed(lines.latch_store) {
            self.program = None;
            for level in ones(level_select, MAX_BITS as u32) {
                self.targets[level as usize].clone_from(&self.cache);
            }
        }
        if lines.latch_clear {
            self.cache = PageData::default();
        } else if strobed(lines.latch_fetch) {
            self.cache.clone_from(&self.sense);
        }
        if strobed(lines.latch_capture) {
            self.sense.clone_from(&self.on_bit_lines);
        }
    }

    pub fn drive(&mut self, die: &DieProfile, bias: &BiasLines, now: Nanos) -> Sensed {
        if bias.plane_select >> self.index & 1 == 0 {
            return Sensed::default();
        }
        let block = u32::from(bias.block[self.index]);
        if bias.well_erase {
            self.pulse_erase(die, block, bias.gate_ground);
        }
        if bias.gate_program != 0 {
            self.pulse_program(die, bias, now);
        }
        match bias.sense {
            Sense::READ => self.sense_read(die, bias, now),
            Sense::PROGRAM => self.verify_program(die, bias),
            Sense::ORDER => {
                let first = pages_under(die, bias, bias.gate_sense).first().copied().unwrap_or(0);
                // An ordinary partial program may go back to its own page.
                let (first, segments) =
                    (first + u32::from(die.features.partial_program), self.segments(die, bias));
                let pass = self.blocks.get(&block).is_none_or(|block| block.is_in_order(first, segments));
                Sensed { pass, ..Sensed::default() }
            }
            Sense::ERASE => {
                let erased = self.block_mut(die, block).verify_erase(die, bias.gate_ground);
                Sensed { pass: erased && conducts(die, bias, bias.gate_ground), ..Sensed::default() }
            }
            _ => Sensed::default(),
        }
    }

    /// The segments that a program touches. In an ordinary partial program, padding of `FFh` touches none.
    fn segments(&self, die: &DieProfile, bias: &BiasLines) -> SegmentMask {
        let enabled = (bias.segment_enable >> (SEGMENTS * self.index)) as SegmentMask & ALL_SEGMENTS;
        if !die.features.partial_program {
            return enabled;
        }
        let levels = ones(bias.level_select, MAX_BITS as u32);
        enabled & levels.fold(0, |mask, level| mask | self.targets[level as usize].segments_with_data(die))
    }

    fn pulse_erase(&mut self, die: &DieProfile, block: u32, layers: u128) {
        self.program = None;
        if self.erasing != Some((block, layers)) {
            self.abandon_erase();
            self.erasing = Some((block, layers));
        }
        self.block_mut(die, block).pulse_erase(layers);
    }

    fn abandon_erase(&mut self) {
        if let Some(block) = self.erasing.take().and_then(|(block, _)| self.blocks.get_mut(&block)) {
            block.abandon_erase();
        }
    }

    fn pulse_program(&mut self, die: &DieProfile, bias: &BiasLines, now: Nanos) {
        self.abandon_erase();
        let (block, pages) = (u32::from(bias.block[self.index]), pages_under(die, bias, bias.gate_program));
        let going_on =
            self.program.take().filter(|program| (program.block, &program.pages) == (block, &pages));
        let mut program = going_on.unwrap_or_else(|| {
            let segments = self.segments(die, bias);
            Program::start(die, (block, self.block_mut(die, block)), pages, segments, now)
        });
        program.pulse(std::array::from_fn(|word| bias.inhibit[self.index][word] | self.stuck_lines[word]));
        self.program = Some(program);
    }

    fn verify_program(&mut self, die: &DieProfile, bias: &BiasLines) -> Sensed {
        let Some(program) = &mut self.program else { return Sensed::default() };
        let block = self.blocks.entry(program.block).or_insert_with(|| Block::new(die));
        program.verify(die, block, &Targets { slice: &bias.target[self.index], rest: &self.targets });
        let sees_the_cells = program.block == u32::from(bias.block[self.index])
            && program.pages == pages_under(die, bias, bias.gate_sense)
            && conducts(die, bias, bias.gate_sense);
        if sees_the_cells {
            Sensed { lines: program.reached, pass: program.rest_reached }
        } else {
            Sensed::default()
        }
    }

    fn sense_read(&mut self, die: &DieProfile, bias: &BiasLines, now: Nanos) -> Sensed {
        let block = bias.block[self.index].into();
        let (place, mut cells) = ([self.index as u32, block], self.blocks.get_mut(&block));
        let mut pages = pages_under(die, bias, bias.gate_sense).into_iter().map(|page| {
            cells
                .as_mut()
                .map(|cells| cells.sense(die, place, page, bias.read_retry, now))
                .unwrap_or_default()
        });
        let mut data = pages.next().unwrap_or_default();
        pages.for_each(|other| data.and(&other, |_| true));
        if !conducts(die, bias, bias.gate_sense) {
            (0..die.columns()).for_each(|column| data.set(column, 0));
        }
        self.on_bit_lines = data;
        Sensed { lines: self.on_bit_lines.slice(die), pass: false }
    }

    pub fn lose_power(&mut self) {
        self.abandon_erase();
        let blocks = std::mem::take(&mut self.blocks);
        *self = Self { blocks, stuck_lines: self.stuck_lines, ..Self::new(self.index) };
    }

    pub fn inject(&mut self, die: &DieProfile, fault: Fault) {
        match fault {
            Fault::FactoryBad { block, .. } => {
                let block = self.block_mut(die, block);
                (block.marked_bad, block.program_stuck, block.erase_stuck) = (true, true, true);
            }
            Fault::ProgramStuck { block, .. } => self.block_mut(die, block).program_stuck = true,
            Fault::EraseStuck { block, .. } => self.block_mut(die, block).erase_stuck = true,
            Fault::BitLineStuck { line, .. } => self.stuck_lines[usize::from(line / 64)] |= 1 << (line % 64),
            Fault::Wear { block, erases, .. } => self.block_mut(die, block).condition.wear(erases),
            Fault::Reads { block, reads, .. } => self.block_mut(die, block).condition.read(reads),
            Fault::Age { block, time, .. } => {
                for page in self.block_mut(die, block).pages.values_mut() {
                    page.aged = Nanos(page.aged.0.saturating_add(time.0));
                }
            }
            Fault::Flip { block, page, column, bit, .. } => {
                self.block_mut(die, block).pages.entry(page).or_default().data.flip(column, 1 << (bit % 8));
            }
        }
    }
}

/// The pages where `gates` cross the selected strings, at the selected levels.
fn pages_under(die: &DieProfile, bias: &BiasLines, gates: u128) -> Vec<u32> {
    let word_lines = ones(gates, die.layers).flat_map(|layer| {
        ones(bias.string_select, die.strings).map(move |string| layer * die.strings + string)
    });
    let levels = ones(bias.level_select, die.bits_per_cell);
    word_lines
        .flat_map(|word_line| levels.clone().map(move |level| word_line * die.bits_per_cell + level))
        .collect()
}

/// A string conducts only if every gate but the `sensed` ones is at the pass voltage.
fn conducts(die: &DieProfile, bias: &BiasLines, sensed: u128) -> bool {
    (bias.gate_pass | sensed).trailing_ones() >= die.layers
}
