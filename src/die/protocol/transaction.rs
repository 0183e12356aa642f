//! One command, from its opcode to the last byte of its data.

use std::fmt;

use serde::Serialize;

use crate::base::units::Nanos;
use crate::die::onfi::{Opcode, PageAddress};

/// Bytes of commands, addresses and data that a transaction keeps. The rest are only counted.
const KEPT_BYTES: usize = 16;

macro_rules! operations {
    ($($operation:ident = $name:literal,)*) => {
        /// What a transaction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
        #[non_exhaustive]
        pub enum Operation {
            $(#[doc = concat!("`", $name, "`.")] #[serde(rename = $name)] $operation,)*
        }

        impl Operation {
            /// The stable name that reports use.
            pub fn name(self) -> &'static str {
                match self { $(Self::$operation => $name,)* }
            }
        }
    };
}

operations! {
    Reset = "reset",
    ReadId = "read_id",
    ParameterPage = "parameter_page",
    UniqueId = "unique_id",
    GetFeatures = "get_features",
    SetFeatures = "set_features",
    Status = "status",
    Read = "read",
    CacheRead = "cache_read",
    CopybackRead = "copyback_read",
    ChangeReadColumn = "change_read_column",
    DataOut = "data_out",
    Program = "program",
    CacheProgram = "cache_program",
    FullSequenceProgram = "full_sequence_program",
    CopybackProgram = "copyback_program",
    Erase = "erase",
    PartialErase = "partial_erase",
    Suspend = "suspend",
    Resume = "resume",
    Prefix = "prefix",
    Ignored = "ignored",
    Unknown = "unknown",
}

impl Operation {
    /// What a sequence that starts with `opcode` is, until a later cycle says more.
    pub(super) fn opened_by(opcode: Opcode) -> Self {
        match opcode {
            Opcode::RESET | Opcode::SYNC_RESET | Opcode::LUN_RESET => Self::Reset,
            Opcode::READ_ID => Self::ReadId,
            Opcode::PARAMETER_PAGE => Self::ParameterPage,
            Opcode::UNIQUE_ID => Self::UniqueId,
            Opcode::GET_FEATURES | Opcode::LUN_GET_FEATURES => Self::GetFeatures,
            Opcode::SET_FEATURES | Opcode::LUN_SET_FEATURES => Self::SetFeatures,
            Opcode::STATUS | Opcode::STATUS_PLANE => Self::Status,
            Opcode::READ => Self::Read,
            Opcode::READ_CACHE | Opcode::READ_CACHE_END => Self::CacheRead,
            Opcode::READ_COLUMN | Opcode::READ_PLANE => Self::ChangeReadColumn,
            Opcode::PROGRAM => Self::Program,
            Opcode::WRITE_COLUMN => Self::CopybackProgram,
            Opcode::ERASE => Self::Erase,
            Opcode::SUSPEND => Self::Suspend,
            Opcode::RESUME => Self::Resume,
            Opcode::LEVEL_1 | Opcode::LEVEL_2 | Opcode::LEVEL_3 | Opcode::LEVEL_4 => Self::Prefix,
            _ => Self::Unknown,
        }
    }
}

/// One command with its addresses and data. Each plane and level of an operation is a transaction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transaction {
    /// When its first byte was latched.
    pub start_ps: u64,
    /// Its last bus cycle, or the end of its busy time if that is later.
    pub end_ps: u64,
    /// What it does.
    pub operation: Operation,
    /// Its first 16 opcodes.
    pub commands: Vec<u8>,
    /// Its first 16 address cycles.
    pub address: Vec<u8>,
    /// The LUN that it names, on a part with several.
    pub lun: Option<u32>,
    /// The plane that its row names.
    pub plane: Option<u32>,
    /// The block, within the plane.
    pub block: Option<u32>,
    /// The page, with any prefix applied.
    pub page: Option<u32>,
    /// The first column.
    pub column: Option<u32>,
    /// A partial erase's index.
    pub partial_block: Option<u8>,
    /// Data bytes that the host sent.
    pub bytes_in: u64,
    /// Data bytes that the die put out.
    pub bytes_out: u64,
    /// The first 16 of those bytes.
    pub data: Vec<u8>,
    /// How long R/B# was low for it.
    pub busy_ps: Option<u64>,
    /// How many equal status polls in a row it stands for; otherwise 1.
    pub repeats: u64,
    /// Why the die will fail or ignore it, as far as the pins tell.
    pub notes: Vec<String>,
}

