//! The page decoder: the bias on each gate, string and well in each phase.

use super::trims::Trims;
use super::work::{Blocks, Work};
use crate::die::signals::{BiasLines, Phase, Sense};

#[derive(Clone, Copy, Debug)]
enum Gate {
    Float,
    Ground,
    Pass,
    Sensed,
    Program,
}

#[derive(Clone, Copy, Debug)]
enum Strings {
    Off,
    Addressed,
    All,
}

/// One row of the specification's table: addressed gates, other gates, strings and what is sensed.
#[derive(Clone, Copy, Debug)]
struct Row(Gate, Gate, Strings, Sense);

fn row(phase: Phase, work: &Work, writable: bool) -> Option<Row> {
    use Gate::{Float, Ground, Pass, Program, Sensed};
    use Strings::{Addressed, All, Off};
    let erasing = matches!(work, Work::Erase(..));
    Some(match phase {
        Phase::READ_SETUP => Row(Pass, Pass, Addressed, Sense::NONE),
        Phase::READ_SENSE => Row(Sensed, Pass, Addressed, Sense::READ),
        Phase::READ_RECOVER => Row(Ground, Ground, Off, Sense::NONE),
        Phase::PROGRAM_CHECK => Row(Sensed, Pass, Addressed, Sense::ORDER),
        Phase::PRECHARGE | Phase::RESUME if !erasing => Row(Ground, Ground, Addressed, Sense::NONE),
        Phase::PROGRAM_PULSE if writable => Row(Program, Pass, Addressed, Sense::NONE),
        Phase::PASS | Phase::RESUME_PASS | Phase::PROGRAM_PULSE => Row(Pass, Pass, Addressed, Sense::NONE),
        Phase::PROGRAM_VERIFY => Row(Sensed, Pass, Addressed, Sense::PROGRAM),
        Phase::ERASE_SETUP | Phase::ERASE_PULSE | Phase::DISCHARGE | Phase::RESUME => {
            Row(Ground, Float, Off, Sense::NONE)
        }
        Phase::ERASE_VERIFY => Row(Ground, Pass, All, Sense::ERASE),
        _ => return None,
    })
}

/// Drives every line of `bias` but the page buffer's.
pub(super) fn drive(bias: &mut BiasLines, phase: Phase, work: Option<&Work>, writable: bool, trims: &Trims) {
    select_blocks(bias, Blocks::default());
    (bias.gate_ground, bias.gate_pass, bias.gate_sense, bias.gate_program) = (0, 0, 0, 0);
    (bias.string_select, bias.level_select, bias.sense) = (0, 0, Sense::NONE);
    bias.well_erase = phase == Phase::ERASE_PULSE && writable;
    let Some(work) = work else { return };
    if let Some(row) = row(phase, work, writable) {
        drive_row(bias, row, work, trims);
    } else if phase == Phase::STORE {
        bias.level_select = page_level(work);
    }
}

fn drive_row(bias: &mut BiasLines, Row(addressed, other, strings, sense): Row, work: &Work, trims: &Trims) {
    select_blocks(bias, work.blocks());
    let gates = addressed_gates(work, trims);
    set_gates(bias, gates, addressed);
    set_gates(bias, ones(trims.layers()) & !gates, other);
    bias.string_select = match strings {
        Strings::Off => 0,
        Strings::Addressed => work.page().map_or(0, |page| 1 << page.string),
        Strings::All => ones(trims.strings()) as u8,
    };
    bias.level_select = match work {
        Work::Program { full_sequence: true, .. } => ones(trims.levels()) as u8,
        _ => page_level(work),
    };
    bias.sense = sense;
}

fn addressed_gates(work: &Work, trims: &Trims) -> u128 {
    match work {
        Work::Erase(_, part) => {
            let layers = part.layers(trims);
            ones(layers.end) & !ones(layers.start)
        }
        _ => work.page().map_or(0, |page| 1 << page.layer),
    }
}

fn page_level(work: &Work) -> u8 {
    work.page().map_or(0, |page| 1 << page.level)
}

fn select_blocks(bias: &mut BiasLines, blocks: Blocks) {
    bias.plane_select = blocks.planes;
    bias.block = std::array::from_fn(|plane| blocks.get(plane as u8).unwrap_or(0));
}

fn set_gates(bias: &mut BiasLines, gates: u128, to: Gate) {
    match to {
        Gate::Float => {}
        Gate::Ground => bias.gate_ground |= gates,
        Gate::Pass => bias.gate_pass |= gates,
        Gate::Sensed => bias.gate_sense |= gates,
        Gate::Program => bias.gate_program |= gates,
    }
}

/// The lowest `count` bits.
fn ones(count: u32) -> u128 {
    !u128::MAX.unbounded_shl(count)
}
