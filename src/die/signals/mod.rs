//! The die's ports. The RTL, the model and the array meet here, and nowhere else.
//!
//! The bridge refuses an RTL port that is missing from these lists, so none can go uncompared.

mod states;

pub use states::{BusEvent, DecoderState, Job, Phase, Sense, Source};

use crate::base::port::ports;
use crate::profile::{MAX_BITS, MAX_PLANES, SEGMENTS};

/// One bit for each bit line of a plane's page buffer slice: 64 in each segment.
pub type BitLines = [u64; SEGMENTS];

ports! {
    /// What the host and the bench drive.
    Inputs {
        /// Power-on reset, active low.
        rst_n: bool = 1 in "pins",
        /// CE#.
        ce_n: bool = 1 in "pins",
        /// CLE.
        cle: bool = 1 in "pins",
        /// ALE.
        ale: bool = 1 in "pins",
        /// WE#.
        we_n: bool = 1 in "pins",
        /// RE#.
        re_n: bool = 1 in "pins",
        /// WP#.
        wp_n: bool = 1 in "pins",
        /// DQ, into the die.
        dq: u8 = 8 in "pins",
        /// DQS, into the die.
        dqs: bool = 1 in "pins",
        /// Writes a trim word.
        trim_write: bool = 1 in "trim",
        /// Which word.
        trim_address: u8 = 6 in "trim",
        /// Its value.
        trim_data: u32 = 24 in "trim",
        /// Cycles of a wait to pass over, beyond this one.
        skip: u32 = 28 in "timer",
    }
}

ports! {
    /// What the array answers to the previous cycle's lines.
    ArrayResponse {
        /// The cache latch's byte at `column` of `data_plane`, for a column outside the slice.
        latch_data: u8 = 8 in "array",
        /// By plane: the data in a read, and the cells that have reached their target in a program verify.
        sensed: [BitLines; MAX_PLANES] = 1024 in "array",
        /// A bit for each plane: the order check, or the verify of all the cells outside the slice, passed.
        pass: u8 = 4 in "array",
    }
}

ports! {
    /// The lines that work the page's latches.
    LatchLines {
        /// The byte of the last command, address or data cycle.
        bus_byte: u8 = 8 in "front_end",
        /// The column of the next data byte.
        column: u16 = 16 in "address_decoder",
        /// The plane of the next data byte.
        data_plane: u8 = 2 in "address_decoder",
        /// Sets every cache latch to ones.
        latch_clear: bool = 1 in "command_decoder",
        /// Writes `bus_byte` to a cache latch.
        latch_write: bool = 1 in "command_decoder",
        /// A bit for each plane: cells to sense latch.
        latch_capture: u8 = 4 in "sequencer",
        /// A bit for each plane: sense latch to cache latch.
        latch_fetch: u8 = 4 in "sequencer",
        /// A bit for each plane: cache latch to the target latch of `level_select`.
        latch_store: u8 = 4 in "sequencer",
    }
}

ports! {
    /// The lines that bias the cells.
    BiasLines {
        /// A bit for each plane.
        plane_select: u8 = 4 in "page_decoder",
        /// The selected block of each plane.
        block: [u16; MAX_PLANES] = 64 in "page_decoder",
        /// A bit for each control gate at 0 V.
        gate_ground: u128 = 128 in "page_decoder",
        /// A bit for each control gate at the pass voltage.
        gate_pass: u128 = 128 in "page_decoder",
        /// A bit for each control gate at a read or verify voltage.
        gate_sense: u128 = 128 in "page_decoder",
        /// A bit for each control gate at the program voltage.
        gate_program: u128 = 128 in "page_decoder",
        /// A bit for each select gate.
        string_select: u8 = 8 in "page_decoder",
        /// A bit for each page level.
        level_select: u8 = 4 in "page_decoder",
        /// The well is at the erase voltage.
        well_erase: bool = 1 in "page_decoder",
        /// What the sense amplifiers measure.
        sense: Sense = 3 in "page_decoder",
        /// Steps by which a read's sense voltages are lowered.
        read_retry: u8 = 5 in "features",
        /// Four bits for each plane, plane 0 lowest: the segments that a program may touch.
        segment_enable: u16 = 16 in "sbpi",
        /// By plane: the bit lines at Vcc, whose cells a pulse leaves alone.
        inhibit: [BitLines; MAX_PLANES] = 1024 in "sbpi",
        /// By plane, then level: the data that each bit line is verified against.
        target: [[BitLines; MAX_BITS]; MAX_PLANES] = 4096 in "sbpi",
    }
}

