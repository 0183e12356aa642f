//! Address cycles: how many each command takes, and the place that they name.

use super::lun::Work;
use super::{Effect, Output, Sequence, State};
use crate::die::onfi::{Opcode, PageAddress};
use crate::die::protocol::Rule;
use crate::die::protocol::busy::Wait;
use crate::die::protocol::log::Log;

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte))
}

impl Sequence {
    /// The cycles of a command's column and of its row.
    fn fields(&self, opcode: Opcode) -> (usize, usize) {
        let (column, row) = (self.part.column_cycles, self.part.row_cycles);
        match opcode {
            Opcode::READ | Opcode::READ_PLANE | Opcode::PROGRAM | Opcode::WRITE_COLUMN => (column, row),
            Opcode::ERASE | Opcode::STATUS_PLANE | Opcode::LUN_RESET => (0, row),
            Opcode::READ_COLUMN => (column, 0),
            _ => (0, 0),
        }
    }

    pub(super) fn address_cycles(&self, opcode: Opcode) -> usize {
        match (opcode, self.fields(opcode)) {
            (Opcode::LUN_GET_FEATURES | Opcode::LUN_SET_FEATURES, _) => 2,
            (_, (column, row)) => (column + row).max(1),
        }
    }

    pub(super) fn miscounted(&self, log: &mut Log, now: u64, opcode: Opcode, wanted: usize) {
        log.violate(Rule::AddressCycles, now, || {
            format!("the address cycles of {:02X}h number {wanted}, not {}", opcode.0, self.cycles)
        });
    }

    /// The page that the row and the prefix name.
    pub(super) fn page_address(&self) -> PageAddress {
        let (_, row) = self.part.place(self.row);
        let page = self.level.map_or(row.page, |level| row.page * self.part.bits_per_cell + level);
        PageAddress { page, ..row }
    }

    /// `mode` is the timing mode in force.
    pub fn address(&mut self, log: &mut Log, now: u64, byte: u8, ready: bool, mode: u8) -> Effect {
        log.current(now).add_address(now, byte);
        if let Some(slot) = self.address.get_mut(self.cycles) {
            *slot = byte;
        }
        self.cycles = self.cycles.saturating_add(1);
        match self.state {
            State::Address(opcode) if self.cycles == self.address_cycles(opcode) => {
                return self.complete_address(log, now, opcode, ready, mode);
            }
            State::WriteColumn if self.cycles == self.part.column_cycles => {
                (self.state, self.column) = (State::ProgramData, little_endian(&self.address[..self.cycles]));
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

    /// The address has ended. On a part that is not identified, a row one cycle short shows that it takes two.
    pub(super) fn end_short_row(&mut self, log: &mut Log, now: u64, ready: bool) {
        if let State::Address(opcode) = self.state
            && !self.part.identified
            && self.fields(opcode).1 == 3
            && self.cycles + 1 == self.address_cycles(opcode)
        {
            self.part.row_cycles = 2;
            self.complete_address(log, now, opcode, ready, 0);
        }
    }

    fn complete_address(&mut self, log: &mut Log, now: u64, opcode: Opcode, ready: bool, mode: u8) -> Effect {
        let lun = self.decode(log, now, opcode);
        if !self.select(log, now, opcode, lun, ready) {
            self.state = State::Skipping;
            return Effect::None;
        }
        let last = self.address[self.cycles - 1];
        let (state, effect) = match opcode {
            Opcode::PROGRAM | Opcode::WRITE_COLUMN => (State::ProgramData, Effect::DataAfter(Rule::Adl)),
            Opcode::SET_FEATURES | Opcode::LUN_SET_FEATURES => {
                (self.feature, self.output) = (last, Output::Page);
                (State::FeatureData, Effect::DataAfter(Rule::Adl))
            }
            Opcode::STATUS_PLANE => (State::Idle, Effect::None),
            Opcode::LUN_RESET => {
                let limit_ps = self.luns[self.selected].reset(&self.part, mode);
                // R/B# says nothing of one LUN's reset while another works.
                let limit = (ready || self.luns.len() == 1).then_some((Rule::Rst, limit_ps));
                self.level = None;
                (State::Idle, Effect::Busy(Wait::Certain(limit)))
            }
            Opcode::READ_ID => {
                (self.output, self.luns[0].suspendable) = (Output::Register, false);
                (State::Idle, Effect::None)
            }
            Opcode::PARAMETER_PAGE | Opcode::UNIQUE_ID => {
                (State::Idle, self.open_page(log, now, opcode, last))
            }
            Opcode::GET_FEATURES | Opcode::LUN_GET_FEATURES => {
                self.output = Output::Register;
                (State::Idle, Effect::Busy(self.start(Work::Feature(Rule::Feat), true)))
            }
            _ => (self.state, Effect::None),
        };
        self.state = state;
        effect
    }

    fn open_page(&mut self, log: &mut Log, now: u64, opcode: Opcode, address: u8) -> Effect {
        self.output = if opcode == Opcode::UNIQUE_ID { Output::UniqueId } else { Output::Parameters };
        if address != 0 && self.part.is_ours {
            log.current(now).note("ignored: the address is not 00h");
            return Effect::None;
        }
        self.column = 0;
        Effect::Busy(self.start(Work::Other, address == 0))
    }

    /// Takes the column and the row, and gives the LUN that the command is for.
    fn decode(&mut self, log: &mut Log, now: u64, opcode: Opcode) -> u32 {
        let (transaction, (column, row)) = (log.current(now), self.fields(opcode));
        if column > 0 {
            self.column = little_endian(&self.address[..column]);
            transaction.column = Some(self.column);
        }
        let lun = match opcode {
            Opcode::LUN_GET_FEATURES | Opcode::LUN_SET_FEATURES if self.luns.len() > 1 => {
                self.address[0].into()
            }
            Opcode::READ_COLUMN => return self.selected as u32,
            _ if row == 0 => return 0,
            _ => {
                self.row = little_endian(&self.address[column..column + row]);
                if self.part.identified && opcode != Opcode::LUN_RESET {
                    transaction.set_row(self.page_address());
                    transaction.page = transaction.page.filter(|_| column > 0);
                }
                self.part.place(self.row).0
            }
        };
        transaction.lun = (self.luns.len() > 1).then_some(lun);
        lun
    }

    /// Tells whether the LUN takes the command.
    fn select(&mut self, log: &mut Log, now: u64, opcode: Opcode, lun: u32, ready: bool) -> bool {
        if lun as usize >= self.luns.len() {
            log.current(now).note(&format!("ignored: the part has no LUN {lun}"));
            return false;
        }
        self.selected = lun as usize;
        let taken = self.luns.len() == 1
            || self.is_free(ready)
            || matches!(opcode, Opcode::STATUS_PLANE | Opcode::LUN_RESET);
        if !taken {
            log.violate(Rule::CommandWhileBusy, now, || {
                format!(
                    "{:02X}h named LUN {lun}, which neither R/B# nor its status has shown to be ready",
                    opcode.0
                )
            });
        }
        taken
    }
}
