//! Says why the die will refuse a well-formed read, program or erase.

use super::{Operation, Part, Transaction};
use crate::die::PartialBlock;
use crate::die::onfi::{Opcode, PageAddress};

/// One plane's share of an operation.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// `Read`, `Program`, `CopybackProgram` or `Erase`.
    pub kind: Operation,
    /// An erase's page is 0.
    pub row: PageAddress,
    pub index: PartialBlock,
    /// The prefix's level, from 0.
    pub level: Option<u32>,
}

/// The planes and levels that the host has given so far.
#[derive(Clone, Default)]
pub(super) struct Request {
    queued: Vec<Share>,
    /// The planes of the last level that `1Ah` stored.
    stored: Vec<Share>,
    stored_levels: u32,
    spoiled: bool,
    readable: bool,
    copy_planes: u8,
}

impl Request {
    /// Adds a plane, and notes on `transaction` what is wrong with it.
    pub fn confirm(&mut self, die: &Part, opcode: Opcode, share: Share, transaction: &mut Transaction) {
        let stores = opcode == Opcode::PROGRAM_LEVEL;
        if share.kind == Operation::Read && self.queued.first().is_none_or(|first| first.kind != share.kind) {
            *self = Self { readable: self.readable, copy_planes: self.copy_planes, ..Self::default() };
        } else if self.queued.is_empty() && share.level.is_none_or(|level| level == 0) {
            self.spoiled = self.stored_levels > 0 && share.level.is_some() && !stores;
            self.stored.clear();
            self.stored_levels = 0;
        }
        if share.kind == Operation::Program && (stores || self.stored_levels > 0) {
            transaction.operation = Operation::FullSequenceProgram;
        }
        let fault = out_of_range(die, &share)
            .or_else(|| missing_feature(die, opcode))
            .or_else(|| self.plane_fault(&share))
            .or_else(|| self.confirm_fault(die, opcode, &share))
            .or_else(|| self.spoiled.then(|| "an earlier part of the operation was wrong".to_owned()));
        if let Some(fault) = &fault {
            let result = if share.kind == Operation::Read { "reads nothing" } else { "will FAIL" };
            transaction.note(&format!("{result}: {fault}"));
        }
        self.spoiled = fault.is_some();
        self.advance(opcode, share);
    }

    /// `31h` or `3Fh` with no address.
    pub fn continue_cache_read(&mut self, die: &Part, opcode: Opcode, transaction: &mut Transaction) {
        let fault = missing_feature(die, opcode).or_else(|| (!self.readable).then(|| NO_READ.to_owned()));
        if let Some(fault) = &fault {
            transaction.note(&format!("reads nothing: {fault}"));
        }
        *self = Self { readable: fault.is_none() && opcode == Opcode::READ_CACHE, ..Self::default() };
    }

    fn advance(&mut self, opcode: Opcode, share: Share) {
        let planes = planes_of(&self.queued) | planes_of(&[share]);
        self.queued.retain(|other| other.row.plane != share.row.plane);
        self.queued.push(share);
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

    fn plane_fault(&self, share: &Share) -> Option<String> {
        let first = self.queued.first()?;
        let fault = if first.kind != share.kind {
            "the planes have different operations"
        } else if self.queued.iter().any(|other| other.row.plane == share.row.plane) {
            "the plane is queued already"
        } else if first.row.page != share.row.page {
            "the planes have different pages"
        } else if first.index != share.index {
            "the planes have different partial blocks"
        } else {
            return None;
        };
        Some(fault.to_owned())
    }

    fn confirm_fault(&self, die: &Part, opcode: Opcode, share: &Share) -> Option<String> {
        let planes = planes_of(&self.queued) | planes_of(&[*share]);
        let fault = match share.kind {
            Operation::Read if opcode == Opcode::READ_CACHE && !self.readable => NO_READ,
            Operation::CopybackProgram if matches!(opcode, Opcode::PROGRAM_CACHE | Opcode::PROGRAM_LEVEL) => {
                "a copyback ends with 10h"
            }
            Operation::CopybackProgram if !queues(opcode) && planes != self.copy_planes => {
                "these are not the planes that 35h read"
            }
            Operation::Program => self.level_fault(die, opcode, share, planes)?,
            _ => return None,
        };
        Some(fault.to_owned())
    }

    fn level_fault(&self, die: &Part, opcode: Opcode, share: &Share, planes: u8) -> Option<&'static str> {
        let stores = opcode == Opcode::PROGRAM_LEVEL;
        if !stores && self.stored_levels == 0 {
            return None;
        }
        let follows = |stored: &Share| PageAddress { page: stored.row.page + 1, ..stored.row } == share.row;
        let last = self.stored_levels == die.bits_per_cell - 1;
        if share.level != Some(self.stored_levels) {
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

fn planes_of(shares: &[Share]) -> u8 {
    shares.iter().fold(0, |planes, share| planes | 1 << share.row.plane)
}

fn out_of_range(die: &Part, share: &Share) -> Option<String> {
    let fields = [
        ("block", share.row.block, 0, die.blocks - 1),
        ("level", share.level.unwrap_or(0) + 1, 1, die.bits_per_cell),
        ("page", share.row.page, 0, die.pages_per_block - 1),
        ("partial block", share.index.0.into(), 1, (2 << die.partial_erase_depth) - 1),
    ];
    let (name, value, first, last) =
        fields.into_iter().find(|(_, value, first, last)| !(first..=last).contains(&value))?;
    Some(format!("{name} {value} is outside {first} to {last}"))
}

fn missing_feature(die: &Part, opcode: Opcode) -> Option<String> {
    let (offered, feature) = match opcode {
        Opcode::PROGRAM_LEVEL => (die.fsp, "full-sequence program"),
        Opcode::PROGRAM_CACHE | Opcode::READ_CACHE | Opcode::READ_CACHE_END => (die.cache, "cache"),
        Opcode::READ_COPYBACK => (die.copyback, "copyback"),
        _ => return None,
    };
    (!offered).then(|| format!("the die has no {feature}"))
}
