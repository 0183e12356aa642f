//! The commands that end a sequence.

use super::{Effect, Sequence, State, address_cycles};
use crate::die::PartialBlock;
use crate::die::onfi::Opcode;
use crate::die::protocol::log::Log;
use crate::die::protocol::request::{Part, Request, queues};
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
            (Opcode::PROGRAM, State::WriteColumn) => Some((Opcode::WRITE_COLUMN, 2)),
            (Opcode::PROGRAM, State::Address(first @ Opcode::WRITE_COLUMN))
            | (Opcode::READ_COLUMN, State::Address(first @ Opcode::READ_PLANE)) => Some((first, 5)),
            (Opcode::ERASE, State::Address(Opcode::ERASE)) if self.cycles == 4 => Some((opener, 4)),
            _ => (state == State::Address(opener)).then(|| (opener, address_cycles(opener))),
        };
        if begun.is_none() && state != State::Skipping {
            log.open(now, Operation::Unknown);
        }
        log.current(now).add_command(now, opcode);
        match begun {
            Some((_, wanted)) if wanted == self.cycles && opener == Opcode::READ_COLUMN => {
                self.register_out &= state != State::Address(Opcode::READ_PLANE);
                return Effect::DataAfter(Rule::Ccs);
            }
            Some((_, wanted)) if wanted == self.cycles => self.join_request(log, now, opcode, opener, pins),
            Some((first, wanted)) => self.miscounted(log, now, first, wanted),
            None if state == State::Skipping => {}
            None => log.violate(Rule::StrayConfirm, now, || {
                format!("{:02X}h ends a sequence that {:02X}h begins, and none is open", opcode.0, opener.0)
            }),
        }
        if opener != Opcode::READ_COLUMN && !queues(opcode) {
            (self.level, self.register_out) = (None, false);
            self.suspendable = matches!(opcode, Opcode::PROGRAM_CONFIRM | Opcode::ERASE_CONFIRM);
        }
        // Other dies take a short busy time to queue a plane.
        Effect::Busy
    }

    fn join_request(&mut self, log: &mut Log, now: u64, opcode: Opcode, opener: Opcode, pins: &Pins) {
        let transaction = log.current(now);
        let mut part = Part {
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
            (part.row.page, part.level) = (0, None);
        }
        transaction.operation = match opcode {
            Opcode::READ_CACHE => Operation::CacheRead,
            Opcode::READ_COPYBACK => Operation::CopybackRead,
            Opcode::PROGRAM_CACHE if part.kind == Operation::Program => Operation::CacheProgram,
            _ if opener == Opcode::ERASE && self.cycles == 4 => {
                part.index = PartialBlock(self.address[3]);
                transaction.partial_block = Some(part.index.0);
                Operation::PartialErase
            }
            _ => part.kind,
        };
        match self.blockage(pins).filter(|_| opener != Opcode::READ) {
            Some(note) => {
                transaction.note(note);
                self.request = Request::default();
            }
            None if transaction.partial_block.is_some() && self.die.partial_erase_depth == 0 => {
                transaction.note("will FAIL: the die has no partial erase");
            }
            None => self.request.confirm(&self.die, opcode, part, transaction),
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
