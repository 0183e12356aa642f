//! Which column holds what, for the formats that are tables.

use crate::drive::trace::RequestKind;
use crate::drive::trace::format::fields::is_one_of;
use crate::drive::trace::format::number::{looks_numeric, without_zero_fraction};
use crate::drive::trace::format::rwbs::Operation;
use crate::drive::trace::format::{TimeUnit, UNTIMED};

/// A table's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Msr,
    Systor,
    Spc,
    Ascii,
    Tencent,
    Alibaba,
    Cloudphysics,
    Csv,
    Disksim,
}

impl Format {
    /// The names of the variants in order, and then other names of `Ascii`.
    pub const NAMES: [&str; 11] = [
        "msr",
        "systor",
        "spc",
        "ascii",
        "tencent",
        "alibaba",
        "cloudphysics",
        "csv",
        "disksim",
        "ssdsim",
        "mqsim",
    ];

    pub fn named(name: &str) -> Self {
        use Format::*;
        let others = [Msr, Systor, Spc, Tencent, Alibaba, Cloudphysics, Csv, Disksim];
        others.into_iter().find(|&format| Self::NAMES[format as usize] == name).unwrap_or(Ascii)
    }

    /// Results name DiskSim's five columns as they do the others'.
    pub fn name(self) -> &'static str {
        Self::NAMES[if self == Self::Disksim { Self::Ascii } else { self } as usize]
    }
}

/// How a table writes a request's type, beside words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Coding {
    Words,
    OneReads,
    OneWrites,
    Scsi,
    /// DiskSim's word of flags, in hexadecimal.
    Flags,
}

/// Positions, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Columns {
    pub time: Option<usize>,
    pub device: Vec<usize>,
    pub kind: usize,
    pub offset: usize,
    pub size: usize,
    pub sync: Option<usize>,
    pub least: usize,
    pub most: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub columns: Columns,
    pub coding: Coding,
    pub time_unit: TimeUnit,
    pub offset_unit: u64,
    pub size_unit: u64,
    pub sector: u64,
}

impl Layout {
    /// The layout that a format's publisher gives it.
    pub fn of(format: Format, sector: u64) -> Option<Self> {
        let ([time, kind, offset, size], device, count, coding, time_unit, [offset_unit, size_unit]) =
            match format {
                Format::Msr => ([0, 3, 4, 5], vec![1, 2], 7, Coding::Words, TimeUnit::Ticks, [1, 1]),
                Format::Systor => ([0, 2, 4, 5], vec![3], 6, Coding::Words, TimeUnit::S, [1, 1]),
                Format::Spc => ([4, 3, 1, 2], vec![0], 5, Coding::Words, TimeUnit::S, [sector, 1]),
                Format::Ascii => ([0, 4, 2, 3], vec![1], 5, Coding::OneReads, TimeUnit::Ns, [sector, sector]),
                Format::Tencent => {
                    ([0, 3, 1, 2], vec![4], 5, Coding::OneWrites, TimeUnit::S, [sector, sector])
                }
                Format::Alibaba => ([4, 1, 2, 3], vec![0], 5, Coding::Words, TimeUnit::Us, [1, 1]),
                Format::Cloudphysics => ([1, 2, 4, 3], vec![], 5, Coding::Scsi, TimeUnit::Us, [sector, 1]),
                Format::Disksim => ([0, 4, 2, 3], vec![1], 5, Coding::Flags, TimeUnit::Ms, [sector, sector]),
                Format::Csv => return None,
            };
        // SPC's specification lets a row go on with fields of the tracer's own.
        let most = if format == Format::Spc { usize::MAX } else { count };
        let columns =
            Columns { time: Some(time), device, kind, offset, size, sync: None, least: count, most };
        Some(Self { columns, coding, time_unit, offset_unit, size_unit, sector })
    }

    /// Whether a row has this layout's shape.
    pub fn fits(&self, row: &[&[u8]]) -> bool {
        let Columns { time, kind, offset, size, least, most, .. } = self.columns;
        (least..=most).contains(&row.len())
            && time.into_iter().chain([offset, size]).all(|column| looks_numeric(row[column]))
            && self.coding.spells(row[kind])
    }

    /// What was assumed, for the user.
    pub fn describe(&self) -> String {
        let unit = |bytes| match bytes {
            1 => "bytes".into(),
            _ if bytes == self.sector => format!("{bytes}-byte sectors"),
            _ => format!("units of {bytes} bytes"),
        };
        let time = self.columns.time.map_or(UNTIMED.into(), |_| format!("times in {}", self.time_unit));
        let coding = match self.coding {
            Coding::Words => "",
            Coding::OneReads => ", 0 for a write and 1 for a read",
            Coding::OneWrites => ", 1 for a write and 0 for a read",
            Coding::Scsi => ", SCSI opcodes",
            Coding::Flags => ", flags whose bit 0 marks a read",
        };
        format!("{time}, offsets in {}, sizes in {}{coding}", unit(self.offset_unit), unit(self.size_unit))
    }
}

impl Coding {
    /// The type that `field` names in this coding or in words.
    #[inline]
    pub fn kind(self, field: &[u8]) -> Option<RequestKind> {
        self.code(field).or_else(|| Self::Words.code(field))
    }

    /// The same, or the kernel's RWBS letters.
    #[inline]
    pub fn operation(self, field: &[u8]) -> Option<Operation> {
        let letters = || {
            Operation::from_rwbs(field).filter(|_| self != Self::Scsi && !matches!(field, [b'Z' | b'z', ..]))
        };
        self.kind(field).map(Operation::of).or_else(letters)
    }

    /// Whether `field` is a type in this very coding.
    pub fn spells(self, field: &[u8]) -> bool {
        self.code(field).is_some()
            || (self == Self::Words && self.operation(field).is_some_and(|it| it.kind.is_some()))
    }

    fn code(self, field: &[u8]) -> Option<RequestKind> {
        let field = without_zero_fraction(field);
        let hex = || {
            u32::from_str_radix(
                str::from_utf8(field).ok()?.trim_start_matches("0x").trim_start_matches("0X"),
                16,
            )
            .ok()
        };
        if let Some(flags) = (self == Self::Flags).then(hex).flatten() {
            return Some(if flags & 1 == 1 { RequestKind::Read } else { RequestKind::Write });
        }
        let [reads, writes, trims, flushes] = self.spellings();
        let kinds = [
            (reads, RequestKind::Read),
            (writes, RequestKind::Write),
            (trims, RequestKind::Trim),
            (flushes, RequestKind::Flush),
        ];
        kinds.into_iter().find(|(spellings, _)| is_one_of(field, spellings)).map(|(_, kind)| kind)
    }

    /// Of a read, a write, a trim and a flush.
    pub fn spellings(self) -> [&'static [&'static str]; 4] {
        const YES: &[&str] = &["1", "true", "t", "yes", "y"];
        const NO: &[&str] = &["0", "false", "f", "no", "n"];
        match self {
            Self::Words => [
                &["read", "r", "rd"],
                &["write", "w", "wr"],
                &["trim", "t", "discard", "d", "unmap"],
                &["flush", "f", "sync", "fsync", "datasync"],
            ],
            Self::OneReads | Self::Flags => [YES, NO, &[], &[]],
            Self::OneWrites => [NO, YES, &[], &[]],
            Self::Scsi => {
                [&["28", "08", "8", "88", "a8"], &["2a", "0a", "a", "8a", "aa"], &["42"], &["35", "91"]]
            }
        }
    }
}
