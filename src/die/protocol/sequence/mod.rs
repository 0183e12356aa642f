//! Groups command, address and data cycles into transactions.

mod confirm;

use super::log::Log;
use super::request::Request;
use super::{Operation, Pins, Rule};
use crate::die::onfi::{Opcode, PageAddress, Status};
use crate::profile::DieProfile;
use confirm::opener_of;

/// The feature address of the timing mode.
const TIMING_FEATURE: u8 = 1;
const DDR_BIT: u8 = 0x10;

/// What a cycle asks of the pins' timing from here on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    None,
    /// R/B# may fall.
    Busy,
    /// R/B# may fall, and this timing mode follows.
    Mode(u8),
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

pub(super) struct Sequence {
    die: DieProfile,
    state: State,
    was_reset: bool,
    pub ddr: bool,
    status_mode: bool,
    /// Data out comes from a register, which keeps SDR timing.
    register_out: bool,
    /// The last operation to make the die busy can be suspended.
    suspendable: bool,
    suspended: bool,
    cycles: usize,
    address: [u8; 5],
    row: [u8; 3],
    column: u32,
    level: Option<u32>,
    request: Request,
}

impl Sequence {
    pub fn at_power_on(die: &DieProfile) -> Self {
        Self {
            die: die.clone(),
            state: State::Idle,
            was_reset: false,
            ddr: false,
            status_mode: false,
            register_out: false,
            suspendable: false,
            suspended: false,
            cycles: 0,
            address: [0; 5],
            row: [0; 3],
            column: 0,
            level: None,
            request: Request::default(),
        }
    }

    /// Takes the die to be in use already, perhaps in the middle of a sequence.
    pub fn lose_track(&mut self) {
        (self.was_reset, self.state) = (true, State::Skipping);
    }

    pub fn die(&self) -> &DieProfile {
        &self.die
    }

    pub fn in_status_mode(&self) -> bool {
        self.status_mode
    }

    /// Whether RE# moves a byte on both edges.
    pub fn reads_in_bursts(&self) -> bool {
        self.ddr && !self.status_mode && !self.register_out
    }

    /// Whether DQS moves a byte on both edges.
    pub fn writes_in_bursts(&self) -> bool {
        self.ddr && matches!(self.state, State::ProgramData | State::FeatureData)
    }

    pub fn is_unfinished(&self) -> bool {
        match self.state {
            State::Idle | State::Skipping | State::Prefix => false,
            State::Address(Opcode::READ) => self.cycles > 0,
            _ => true,
        }
    }

