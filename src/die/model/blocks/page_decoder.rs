//! The page decoder, at the ports of `nand_page_decoder`.

use super::{Block, PortSet, legal_index, mask, valid};
use crate::base::port::ports;
use crate::die::model::address::{Page, PartialBlock};
use crate::die::model::page_decoder;
use crate::die::model::trims::{Capability, Trims};
use crate::die::model::work::{Blocks, Work};
use crate::die::onfi::Trim;
use crate::die::signals::{BiasLines, Phase, Sense};
use crate::profile::{DieProfile, MAX_PLANES};

ports! {
    Inputs {
        layers: u8 = 8 in "page_decoder",
        strings: u8 = 4 in "page_decoder",
        bits: u8 = 3 in "page_decoder",
        phase: Phase = 5 in "page_decoder",
        erasing: bool = 1 in "page_decoder",
        writable: bool = 1 in "page_decoder",
        full_sequence: bool = 1 in "page_decoder",
        planes: u8 = 4 in "page_decoder",
        blocks: [u16; MAX_PLANES] = 64 in "page_decoder",
        place: u16 = 12 in "page_decoder",
        partial_block: u8 = 8 in "page_decoder",
    }
}

ports! {
    Outputs {
        partial_depth: u8 = 3 in "page_decoder",
        plane_select: u8 = 4 in "page_decoder",
        block: [u16; MAX_PLANES] = 64 in "page_decoder",
        gate_ground: u128 = 128 in "page_decoder",
        gate_pass: u128 = 128 in "page_decoder",
        gate_sense: u128 = 128 in "page_decoder",
        gate_program: u128 = 128 in "page_decoder",
        string_select: u8 = 8 in "page_decoder",
        level_select: u8 = 4 in "page_decoder",
        well_erase: bool = 1 in "page_decoder",
        sense: Sense = 3 in "page_decoder",
        bit_lines_driven: bool = 1 in "page_decoder",
    }
}

impl Inputs {
    /// The layer, string and level of `place`.
    pub fn page(&self) -> [u32; 3] {
        [self.place >> 5, self.place >> 2 & 7, self.place & 3].map(u32::from)
    }

    pub fn set_page(&mut self, [layer, string, level]: [u32; 3]) {
        self.place = (layer << 5 | string << 2 | level) as u16;
    }

    fn erases(&self) -> bool {
        (Phase::ERASE_SETUP..=Phase::ERASE_VERIFY).contains(&self.phase)
    }

    fn programs(&self) -> bool {
        (Phase::PROGRAM_CHECK..=Phase::PROGRAM_VERIFY).contains(&self.phase)
            || self.phase == Phase::RESUME_PASS
    }

    fn reads(&self) -> bool {
        (Phase::READ_SETUP..=Phase::READ_RECOVER).contains(&self.phase)
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    trims: Trims,
    /// Kept only so that no cycle has to make one.
    bias: BiasLines,
}

impl Block for Model {
    const NAME: &'static str = "page_decoder";
    const INSTANCE: &'static str = "u_page_decoder";
    const HAS_STATE: bool = false;

    type Inputs = Inputs;
    type Outputs = Outputs;

    fn new(die: &DieProfile) -> Self {
        Self { trims: Trims::of(die), bias: BiasLines::default() }
    }

    fn make_legal(&self, inputs: &mut Inputs) {
        let trims = &self.trims;
        let sizes = [trims.layers(), trims.strings(), trims.levels()];
        [inputs.layers, inputs.strings, inputs.bits] = sizes.map(|size| size as u8);
        let page = inputs.page();
        inputs.set_page(std::array::from_fn(|field| page[field] % sizes[field]));
        inputs.partial_block = legal_index(inputs.partial_block, trims.partial_depth());
        let suspends = (Phase::SUSPEND..=Phase::RESUME_PASS).contains(&inputs.phase);
        if inputs.phase.name().is_none() || (suspends && !trims.has(Capability::Suspend)) {
            inputs.phase = Phase::IDLE;
        }
        inputs.erasing = inputs.erases() || (inputs.erasing && !inputs.programs());
        inputs.full_sequence &= trims.has(Capability::FullSequence);
        let planes = 1 << trims.plane_bits();
        inputs.planes &= mask(planes);
        if inputs.reads() || inputs.programs() || inputs.erases() || inputs.phase == Phase::RESUME {
            inputs.planes = inputs.planes.max(1);
        }
        for (plane, block) in (0..).zip(&mut inputs.blocks) {
            *block = if plane < planes { *block % trims.word(Trim::BLOCKS) as u16 } else { 0 };
        }
    }

    fn step(&mut self, inputs: &Inputs) -> (Outputs, PortSet) {
        let Self { trims, bias } = self;
        let [layer, string, level] = inputs.page();
        let (blocks, page) =
            (Blocks::new(inputs.planes, inputs.blocks), Page::at(layer, string, level, trims));
        let (part, resumes) = (PartialBlock(inputs.partial_block), inputs.phase == Phase::RESUME);
        let work = if inputs.erases() || (resumes && inputs.erasing) {
            Work::Erase(blocks, part)
        } else if inputs.programs() || resumes {
            Work::Program { blocks, page, cached: false, full_sequence: inputs.full_sequence }
        } else {
            Work::Read(blocks, page)
        };
        page_decoder::drive(bias, inputs.phase, Some(&work), inputs.writable, trims);
        let outputs = Outputs {
            partial_depth: part.depth() as u8,
            plane_select: bias.plane_select,
            block: bias.block,
            gate_ground: bias.gate_ground,
            gate_pass: bias.gate_pass,
            gate_sense: bias.gate_sense,
            gate_program: bias.gate_program,
            string_select: bias.string_select,
            level_select: bias.level_select,
            well_erase: bias.well_erase,
            sense: bias.sense,
            bit_lines_driven: work.drives_bit_lines(inputs.phase),
        };
        (outputs, valid([(const { Outputs::bit("partial_depth") }, inputs.erases())]))
    }
}
