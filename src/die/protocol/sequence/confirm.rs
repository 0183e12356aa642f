//! The commands that end a sequence.

use super::lun::Work;
use super::{Effect, Output, Sequence, State};
use crate::die::PartialBlock;
use crate::die::onfi::Opcode;
use crate::die::protocol::busy::Wait;
use crate::die::protocol::log::Log;
use crate::die::protocol::request::{Request, Share, queues};
use crate::die::protocol::{Operation, Pins, Rule};

impl Sequence {
    pub(super) fn confirm(
        &mut self,
        log: &mut Log,
        now: u64,
        opcode: Opcode,
        opener: Opcode,
        pins: &Pins,
    ) -> Effect {
        let state = std::mem::replace(&mut self.state, State::Idle);
        // The command that this confirm ends, and the address cycles that it takes.
        let begun = match (opener, state) {
            (Opcode::PROGRAM, State::ProgramData) => Some((opener, self.cycles)),
            (Opcode::PROGRAM, State::WriteColumn) => Some((Opcode::WRITE_COLUMN, self.part.column_cycles)),
            (Opcode::PROGRAM, State::Address(first @ Opcode::WRITE_COLUMN))
            | (Opcode::READ_COLUMN, State::Address(first @ Opcode::READ_PLANE)) => {
                Some((first, self.address_cycles(first)))
            }
            (Opcode::ERASE, State::Address(Opcode::ERASE)) if self.has_partial_block() => {
                Some((opener, self.cycles))
            }
            _ => (state == State::Address(opener)).then(|| (opener, self.address_cycles(opener))),
        };
        if begun.is_none() && state != State::Skipping {
            log.open(now, Operation::Unknown);
        }
        log.current(now).add_command(now, opcode);
        let mut certain = false;
        match begun {
            Some((_, wanted)) if wanted == self.cycles && opener == Opcode::READ_COLUMN => {
                if state == State::Address(Opcode::READ_PLANE) {
                    self.output = Output::Page;
                }
                return Effect::DataAfter(Rule::Ccs);
            }
            Some((_, wanted)) if wanted == self.cycles => {
                self.join_request(log, now, opcode, opener, pins);
                certain = log.current(now).notes.is_empty()
                    && !(opcode == Opcode::READ_CACHE && self.luns[self.selected].suspended);
            }
            Some((first, wanted)) => self.miscounted(log, now, first, wanted),
            None if state == State::Skipping => {}
            None => log.violate(Rule::StrayConfirm, now, || {
                format!("{:02X}h ends a sequence that {:02X}h begins, and none is open", opcode.0, opener.0)
            }),
        }
        if opener == Opcode::READ_COLUMN || queues(opcode) {
            // Other dies take a short busy time to queue a plane.
            return Effect::Busy(Wait::Possible);
        }
        (self.level, self.output) = (None, Output::Page);
        Effect::Busy(self.start(Work::of(opcode), certain))
    }

    fn has_partial_block(&self) -> bool {
        self.part.is_ours && self.cycles == self.part.row_cycles + 1
    }

    /// On other parts, a second `60h` queues the plane that the first named.
    pub(super) fn queue_without_confirm(&mut self, log: &mut Log, now: u64, opcode: Opcode, pins: &Pins) {
        let is_addressed = self.state == State::Address(Opcode::ERASE) && self.cycles == self.part.row_cycles;
        if opcode == Opcode::ERASE && is_addressed && !self.part.is_ours {
            self.join_request(log, now, Opcode::ERASE_QUEUE, opcode, pins);
            self.state = State::Idle;
        }
    }

    fn join_request(&mut self, log: &mut Log, now: u64, opcode: Opcode, opener: Opcode, pins: &Pins) {
        let transaction = log.current(now);
        let mut share = Share {
            kind: if opener == Opcode::PROGRAM {
                transaction.operation
            } else {
                Operation::opened_by(opener)
            },
            row: self.page_address(),
            index: PartialBlock::WHOLE,
            level: self.level,
        };
        if opener == Opcode::ERASE {
            (share.row.page, share.level) = (0, None);
        }
        transaction.operation = match opcode {
            Opcode::READ_CACHE => Operation::CacheRead,
            Opcode::READ_COPYBACK => Operation::CopybackRead,
            Opcode::PROGRAM_CACHE if share.kind == Operation::Program => Operation::CacheProgram,
            _ if opener == Opcode::ERASE && self.has_partial_block() => {
                share.index = PartialBlock(self.address[self.part.row_cycles]);
                transaction.partial_block = Some(share.index.0);
                Operation::PartialErase
            }
            _ => share.kind,
        };
        match self.blockage(pins).filter(|_| opener != Opcode::READ) {
            Some(note) => {
                transaction.note(note);
                self.luns[self.selected].request = Request::default();
            }
            None if transaction.partial_block.is_some() && self.part.partial_erase_depth == 0 => {
                transaction.note("will FAIL: the die has no partial erase");
            }
            None if !self.part.identified => {}
            None => self.luns[self.selected].request.confirm(&self.part, opcode, share, transaction),
        }
    }
}

/// The command that begins the sequence which `confirm` ends.
pub(super) fn opener_of(confirm: Opcode) -> Option<Opcode> {
    match confirm {
        Opcode::READ_CONFIRM | Opcode::READ_CACHE | Opcode::READ_QUEUE | Opcode::READ_COPYBACK => {
            Some(Opcode::READ)
        }
        Opcode::PROGRAM_CONFIRM | Opcode::PROGRAM_QUEUE | Opcode::PROGRAM_CACHE | Opcode::PROGRAM_LEVEL => {
            Some(Opcode::PROGRAM)
        }
        Opcode::ERASE_CONFIRM | Opcode::ERASE_QUEUE => Some(Opcode::ERASE),
        Opcode::COLUMN_CONFIRM => Some(Opcode::READ_COLUMN),
        _ => None,
    }
}
