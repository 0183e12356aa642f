//! Says why the die will refuse a well-formed read, program or erase.

use super::{Operation, Transaction};
use crate::die::PartialBlock;
use crate::die::onfi::{Opcode, PageAddress};
use crate::profile::DieProfile;

/// One plane's share of an operation.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// `Read`, `Program`, `CopybackProgram` or `Erase`.
    pub kind: Operation,
    /// An erase's page is 0.
    pub row: PageAddress,
    pub index: PartialBlock,
    /// The prefix's level, from 0.
    pub level: Option<u32>,
}

/// The planes and levels that the host has given so far.
#[derive(Default)]
pub(super) struct Request {
    queued: Vec<Part>,
    /// The planes of the last level that `1Ah` stored.
    stored: Vec<Part>,
    stored_levels: u32,
    spoiled: bool,
    readable: bool,
    copy_planes: u8,
}

impl Request {
    /// Adds a plane, and notes on `transaction` what is wrong with it.
    pub fn confirm(&mut self, die: &DieProfile, opcode: Opcode, part: Part, transaction: &mut Transaction) {
        let stores = opcode == Opcode::PROGRAM_LEVEL;
        if part.kind == Operation::Read && self.queued.first().is_none_or(|first| first.kind != part.kind) {
            *self = Self { readable: self.readable, copy_planes: self.copy_planes, ..Self::default() };
        } else if self.queued.is_empty() && part.level.is_none_or(|level| level == 0) {
            self.spoiled = self.stored_levels > 0 && part.level.is_some() && !stores;
            self.stored.clear();
            self.stored_levels = 0;
        }
        if part.kind == Operation::Program && (stores || self.stored_levels > 0) {
            transaction.operation = Operation::FullSequenceProgram;
        }
        let fault = out_of_range(die, &part)
            .or_else(|| missing_feature(die, opcode))
            .or_else(|| self.plane_fault(&part))
            .or_else(|| self.confirm_fault(die, opcode, &part))
            .or_else(|| self.spoiled.then(|| "an earlier part of the operation was wrong".to_owned()));
        if let Some(fault) = &fault {
            let result = if part.kind == Operation::Read { "reads nothing" } else { "will FAIL" };
            transaction.note(&format!("{result}: {fault}"));
        }
        self.spoiled = fault.is_some();
        self.advance(opcode, part);
    }

    /// `31h` or `3Fh` with no address.
    pub fn continue_cache_read(&mut self, die: &DieProfile, opcode: Opcode, transaction: &mut Transaction) {
        let fault = missing_feature(die, opcode).or_else(|| (!self.readable).then(|| NO_READ.to_owned()));
        if let Some(fault) = &fault {
            transaction.note(&format!("reads nothing: {fault}"));
        }
        *self = Self { readable: fault.is_none() && opcode == Opcode::READ_CACHE, ..Self::default() };
    }

    fn advance(&mut self, opcode: Opcode, part: Part) {
        let planes = planes_of(&self.queued) | planes_of(&[part]);
        self.queued.retain(|other| other.row.plane != part.row.plane);
        self.queued.push(part);
        match opcode {
            _ if queues(opcode) => {}
            Opcode::PROGRAM_LEVEL => {
                self.stored = std::mem::take(&mut self.queued);
                self.stored_levels = self.stored_levels.saturating_add(1);
            }
            _ => {
                let readable = !self.spoiled && matches!(opcode, Opcode::READ_CONFIRM | Opcode::READ_CACHE);
                let copy_planes = if !self.spoiled && opcode == Opcode::READ_COPYBACK { planes } else { 0 };
                *self = Self { readable, copy_planes, ..Self::default() };
            }
        }
    }

    fn plane_fault(&self, part: &Part) -> Option<String> {
        let first = self.queued.first()?;
        let fault = if first.kind != part.kind {
            "the planes have different operations"
        } else if self.queued.iter().any(|other| other.row.plane == part.row.plane) {
            "the plane is queued already"
        } else if first.row.page != part.row.page {
            "the planes have different pages"
        } else if first.index != part.index {
            "the planes have different partial blocks"
        } else {
            return None;
        };
        Some(fault.to_owned())
    }

    fn confirm_fault(&self, die: &DieProfile, opcode: Opcode, part: &Part) -> Option<String> {
        let planes = planes_of(&self.queued) | planes_of(&[*part]);
        let fault = match part.kind {
            Operation::Read if opcode == Opcode::READ_CACHE && !self.readable => NO_READ,
            Operation::CopybackProgram if matches!(opcode, Opcode::PROGRAM_CACHE | Opcode::PROGRAM_LEVEL) => {
                "a copyback ends with 10h"
            }
            Operation::CopybackProgram if !queues(opcode) && planes != self.copy_planes => {
                "these are not the planes that 35h read"
            }
            Operation::Program => self.level_fault(die, opcode, part, planes)?,
            _ => return None,
        };
        Some(fault.to_owned())
    }

    fn level_fault(&self, die: &DieProfile, opcode: Opcode, part: &Part, planes: u8) -> Option<&'static str> {
        let stores = opcode == Opcode::PROGRAM_LEVEL;
        if !stores && self.stored_levels == 0 {
            return None;
        }
        let follows = |stored: &Part| PageAddress { page: stored.row.page + 1, ..stored.row } == part.row;
        let last = self.stored_levels == die.bits_per_cell - 1;
        if part.level != Some(self.stored_levels) {
            Some("the levels are out of order")
        } else if self.stored_levels > 0 && !self.stored.iter().any(follows) {
            Some("the levels are on different word lines")
        } else if queues(opcode) {
            None
        } else if self.stored_levels > 0 && planes != planes_of(&self.stored) {
            Some("the levels have different planes")
        } else if stores && last {
            Some("the last level ends with 10h")
        } else {
            (!stores && !last).then_some("a level is missing")
        }
    }
}

const NO_READ: &str = "no read came before it";

/// Whether a confirm only queues a plane, and so takes no busy time.
pub(super) fn queues(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::PROGRAM_QUEUE | Opcode::READ_QUEUE | Opcode::ERASE_QUEUE)
}

fn planes_of(parts: &[Part]) -> u8 {
    parts.iter().fold(0, |planes, part| planes | 1 << part.row.plane)
}

fn out_of_range(die: &DieProfile, part: &Part) -> Option<String> {
    let fields = [
        ("block", part.row.block, 0, die.blocks - 1),
        ("level", part.level.unwrap_or(0) + 1, 1, die.bits_per_cell),
        ("page", part.row.page, 0, die.pages_per_block() - 1),
        ("partial block", part.index.0.into(), 1, (2 << die.partial_erase_depth) - 1),
    ];
    let (name, value, first, last) =
        fields.into_iter().find(|(_, value, first, last)| !(first..=last).contains(&value))?;
    Some(format!("{name} {value} is outside {first} to {last}"))
}

fn missing_feature(die: &DieProfile, opcode: Opcode) -> Option<String> {
    let (offered, feature) = match opcode {
        Opcode::PROGRAM_LEVEL => (die.features.fsp, "full-sequence program"),
        Opcode::PROGRAM_CACHE | Opcode::READ_CACHE | Opcode::READ_CACHE_END => (die.features.cache, "cache"),
        Opcode::READ_COPYBACK => (die.features.copyback, "copyback"),
        _ => return None,
    };
    (!offered).then(|| format!("the die has no {feature}"))
}
