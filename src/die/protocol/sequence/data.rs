//! Data cycles, and what the checker learns from their bytes: the mode, the status and the parameter page.

use super::lun::{Lun, Work};
use super::{Effect, Output, Sequence, State};
use crate::die::onfi::feature::{self, DataInterface};
use crate::die::onfi::{Opcode, nv_ddr2};
use crate::die::protocol::log::Log;
use crate::die::protocol::part::PAGE_BYTES;
use crate::die::protocol::{Operation, Part, Rule};

impl Sequence {
    /// Whether RE# moves a byte on both edges in the vendor's mode.
    #[inline]
    pub fn reads_in_vendor_bursts(&self) -> bool {
        self.interface == DataInterface::VendorBursts && !self.status_mode && self.output == Output::Page
    }

    /// Whether NV-DDR2 repeats each byte that is read.
    pub fn reads_twice(&self) -> bool {
        self.status_mode || self.output == Output::Register
    }

    /// Whether it repeats each that is written.
    pub fn writes_twice(&self) -> bool {
        self.state == State::FeatureData
    }

    /// Whether DQS moves data.
    #[inline]
    pub fn writes_in_bursts(&self) -> bool {
        self.interface != DataInterface::Sdr && matches!(self.state, State::ProgramData | State::FeatureData)
    }

    #[inline]
    pub fn data_in(&mut self, log: &mut Log, now: u64, byte: u8) -> Effect {
        if !self.part.identified {
            self.end_short_row(log, now, true);
        }
        let transaction = log.current(now);
        transaction.add_data_in(now, byte);
        match self.state {
            State::ProgramData if self.column < self.part.columns => self.column += 1,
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
            State::Address(
                opcode @ (Opcode::PROGRAM
                | Opcode::WRITE_COLUMN
                | Opcode::SET_FEATURES
                | Opcode::LUN_SET_FEATURES),
            ) => {
                self.miscounted(log, now, opcode, self.address_cycles(opcode));
            }
            State::WriteColumn => self.miscounted(log, now, Opcode::WRITE_COLUMN, self.part.column_cycles),
            _ => log.violate(Rule::StrayData, now, || "data came when no command was waiting for any".into()),
        }
    }

    fn set_features(&mut self, log: &mut Log, now: u64) -> Effect {
        self.state = State::Idle;
        let transaction = log.current(now);
        let (first, second) = (transaction.data[0], transaction.data[1]);
        let rule = if self.feature == feature::INTERFACE { Rule::Itc } else { Rule::Feat };
        let wait = self.start(Work::Feature(rule), true);
        let offered = match self.feature {
            feature::INTERFACE => {
                // Bit 6 is another part's choice of what 80h clears.
                let asked = DataInterface::named_by(if self.part.is_ours { first } else { first & 0x3F });
                if let Some((interface, mode)) =
                    asked.filter(|&(interface, mode)| self.part.offers(interface, mode))
                {
                    (self.interface, self.mode) = (interface, mode);
                    return Effect::Mode(
                        wait,
                        if interface == DataInterface::NvDdr2 { nv_ddr2::COMMAND_MODE } else { mode },
                    );
                }
                if !self.part.is_ours && first >> 4 == 1 {
                    transaction.note("NV-DDR, which has a clock, is not decoded");
                    return Effect::Busy(wait);
                }
                false
            }
            _ if !self.part.is_ours => true,
            feature::NV_DDR2 => second == 0 && self.part.offers(DataInterface::NvDdr2, 0),
            feature::DRIVE_STRENGTH => first < 4,
            feature::READ_RETRY => first < feature::RETRY_STEPS,
            _ => {
                transaction.note("ignored: only features 01h, 02h, 10h and 89h exist");
                true
            }
        };
        if !offered {
            transaction.note("ignored: the die does not offer this mode");
        }
        Effect::Busy(wait)
    }

    /// RE# asked for a byte.
    #[inline]
    pub fn read_request(&mut self, log: &mut Log, now: u64, ready: bool) {
        if !self.is_free(ready) && !self.status_mode && self.state != State::Skipping {
            let message = || "RE# asked for data while R/B# was low; only status may be read".into();
            log.violate(Rule::ReadWhileBusy, now, message);
        }
        if self.state == State::Idle {
            return;
        }
        self.end_short_row(log, now, ready);
        match self.state {
            State::Address(Opcode::READ) if self.cycles == 0 => {
                log.current(now).operation = Operation::DataOut
            }
            State::Address(opcode) if self.cycles < self.address_cycles(opcode) => {
                self.miscounted(log, now, opcode, self.address_cycles(opcode));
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
        if self.status_mode {
            self.take_status(byte.into());
        } else if self.learns && self.output == Output::Parameters {
            self.take_parameter(log, now, byte);
        }
    }

    #[cold]
    fn take_parameter(&mut self, log: &mut Log, now: u64, byte: u8) {
        let at = self.column as usize % PAGE_BYTES;
        (self.parameters[at], self.column) = (byte, self.column.wrapping_add(1));
        if at + 1 < PAGE_BYTES || !self.parameters.starts_with(b"ONFI") {
            return;
        }
        match Part::from_parameter_page(&self.parameters[..]) {
            Ok(part) => {
                log.current(now).note(&format!("the part is {}", part.name));
                self.luns.resize(part.luns as usize, Lun::default());
                (self.part, self.learns, self.learnt) = (part, false, true);
            }
            Err(_) => log.current(now).note("a copy is damaged, or describes no part that can be addressed"),
        }
    }
}