impl Transaction {
    pub(super) fn new(now: u64, operation: Operation) -> Self {
        Self {
            start_ps: now,
            end_ps: now,
            operation,
            commands: Vec::new(),
            address: Vec::new(),
            lun: None,
            plane: None,
            block: None,
            page: None,
            column: None,
            partial_block: None,
            bytes_in: 0,
            bytes_out: 0,
            data: Vec::new(),
            busy_ps: None,
            repeats: 1,
            notes: Vec::new(),
        }
    }

    pub(super) fn add_command(&mut self, now: u64, opcode: Opcode) {
        self.end_ps = now;
        keep(&mut self.commands, opcode.0);
    }

    pub(super) fn add_address(&mut self, now: u64, byte: u8) {
        self.end_ps = now;
        keep(&mut self.address, byte);
    }

    #[inline]
    pub(super) fn add_data_in(&mut self, now: u64, byte: u8) {
        self.end_ps = now;
        self.bytes_in += 1;
        keep(&mut self.data, byte);
    }

    #[inline]
    pub(super) fn add_data_out(&mut self, now: u64, byte: u8) {
        self.end_ps = self.end_ps.max(now);
        self.bytes_out += 1;
        keep(&mut self.data, byte);
    }

    pub(super) fn set_row(&mut self, row: PageAddress) {
        (self.plane, self.block, self.page) = (Some(row.plane), Some(row.block), Some(row.page));
    }

    pub(super) fn note(&mut self, note: &str) {
        if self.notes.len() < KEPT_BYTES && !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }

    /// Whether `next` is the same status poll with the same answer.
    pub(super) fn is_repeated_by(&self, next: &Self) -> bool {
        self.operation == Operation::Status
            && (&self.commands, &self.address, &self.data) == (&next.commands, &next.address, &next.data)
            && (self.bytes_in, self.bytes_out, &self.notes) == (next.bytes_in, next.bytes_out, &next.notes)
    }

    fn write_place(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = [
            ("LUN", self.lun),
            ("plane", self.plane),
            ("block", self.block),
            ("page", self.page),
            ("partial block", self.partial_block.map(u32::from)),
            ("column", self.column),
        ];
        if !self.address.is_empty()
            && self.block.is_none()
            && (self.column.is_none() || self.address.len() > 2)
        {
            f.write_str(" address")?;
            self.address.iter().try_for_each(|byte| write!(f, " {byte:02x}"))?;
        }
        let mut known = fields.into_iter().filter_map(|(name, value)| Some((name, value?)));
        known.try_for_each(|(name, value)| write!(f, " {name} {value}"))
    }

    fn write_data(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        for (count, direction) in [(self.bytes_in, "in"), (self.bytes_out, "out")] {
            match count {
                0 => {}
                1 => write!(f, ", 1 byte {direction}:")?,
                _ => write!(f, ", {count} bytes {direction}:")?,
            }
        }
        self.data.iter().take(SHOWN).try_for_each(|byte| write!(f, " {byte:02x}"))?;
        if self.data.len() > SHOWN { f.write_str(" ...") } else { Ok(()) }
    }
}

#[inline]
fn keep(bytes: &mut Vec<u8>, byte: u8) {
    if bytes.len() < KEPT_BYTES {
        bytes.push(byte);
    }
}

impl fmt::Display for Transaction {
    /// One line, without the time.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.operation.name())?;
        if !self.commands.is_empty() {
            let opcodes: Vec<String> = self.commands.iter().map(|opcode| format!("{opcode:02X}h")).collect();
            write!(f, " ({})", opcodes.join(" "))?;
        }
        self.write_place(f)?;
        if let Some(busy_ps) = self.busy_ps {
            write!(f, ", busy {}", Nanos(busy_ps.saturating_add(500) / 1000))?;
        }
        self.write_data(f)?;
        if self.repeats > 1 {
            write!(f, " ({} times)", self.repeats)?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}
