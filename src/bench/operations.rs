//! Whole operations, made of the host's bus cycles.

use super::Host;
use super::failure::{Cause, Checked};
use crate::base::units::Cycles;
use crate::die::PartialBlock;
use crate::die::onfi::feature::{self, DataInterface};
use crate::die::onfi::{Opcode, PageAddress, Status};
use crate::die::protocol::Violation;

impl Host {
    /// Resets the die, and selects the profile's timing mode and data interface.
    pub fn start(&mut self) -> Checked {
        self.confirm(Opcode::RESET)?;
        let interface = self.die().interface;
        let data = if interface.ddr { DataInterface::VendorBursts } else { DataInterface::Sdr };
        self.set_feature(feature::INTERFACE, data.byte(interface.timing_mode)).map(drop)
    }

    /// `EFh`, and the wait. Gives the busy time.
    pub fn set_feature(&mut self, address: u8, first_byte: u8) -> Checked<Cycles> {
        self.command(Opcode::SET_FEATURES)?;
        self.address(&[address])?;
        self.write(&[first_byte, 0, 0, 0])?;
        self.wait()
    }

    /// A command, and the wait for R/B#. Gives the busy time.
    pub fn confirm(&mut self, opcode: Opcode) -> Checked<Cycles> {
        self.command(opcode)?;
        self.wait()
    }

    /// A command with its column and row cycles.
    pub fn open(&mut self, opcode: Opcode, page: PageAddress, column: u16) -> Checked {
        self.command(opcode)?;
        self.address(&[&column.to_le_bytes()[..], &page.row(self.die())].concat())
    }

    /// `85h C`, inside a program.
    pub fn change_write_column(&mut self, column: u16) -> Checked {
        self.command(Opcode::WRITE_COLUMN)?;
        self.address(&column.to_le_bytes())
    }

    /// `60h R`, and the index of a part that is not the whole block.
    pub fn open_erase(&mut self, block: PageAddress, part: PartialBlock) -> Checked {
        self.command(Opcode::ERASE)?;
        self.address(&block.row(self.die()))?;
        if part == PartialBlock::WHOLE { Ok(()) } else { self.address(&[part.0]) }
    }

    /// Programs `data` from `column` on. Gives the busy time.
    pub fn program(&mut self, page: PageAddress, column: u16, data: &[u8]) -> Checked<Cycles> {
        self.open(Opcode::PROGRAM, page, column)?;
        self.write(data)?;
        self.confirm(Opcode::PROGRAM_CONFIRM)
    }

    /// Brings a page into the cache latch, for [`Self::read`] from `column` on. Gives the busy time.
    pub fn sense(&mut self, page: PageAddress, column: u16) -> Checked<Cycles> {
        self.open(Opcode::READ, page, column)?;
        self.confirm(Opcode::READ_CONFIRM)
    }

    /// Erases part or all of the page's block. Gives the busy time.
    pub fn erase(&mut self, block: PageAddress, part: PartialBlock) -> Checked<Cycles> {
        self.open_erase(block, part)?;
        self.confirm(Opcode::ERASE_CONFIRM)
    }

    /// `70h` and its byte.
    pub fn status(&mut self) -> Checked<Status> {
        self.command(Opcode::STATUS)?;
        let byte = self.read(1)?[0];
        byte.map(Status::from).ok_or_else(|| self.unexpected("the die did not drive DQ for its status"))
    }

    /// Waits until the array is idle too, as after a cache operation.
    pub fn wait_for_array(&mut self) -> Checked {
        self.wait_for("ARDY stays low", |outputs| Status::from(outputs.status).array_ready())
    }

    /// The protocol violations since the last call.
    pub(crate) fn take_violations(&mut self) -> Vec<Violation> {
        let monitor = self.lockstep().monitor();
        drop(monitor.take_transactions());
        monitor.take_violations()
    }

    /// Fails if the pins have broken the protocol since the last call.
    pub fn check_protocol(&mut self) -> Checked {
        let violations = self.take_violations();
        self.refuse_violations(&violations)
    }

    pub(crate) fn refuse_violations(&mut self, violations: &[Violation]) -> Checked {
        let texts: Vec<String> = violations.iter().map(Violation::to_string).collect();
        if texts.is_empty() { Ok(()) } else { Err(self.lockstep().fail(Cause::Violation(texts.join("; ")))) }
    }

    pub(crate) fn unexpected(&mut self, text: impl Into<String>) -> Box<super::Failure> {
        self.lockstep().fail(Cause::Unexpected(text.into()))
    }
}