    pub fn command(&mut self, log: &mut Log, now: u64, opcode: Opcode, pins: &Pins) -> Effect {
        if let Some((rule, reason)) = self.refusal(opcode, pins.rb_n) {
            if self.state != State::Skipping || opener_of(opcode).is_none() {
                log.open(now, Operation::Ignored);
            }
            log.current(now).add_command(now, opcode);
            log.violate(rule, now, || format!("{:02X}h was sent {reason}", opcode.0));
            self.state = State::Skipping;
            return Effect::None;
        }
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
            _ => self.begin(log, now, opcode, pins),
        };
        self.cycles = 0;
        effect
    }

    fn refusal(&self, opcode: Opcode, ready: bool) -> Option<(Rule, &'static str)> {
        match opcode {
            Opcode::RESET => None,
            _ if !self.was_reset => Some((Rule::ResetFirst, "before the first reset; send FFh first")),
            Opcode::STATUS | Opcode::STATUS_PLANE | Opcode::SUSPEND => None,
            _ if ready => None,
            _ => Some((Rule::CommandWhileBusy, "while R/B# was low; only 70h, 78h, B0h and FFh may be")),
        }
    }

    fn begin(&mut self, log: &mut Log, now: u64, opcode: Opcode, pins: &Pins) -> Effect {
        if self.is_unfinished() {
            log.current(now).note(&format!("abandoned for {:02X}h", opcode.0));
        }
        let operation = Operation::opened_by(opcode);
        let prefixed = self.state == State::Prefix && matches!(opcode, Opcode::READ | Opcode::PROGRAM);
        let transaction = if prefixed { log.current(now) } else { log.open(now, operation) };
        transaction.operation = operation;
        transaction.add_command(now, opcode);
        self.state = State::Idle;
        match operation {
            Operation::Reset => {
                *self = Self { was_reset: true, ..Self::at_power_on(&self.die) };
                return Effect::Mode(0);
            }
            Operation::CacheRead => {
                self.request.continue_cache_read(&self.die, opcode, transaction);
                (self.register_out, self.suspendable, self.level) = (false, false, None);
                return Effect::Busy;
            }
            Operation::Suspend if !self.die.features.suspend => {
                transaction.note("ignored: the die has no suspend");
            }
            Operation::Suspend if self.suspendable && !pins.rb_n => {
                (self.suspended, self.suspendable) = (true, false);
            }
            Operation::Suspend => transaction.note("ignored: there is nothing to suspend"),
            Operation::Resume => {
                if !self.suspended {
                    transaction.note("ignored: nothing is suspended");
                }
                self.suspendable = std::mem::take(&mut self.suspended);
                return Effect::Busy;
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
                self.state = State::Address(opcode);
                self.register_out = false;
                if let Some(note) = self.blockage(pins) {
                    transaction.note(note);
                }
            }
            _ => self.state = State::Address(opcode),
        }
        Effect::None
    }

    fn blockage(&self, pins: &Pins) -> Option<&'static str> {
        let protected = (!pins.wp_n).then_some("ignored: WP# is low");
        protected.or(self.suspended.then_some("ignored: an operation is suspended"))
    }

    fn miscounted(&self, log: &mut Log, now: u64, opcode: Opcode, wanted: usize) {
        log.violate(Rule::AddressCycles, now, || {
            format!("the address cycles of {:02X}h number {wanted}, not {}", opcode.0, self.cycles)
        });
    }

    /// The page that the row and the prefix name.
    fn page_address(&self) -> PageAddress {
        let row = PageAddress::from_row(self.row, &self.die);
        let page = self.level.map_or(row.page, |level| row.page * self.die.bits_per_cell + level);
        PageAddress { page, ..row }
    }

    pub fn address(&mut self, log: &mut Log, now: u64, byte: u8) -> Effect {
        log.current(now).add_address(now, byte);
        if let Some(slot) = self.address.get_mut(self.cycles) {
            *slot = byte;
        }
        self.cycles = self.cycles.saturating_add(1);
        match self.state {
            State::Address(opcode) if self.cycles == address_cycles(opcode) => {
                return self.complete_address(log, now, opcode);
            }
            State::WriteColumn if self.cycles == 2 => {
                (self.state, self.column) = (State::ProgramData, self.addressed_column());
                return Effect::DataAfter(Rule::Ccs);
            }
            State::Address(_) | State::WriteColumn | State::Skipping => {}
            State::Idle | State::Prefix | State::ProgramData | State::FeatureData => {
                let message = || format!("address {byte:02X}h came when no command was waiting for one");
                log.violate(Rule::StrayAddress, now, message);
                self.state = State::Skipping;
            }
        }
        Effect::None
    }

    fn addressed_column(&self) -> u32 {
        u16::from_le_bytes([self.address[0], self.address[1]]).into()
    }

    fn complete_address(&mut self, log: &mut Log, now: u64, opcode: Opcode) -> Effect {
        let transaction = log.current(now);
        let [first, second, third, fourth, fifth] = self.address;
        if matches!(self.cycles, 2 | 5) {
            self.column = self.addressed_column();
            transaction.column = Some(self.column);
        }
        if self.cycles == 5 {
            self.row = [third, fourth, fifth];
            transaction.set_row(self.page_address());
        } else if self.cycles == 3 {
            self.row = [first, second, third];
            transaction.set_row(self.page_address());
            transaction.page = None;
        }
        let (state, effect) = match opcode {
            Opcode::PROGRAM | Opcode::WRITE_COLUMN => (State::ProgramData, Effect::DataAfter(Rule::Adl)),
            Opcode::SET_FEATURES => (State::FeatureData, Effect::DataAfter(Rule::Adl)),
            Opcode::STATUS_PLANE | Opcode::READ_ID => (State::Idle, Effect::None),
            Opcode::PARAMETER_PAGE | Opcode::UNIQUE_ID if first != 0 => {
                transaction.note("ignored: the address is not 00h");
                (State::Idle, Effect::None)
            }
            Opcode::PARAMETER_PAGE | Opcode::UNIQUE_ID | Opcode::GET_FEATURES => (State::Idle, Effect::Busy),
            _ => (self.state, Effect::None),
        };
        if self.cycles == 1 {
            (self.register_out, self.suspendable) = (opcode != Opcode::SET_FEATURES, false);
        }
        self.state = state;
        effect
    }

    #[inline]
    pub fn data_in(&mut self, log: &mut Log, now: u64, byte: u8) -> Effect {
        let transaction = log.current(now);
        transaction.add_data_in(now, byte);
        match self.state {
            State::ProgramData if self.column < self.die.columns() => self.column += 1,
            State::ProgramData => transaction.note("will FAIL: data goes past the last column"),
            State::FeatureData if transaction.bytes_in == 4 => return self.set_features(log, now),
            State::FeatureData | State::Skipping => {}
            _ => self.stray_data(log, now),
        }
        Effect::None
    }

    #[cold]
    fn stray_data(&self, log: &mut Log, now: u64) {
        match self.state {
            State::Address(opcode @ (Opcode::PROGRAM | Opcode::WRITE_COLUMN | Opcode::SET_FEATURES)) => {
                self.miscounted(log, now, opcode, address_cycles(opcode));
            }
            State::WriteColumn => self.miscounted(log, now, Opcode::WRITE_COLUMN, 2),
            _ => log.violate(Rule::StrayData, now, || "data came when no command was waiting for any".into()),
        }
    }

    fn set_features(&mut self, log: &mut Log, now: u64) -> Effect {
        self.state = State::Idle;
        let transaction = log.current(now);
        let value = transaction.data[0];
        let (mode, ddr) = (value & !DDR_BIT, value & DDR_BIT != 0);
        if self.address[0] != TIMING_FEATURE {
            transaction.note("ignored: only feature 01h exists");
        } else if mode > self.die.interface.timing_mode || (ddr && !self.die.interface.ddr) {
            transaction.note("ignored: the die does not offer this mode");
        } else {
            self.ddr = ddr;
            return Effect::Mode(mode);
        }
        Effect::Busy
    }

    /// RE# asked for a byte.
    #[inline]
    pub fn read_request(&self, log: &mut Log, now: u64, ready: bool) {
        if !ready && !self.status_mode && self.state != State::Skipping {
            let message = || "RE# asked for data while R/B# was low; only status may be read".into();
            log.violate(Rule::ReadWhileBusy, now, message);
        }
        match self.state {
            State::Address(Opcode::READ) if self.cycles == 0 => {
                log.current(now).operation = Operation::DataOut
            }
            State::Address(opcode) if self.cycles < address_cycles(opcode) => {
                self.miscounted(log, now, opcode, address_cycles(opcode));
            }
            _ => {}
        }
    }

    /// The die's answer to a request.
    #[inline]
    pub fn data_out(&mut self, log: &mut Log, now: u64, byte: Option<u8>) {
        let transaction = log.current(now);
        let Some(byte) = byte else { return transaction.note("the die did not drive DQ") };
        transaction.add_data_out(now, byte);
        // A suspend that came as the operation ended suspended nothing, and only the status shows that.
        if self.status_mode && Status::from(byte).ready() {
            self.suspended &= Status::from(byte).suspended();
        }
    }
}

fn address_cycles(opcode: Opcode) -> usize {
    match opcode {
        Opcode::READ | Opcode::READ_PLANE | Opcode::PROGRAM | Opcode::WRITE_COLUMN => 5,
        Opcode::ERASE | Opcode::STATUS_PLANE => 3,
        Opcode::READ_COLUMN => 2,
        _ => 1,
    }
}
