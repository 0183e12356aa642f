//! Groups command, address and data cycles into transactions.

mod address;
mod confirm;
mod data;
mod lun;

use super::busy::Wait;
use super::log::Log;
use super::part::{MAX_CYCLES, PAGE_BYTES};
use super::{Operation, Part, Pins, Rule};
use crate::die::onfi::Opcode;
use crate::die::onfi::feature::DataInterface;
use confirm::opener_of;
use lun::{Lun, Work};

/// Opens a later plane of a program on parts older than ONFI's multi-plane commands.
const LATER_PLANE: Opcode = Opcode(0x81);

/// What a cycle asks of the pins' timing from here on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    None,
    Busy(Wait),
    /// As `Busy`, and this timing mode follows.
    Mode(Wait, u8),
    /// The next data waits for tADL or tCCS.
    DataAfter(Rule),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// The die ignores this sequence, which has had its one violation.
    Skipping,
    Prefix,
    /// Taking the address of this command.
    Address(Opcode),
    /// `85h` inside a program.
    WriteColumn,
    ProgramData,
    FeatureData,
}

/// What RE# reads, outside status mode.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
    Page,
    /// An ID or a feature.
    Register,
    UniqueId,
    Parameters,
}

pub(super) struct Sequence {
    part: Part,
    /// The part is whatever its parameter page says.
    learns: bool,
    /// The parameter page, as far as it has been read.
    parameters: Box<[u8; PAGE_BYTES]>,
    /// The part has changed since this was last cleared.
    pub learnt: bool,
    state: State,
    was_reset: bool,
    pub interface: DataInterface,
    /// The mode of that interface.
    pub mode: u8,
    status_mode: bool,
    output: Output,
    cycles: usize,
    address: [u8; 2 * MAX_CYCLES + 1],
    row: u32,
    column: u32,
    feature: u8,
    level: Option<u32>,
    luns: Vec<Lun>,
    /// The LUN that was addressed last.
    selected: usize,
}

impl Sequence {
    pub fn at_power_on(part: Part) -> Self {
        Self {
            learns: !part.identified,
            parameters: Box::new([0; PAGE_BYTES]),
            learnt: false,
            state: State::Idle,
            was_reset: false,
            interface: DataInterface::Sdr,
            mode: 0,
            status_mode: false,
            output: Output::Page,
            cycles: 0,
            address: [0; 2 * MAX_CYCLES + 1],
            row: 0,
            column: 0,
            feature: 0,
            level: None,
            luns: vec![Lun::default(); part.luns as usize],
            selected: 0,
            part,
        }
    }

    /// Takes the die to be in use already, perhaps in the middle of a sequence.
    pub fn lose_track(&mut self) {
        (self.was_reset, self.state) = (true, State::Skipping);
    }

    pub fn part(&self) -> &Part {
        &self.part
    }

    pub fn in_status_mode(&self) -> bool {
        self.status_mode
    }

    pub fn is_unfinished(&self) -> bool {
        match self.state {
            State::Idle | State::Skipping | State::Prefix => false,
            State::Address(Opcode::READ) => self.cycles > 0,
            _ => true,
        }
    }

    /// `mode` is the timing mode in force.
    pub fn command(&mut self, log: &mut Log, now: u64, byte: Opcode, pins: &Pins, mode: u8) -> Effect {
        if pins.rb_n {
            self.all_became_ready();
        }
        let opcode = if byte == LATER_PLANE && !self.part.is_ours { Opcode::PROGRAM } else { byte };
        if let Some((rule, reason)) = self.refusal(opcode, pins.rb_n) {
            if self.state != State::Skipping || opener_of(opcode).is_none() {
                log.open(now, Operation::Ignored);
            }
            log.current(now).add_command(now, byte);
            log.violate(rule, now, || format!("{:02X}h was sent {reason}", byte.0));
            self.state = State::Skipping;
            return Effect::None;
        }
        self.end_short_row(log, now, pins.rb_n);
        self.status_mode = matches!(opcode, Opcode::STATUS | Opcode::STATUS_PLANE);
        let addressed_read = self.state == State::Address(Opcode::READ) && self.cycles > 0;
        let effect = match opener_of(opcode) {
            Some(opener) if opcode != Opcode::READ_CACHE || addressed_read => {
                self.confirm(log, now, opcode, opener, pins)
            }
            _ if opcode == Opcode::WRITE_COLUMN && self.state == State::ProgramData => {
                log.current(now).add_command(now, opcode);
                self.state = State::WriteColumn;
                Effect::None
            }
            _ => {
                self.queue_without_confirm(log, now, opcode, pins);
                self.open(log, now, byte, opcode);
                self.begin(log, now, opcode, pins, mode)
            }
        };
        self.cycles = 0;
        effect
    }

