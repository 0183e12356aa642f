//! Functional coverage: crosses of what the die's outputs show.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::die::onfi::{Opcode, Status};
use crate::die::signals::{BusEvent, DecoderState, Outputs, Phase, Source};
use crate::profile::{MAX_PLANES, SEGMENTS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Group {
    PartialBlock,
    SubpageMask,
    FullSequence,
    LevelStore,
    PhasePlanes,
    CommandState,
    CommandActivity,
    ResetPhase,
    SuspendPhase,
    ProtectPhase,
    PowerLossPhase,
    LoopInterruption,
    Transfer,
    NvDdr2Transfer,
    DataOut,
    Failure,
}

type Axis = Vec<(u8, String)>;

/// Stands for every opcode without a name.
const UNKNOWN: u8 = 0xFE;
const ACTIVITIES: &[(u8, &str)] =
    &[(0, "READY"), (1, "BUSY"), (2, "BACKGROUND"), (3, "SUSPENDED"), (4, "PROTECTED")];
const TRANSFERS: &[(u8, &str)] = &[(0, "SDR_WRITE"), (1, "SDR_READ"), (2, "DDR_WRITE"), (3, "DDR_READ")];
const ARRAY_PHASES: [Phase; 3] = [Phase::READ_SENSE, Phase::PROGRAM_PULSE, Phase::ERASE_PULSE];
const INTERRUPTIONS: [&str; 4] = ["RESET", "SUSPEND", "PROTECT", "POWER_LOSS"];
const VERDICT_PHASES: [Phase; 4] =
    [Phase::REFUSE, Phase::PROGRAM_CHECK, Phase::PROGRAM_VERIFY, Phase::ERASE_VERIFY];

/// Each group's name and axes. A group with one axis counts in column 0.
fn groups() -> Vec<(Group, &'static str, Axis, Axis)> {
    let named =
        |names: &[(u8, &str)]| names.iter().map(|&(code, name)| (code, name.to_owned())).collect::<Axis>();
    let counted =
        |word: &str, first: u8, last: u8| (first..=last).map(|n| (n, format!("{word}{n}"))).collect::<Axis>();
    let masks =
        |word: &str, first: u8| (first..16).map(|mask| (mask, format!("{word}{mask:04b}"))).collect::<Axis>();
    let phases = |some: &[Phase]| some.iter().map(|phase| (phase.0, format!("{phase:?}"))).collect::<Axis>();
    let opcodes = || [named(Opcode::NAMES), named(&[(UNKNOWN, "UNKNOWN")])].concat();
    let (planes, none) = (|| counted("plane", 0, 3), || named(&[(0, "")]));
    let in_loops = &Phase::NAMES[usize::from(Phase::PRECHARGE.0)..=usize::from(Phase::ERASE_VERIFY.0)];
    let interruptions = (0..).zip(INTERRUPTIONS).flat_map(|(kind, name)| {
        in_loops.iter().map(move |(code, phase)| (32 * kind + code, format!("{name} {phase}")))
    });
    vec![
        (Group::PartialBlock, "partial_block", counted("index", 1, 255), planes()),
        (Group::SubpageMask, "subpage_mask", masks("mask", 0), planes()),
        (Group::FullSequence, "full_sequence", counted("levels", 2, 4), counted("planes", 1, 4)),
        (Group::LevelStore, "level_store", counted("level", 1, 4), masks("planes", 1)),
        (Group::PhasePlanes, "phase_planes", phases(&ARRAY_PHASES), masks("planes", 1)),
        (Group::CommandState, "command_state", opcodes(), named(DecoderState::NAMES)),
        (Group::CommandActivity, "command_activity", opcodes(), named(ACTIVITIES)),
        (Group::ResetPhase, "reset_phase", named(Phase::NAMES), none()),
        (Group::SuspendPhase, "suspend_phase", named(Phase::NAMES), none()),
        (Group::ProtectPhase, "protect_phase", named(Phase::NAMES), none()),
        (Group::PowerLossPhase, "power_loss_phase", named(Phase::NAMES), none()),
        (Group::LoopInterruption, "loop_interruption", interruptions.collect(), counted("loop", 1, 63)),
        (Group::Transfer, "transfer", counted("mode", 0, 5), named(TRANSFERS)),
        (Group::NvDdr2Transfer, "nv_ddr2_transfer", counted("mode", 0, 8), named(&TRANSFERS[2..])),
        (Group::DataOut, "data_out", named(Source::NAMES), none()),
        (Group::Failure, "failure", phases(&VERDICT_PHASES), none()),
    ]
}

/// Hits of each bin, and what the sampler remembers of the last cycle.
#[derive(Clone, Debug, Default)]
pub struct Bins {
    hits: FxHashMap<(Group, u8, u8), u64>,
    phase: Phase,
    loop_count: u8,
    writable: bool,
}

impl Bins {
    fn hit(&mut self, group: Group, row: u8, column: u8) {
        *self.hits.entry((group, row, column)).or_default() += 1;
    }

    /// Takes the outputs after a clock edge, on a die with `layers`.
    pub fn sample(&mut self, outputs: &Outputs, powered: bool, layers: u32) {
        let last_phase = std::mem::replace(&mut self.phase, outputs.phase);
        let was_writable = std::mem::replace(&mut self.writable, outputs.writable);
        let last_loop = std::mem::replace(&mut self.loop_count, outputs.loop_count);
        let entered = |phase| outputs.phase == phase && last_phase != phase;
        let interruptions =
            [entered(Phase::RESET), entered(Phase::SUSPEND), entered(Phase::REFUSE), !powered];
        if let Some(kind) = interruptions.iter().position(|&came| came) {
            self.hit(Group::LoopInterruption, 32 * kind as u8 + last_phase.0, last_loop);
        }
        if !powered {
            return self.hit(Group::PowerLossPhase, last_phase.0, 0);
        }
        if was_writable && !outputs.writable {
            self.hit(Group::ProtectPhase, outputs.phase.0, 0);
        }
        if outputs.phase != last_phase {
            self.enter_phase(outputs, layers);
            if outputs.phase == Phase::IDLE && outputs.status & 1 == 1 {
                self.hit(Group::Failure, last_phase.0, 0);
            }
        }
        if outputs.latches.latch_store != 0 {
            let level = outputs.bias.level_select.trailing_zeros() as u8 + 1;
            self.hit(Group::LevelStore, level, outputs.latches.latch_store);
        }
        let transfer = 2 * u8::from(outputs.ddr || outputs.nv_ddr2);
        let group = if outputs.nv_ddr2 { Group::NvDdr2Transfer } else { Group::Transfer };
        match outputs.bus_event {
            BusEvent::COMMAND => self.command(outputs),
            BusEvent::DATA if outputs.latches.latch_write => self.hit(group, outputs.timing_mode, transfer),
            BusEvent::READ_FALL => {
                self.hit(Group::DataOut, outputs.source.0, 0);
                if outputs.source == Source::PAGE {
                    self.hit(group, outputs.timing_mode, transfer + 1);
                }
            }
            _ => {}
        }
    }

    fn enter_phase(&mut self, Outputs { phase, bias, .. }: &Outputs, layers: u32) {
        self.hit(Group::PhasePlanes, phase.0, bias.plane_select);
        for plane in (0..MAX_PLANES as u8).filter(|plane| bias.plane_select >> plane & 1 == 1) {
            if bias.well_erase && bias.gate_ground != 0 {
                let index = (layers + bias.gate_ground.trailing_zeros()) / bias.gate_ground.count_ones();
                self.hit(Group::PartialBlock, index as u8, plane);
            }
            if bias.gate_program != 0 {
                self.hit(
                    Group::SubpageMask,
                    (bias.segment_enable >> (SEGMENTS as u8 * plane)) as u8 & 15,
                    plane,
                );
            }
        }
        if bias.gate_program != 0 {
            let [levels, planes] = [bias.level_select, bias.plane_select].map(|mask| mask.count_ones() as u8);
            self.hit(Group::FullSequence, levels, planes);
        }
    }

    fn command(&mut self, outputs: &Outputs) {
        let opcode = Opcode(outputs.latches.bus_byte);
        let row = if opcode.name().is_some() { opcode.0 } else { UNKNOWN };
        self.hit(Group::CommandState, row, outputs.decoder_state.0);
        let activities = [
            !outputs.rb_n,
            !Status::from(outputs.status).array_ready(),
            outputs.suspended,
            !outputs.writable,
        ];
        let activity = activities.iter().position(|&holds| holds).map_or(0, |index| index as u8 + 1);
        self.hit(Group::CommandActivity, row, activity);
        match opcode {
            Opcode::RESET => self.hit(Group::ResetPhase, outputs.phase.0, 0),
            Opcode::SUSPEND => self.hit(Group::SuspendPhase, outputs.phase.0, 0),
            _ => {}
        }
    }

    pub fn add(&mut self, other: &Self) {
        other.hits.iter().for_each(|(bin, hits)| *self.hits.entry(*bin).or_default() += hits);
    }

    /// Every bin as `function GROUP ROW [COLUMN]`, hit or not.
    pub fn points(&self) -> BTreeMap<String, u64> {
        let mut points = BTreeMap::new();
        for (group, name, rows, columns) in groups() {
            for ((row, row_name), (column, column_name)) in
                rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)))
            {
                let hits = self.hits.get(&(group, *row, *column)).copied().unwrap_or(0);
                points
                    .insert(format!("function {name} {row_name} {column_name}").trim_end().to_owned(), hits);
            }
        }
        points
    }
}