ports! {
    /// Everything that the die drives.
    Outputs {
        /// R/B#.
        rb_n: bool = 1 in "pins",
        /// DQ, out of the die.
        dq: u8 = 8 in "pins",
        /// The die drives DQ.
        dq_oe: bool = 1 in "pins",
        /// DQS, out of the die.
        dqs: bool = 1 in "pins",
        /// The die drives DQS.
        dqs_oe: bool = 1 in "pins",
        /// What happened at the pins.
        bus_event: BusEvent = 3 in "front_end",
        /// WP#, as sampled.
        writable: bool = 1 in "front_end",
        /// What the command decoder expects.
        decoder_state: DecoderState = 5 in "command_decoder",
        /// Where data out comes from.
        source: Source = 3 in "command_decoder",
        /// Work that the sequencer has yet to start.
        job: Job = 4 in "command_decoder",
        /// The timing mode that the host set: of NV-DDR2 with `nv_ddr2`, else of SDR.
        timing_mode: u8 = 4 in "features",
        /// Page data moves in the vendor's double-data-rate bursts.
        ddr: bool = 1 in "features",
        /// All data moves as NV-DDR2 has it.
        nv_ddr2: bool = 1 in "features",
        /// The sequencer's step.
        phase: Phase = 5 in "sequencer",
        /// The program or erase loop, from 1.
        loop_count: u8 = 6 in "sequencer",
        /// A program or an erase is suspended.
        suspended: bool = 1 in "sequencer",
        /// Cycles left in the phase.
        timer: u32 = 28 in "timer",
        /// Only the timer is moving.
        quiet: bool = 1 in "timer",
        /// The status byte.
        status: u8 = 8 in "status",
    }
    /// To the latches outside the slice.
    + latches: LatchLines,
    /// To the cells.
    + bias: BiasLines,
}

impl Inputs {
    /// Power on, the die deselected and writable, and every strobe at rest.
    pub fn idle() -> Self {
        Self { rst_n: true, ce_n: true, we_n: true, re_n: true, wp_n: true, ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::die::onfi::{Opcode, Trim};

    /// The members of an enum in the RTL's package, with their names in lower case and no prefix.
    fn rtl_codes(kind: &str, prefix: &str) -> Vec<(u8, String)> {
        let package = include_str!("../../../rtl/nand_pkg.sv");
        let body = package.split_once(&format!("}} {kind};")).unwrap().0.rsplit_once('{').unwrap().1;
        let member = |text: &str| {
            let (name, literal) = text.split_once('=').unwrap();
            let digits = literal.trim().split_once('\'').unwrap().1;
            let value = u8::from_str_radix(&digits[1..], if digits.starts_with('h') { 16 } else { 10 });
            (value.unwrap(), name.trim().strip_prefix(prefix).unwrap().to_lowercase())
        };
        body.split(',').map(member).collect()
    }

    #[test]
    fn the_rtl_has_the_same_codes() {
        for (kind, prefix, names) in [
            ("opcode_e", "Op", Opcode::NAMES),
            ("trim_e", "Trim", Trim::NAMES),
            ("bus_event_e", "Bus", BusEvent::NAMES),
            ("decoder_state_e", "State", DecoderState::NAMES),
            ("source_e", "Source", Source::NAMES),
            ("job_e", "Job", Job::NAMES),
            ("phase_e", "Phase", Phase::NAMES),
            ("sense_e", "Sense", Sense::NAMES),
        ] {
            let ours: Vec<_> =
                names.iter().map(|&(code, name)| (code, name.replace('_', "").to_lowercase())).collect();
            assert_eq!(rtl_codes(kind, prefix), ours);
        }
    }
}