    fn refusal(&self, opcode: Opcode, ready: bool) -> Option<(Rule, &'static str)> {
        let busy =
            "while R/B# was low; only status (70h, 78h), suspend (B0h) and resets (FFh, FCh, FAh) may be";
        match opcode {
            Opcode::RESET => None,
            _ if !self.was_reset => Some((Rule::ResetFirst, "before the first reset; send FFh first")),
            Opcode::STATUS
            | Opcode::STATUS_PLANE
            | Opcode::SUSPEND
            | Opcode::SYNC_RESET
            | Opcode::LUN_RESET => None,
            _ if ready || self.may_suit_another_lun(opcode) => None,
            _ => Some((Rule::CommandWhileBusy, busy)),
        }
    }

    fn open(&mut self, log: &mut Log, now: u64, byte: Opcode, opcode: Opcode) {
        if self.is_unfinished() {
            log.current(now).note(&format!("abandoned for {:02X}h", byte.0));
        }
        let operation = Operation::opened_by(opcode);
        let prefixed = self.state == State::Prefix && matches!(opcode, Opcode::READ | Opcode::PROGRAM);
        let transaction = if prefixed { log.current(now) } else { log.open(now, operation) };
        transaction.operation = operation;
        transaction.add_command(now, byte);
        self.state = State::Idle;
    }

    fn begin(&mut self, log: &mut Log, now: u64, opcode: Opcode, pins: &Pins, mode: u8) -> Effect {
        let (transaction, lun) = (log.current(now), &mut self.luns[self.selected]);
        match transaction.operation {
            Operation::Reset if opcode != Opcode::LUN_RESET => return self.reset(opcode, mode),
            Operation::CacheRead => {
                lun.request.continue_cache_read(&self.part, opcode, transaction);
                let certain = transaction.notes.is_empty() && !lun.suspended;
                (self.output, self.level) = (Output::Page, None);
                return Effect::Busy(self.start(Work::of(opcode), certain));
            }
            Operation::Suspend if !self.part.suspend => transaction.note("ignored: the die has no suspend"),
            Operation::Suspend if lun.suspendable && !pins.rb_n => {
                (lun.suspended, lun.suspendable) = (true, false)
            }
            Operation::Suspend => transaction.note("ignored: there is nothing to suspend"),
            Operation::Resume => {
                if !lun.suspended {
                    transaction.note("ignored: nothing is suspended");
                }
                lun.resume();
                return Effect::Busy(Wait::Possible);
            }
            Operation::Prefix => {
                (self.state, self.level) = (State::Prefix, Some(u32::from(opcode.0 - Opcode::LEVEL_1.0)));
            }
            Operation::Unknown => {
                log.violate(Rule::UnknownOpcode, now, || format!("{:02X}h is not a command", opcode.0));
                self.state = State::Skipping;
            }
            _ if opcode == Opcode::STATUS => {}
            Operation::Program | Operation::CopybackProgram | Operation::Erase => {
                (self.state, self.output) = (State::Address(opcode), Output::Page);
                // Which of several LUNs is meant is not known yet.
                if let Some(note) = self.blockage(pins).filter(|_| self.luns.len() == 1) {
                    transaction.note(note);
                }
            }
            _ => self.state = State::Address(opcode),
        }
        Effect::None
    }

    fn reset(&mut self, opcode: Opcode, mode: u8) -> Effect {
        let limits = self.luns.iter_mut().map(|lun| lun.reset(&self.part, mode));
        let wait = Wait::Certain(limits.max().map(|limit_ps| (Rule::Rst, limit_ps)));
        (self.was_reset, self.output, self.level, self.selected) = (true, Output::Page, None, 0);
        if opcode == Opcode::SYNC_RESET {
            return Effect::Busy(wait);
        }
        (self.interface, self.mode) = (DataInterface::Sdr, 0);
        Effect::Mode(wait, 0)
    }

    fn blockage(&self, pins: &Pins) -> Option<&'static str> {
        let protected = (!pins.wp_n).then_some("ignored: WP# is low");
        protected.or(self.luns[self.selected].suspended.then_some("ignored: an operation is suspended"))
    }
}
