//! The page buffer slice, at the ports of `nand_sbpi`.

use super::{Block, PortSet, mask, valid};
use crate::base::port::ports;
use crate::die::model::address::Cursor;
use crate::die::model::sbpi::{PageBuffer, has_whole_page};
use crate::die::model::trims::{Capability, Trims};
use crate::die::onfi::Trim;
use crate::die::signals::{BiasLines, BitLines, LatchLines};
use crate::profile::{DieProfile, MAX_BITS, MAX_PLANES, SEGMENTS};

ports! {
    Inputs {
        column_bits: u8 = 4 in "sbpi",
        segment_spare_bytes: u16 = 13 in "sbpi",
        subpage_bits: u8 = 2 in "sbpi",
        column: u16 = 16 in "sbpi",
        data_plane: u8 = 2 in "sbpi",
        bus_byte: u8 = 8 in "sbpi",
        latch_clear: bool = 1 in "sbpi",
        latch_write: bool = 1 in "sbpi",
        latch_capture: u8 = 4 in "sbpi",
        latch_fetch: u8 = 4 in "sbpi",
        latch_store: u8 = 4 in "sbpi",
        later_level: bool = 1 in "sbpi",
        level_select: u8 = 4 in "sbpi",
        plane_select: u8 = 4 in "sbpi",
        bit_lines_driven: bool = 1 in "sbpi",
        verify: bool = 1 in "sbpi",
        sensed: [BitLines; MAX_PLANES] = 1024 in "sbpi",
    }
}

ports! {
    Outputs {
        in_slice: bool = 1 in "sbpi",
        byte: u8 = 8 in "sbpi",
        segment_enable: u16 = 16 in "sbpi",
        whole_page: bool = 1 in "sbpi",
        inhibit: [BitLines; MAX_PLANES] = 1024 in "sbpi",
        target: [[BitLines; MAX_BITS]; MAX_PLANES] = 4096 in "sbpi",
        pass: u8 = 4 in "sbpi",
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    trims: Trims,
    buffer: PageBuffer,
    /// The planes whose sense latches hold a value. A reset gives them none.
    captured: u8,
}

impl Block for Model {
    const NAME: &'static str = "sbpi";
    const INSTANCE: &'static str = "u_sbpi";
    const HAS_STATE: bool = true;

    type Inputs = Inputs;
    type Outputs = Outputs;

    fn new(die: &DieProfile) -> Self {
        Self { trims: Trims::of(die), buffer: PageBuffer::default(), captured: 0 }
    }

    fn make_legal(&self, inputs: &mut Inputs) {
        let trims = &self.trims;
        inputs.column_bits = trims.column_bits() as u8;
        inputs.segment_spare_bytes = trims.word(Trim::SPARE_BYTES) as u16 / SEGMENTS as u16;
        inputs.subpage_bits = trims.subpage_bits() as u8;
        inputs.data_plane &= mask(trims.plane_bits());
        let planes = mask(1 << trims.plane_bits());
        inputs.plane_select &= planes;
        inputs.latch_store &= planes;
        inputs.latch_capture &= planes;
        inputs.latch_fetch &= self.captured;

        let (has_fsp, every_level) = (trims.has(Capability::FullSequence), mask(trims.levels()));
        inputs.later_level &= has_fsp;
        inputs.level_select &= every_level;
        let stores = inputs.latch_store != 0;
        if stores || !has_fsp || inputs.level_select != every_level {
            inputs.level_select &= inputs.level_select.wrapping_neg();
        }
        if stores {
            inputs.latch_fetch = 0;
        }
        // A transfer between latches has the page buffer to itself.
        if stores || inputs.latch_fetch != 0 {
            (inputs.latch_clear, inputs.latch_write, inputs.latch_capture) = (false, false, 0);
            (inputs.verify, inputs.bit_lines_driven) = (false, false);
        }
        inputs.latch_write &= !inputs.latch_clear && trims.has_column(inputs.column);
        inputs.bit_lines_driven &= !inputs.verify;
        if inputs.verify || inputs.bit_lines_driven {
            inputs.latch_capture = 0;
        }
        if stores || inputs.verify || inputs.bit_lines_driven {
            inputs.level_select = inputs.level_select.max(1);
        }
    }

    fn step(&mut self, inputs: &Inputs) -> (Outputs, PortSet) {
        let Self { trims, buffer, captured } = self;
        let &Inputs { column, data_plane, bus_byte, plane_select, level_select, .. } = inputs;
        let &Inputs { latch_clear, latch_write, latch_capture, latch_fetch, latch_store, .. } = inputs;
        let mut bias = BiasLines { plane_select, level_select, ..BiasLines::default() };
        buffer.drive(&mut bias, inputs.bit_lines_driven);
        let byte = buffer.byte(Cursor { column, plane: data_plane }, trims);

        let lines = LatchLines {
            bus_byte,
            column,
            data_plane,
            latch_clear,
            latch_write,
            latch_capture,
            latch_fetch,
            latch_store,
        };
        buffer.take_bus_strobes(&lines, trims);
        buffer.take_phase_strobes(&lines, level_select, inputs.later_level, &inputs.sensed, trims);
        *captured |= latch_capture;
        let outputs = Outputs {
            in_slice: byte.is_some(),
            byte: byte.unwrap_or(0),
            segment_enable: bias.segment_enable,
            whole_page: has_whole_page(bias.segment_enable, plane_select),
            inhibit: bias.inhibit,
            target: bias.target,
            pass: if inputs.verify { buffer.lock_out(plane_select, level_select, &inputs.sensed) } else { 0 },
        };
        let (byte_bit, pass_bit) = const { (Outputs::bit("byte"), Outputs::bit("pass")) };
        (outputs, valid([(byte_bit, byte.is_some()), (pass_bit, inputs.verify)]))
    }
}
