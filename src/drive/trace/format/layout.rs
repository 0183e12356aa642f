//! Which column holds what, for the formats that are tables.

use super::fields::is_one_of;
use super::number::{looks_numeric, without_zero_fraction};
use super::{Format, TimeUnit};
use crate::drive::trace::{RequestKind, SECTOR_BYTES};

/// How a table writes a request's type, beside words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Words,
    OneReads,
    OneWrites,
    Scsi,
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
}

impl Layout {
    /// The layout that a format's publisher gives it.
    pub fn of(format: Format) -> Option<Self> {
        const SECTOR: u64 = SECTOR_BYTES;
        let ([time, kind, offset, size], device, count, coding, time_unit, [offset_unit, size_unit]) =
            match format {
                Format::Msr => ([0, 3, 4, 5], vec![1, 2], 7, Coding::Words, TimeUnit::Ticks, [1, 1]),
                Format::Systor => ([0, 2, 4, 5], vec![3], 6, Coding::Words, TimeUnit::S, [1, 1]),
                Format::Spc => ([4, 3, 1, 2], vec![0], 5, Coding::Words, TimeUnit::S, [SECTOR, 1]),
                Format::Ascii => ([0, 4, 2, 3], vec![1], 5, Coding::OneReads, TimeUnit::Ns, [SECTOR, SECTOR]),
                Format::Tencent => {
                    ([0, 3, 1, 2], vec![4], 5, Coding::OneWrites, TimeUnit::S, [SECTOR, SECTOR])
                }
                Format::Alibaba => ([4, 1, 2, 3], vec![0], 5, Coding::Words, TimeUnit::Us, [1, 1]),
                Format::Cloudphysics => ([1, 2, 4, 3], vec![], 5, Coding::Scsi, TimeUnit::Us, [SECTOR, 1]),
                Format::Blkparse | Format::Fio | Format::Csv => return None,
            };
        // SPC's specification lets a row go on with fields of the tracer's own.
        let most = if format == Format::Spc { usize::MAX } else { count };
        let columns =
            Columns { time: Some(time), device, kind, offset, size, sync: None, least: count, most };
        Some(Self { columns, coding, time_unit, offset_unit, size_unit })
    }

    /// Whether a row has this layout's shape.
    pub fn fits(&self, row: &[&[u8]]) -> bool {
        let Columns { time, kind, offset, size, least, most, .. } = self.columns;
        (least..=most).contains(&row.len())
            && time.into_iter().chain([offset, size]).all(|column| looks_numeric(row[column]))
            && self.coding.code(row[kind]).is_some()
    }

    /// What was assumed, for the user.
    pub fn describe(&self) -> String {
        let unit = |bytes| match bytes {
            1 => "bytes".into(),
            SECTOR_BYTES => "512-byte sectors".into(),
            _ => format!("units of {bytes} bytes"),
        };
        let time =
            self.columns.time.map_or(super::UNTIMED.into(), |_| format!("times in {}", self.time_unit));
        let coding = match self.coding {
            Coding::Words => "",
            Coding::OneReads => ", 0 for a write and 1 for a read",
            Coding::OneWrites => ", 1 for a write and 0 for a read",
            Coding::Scsi => ", SCSI opcodes",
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

    fn code(self, field: &[u8]) -> Option<RequestKind> {
        let field = without_zero_fraction(field);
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
        const YES: &[&str] = &["1", "true"];
        const NO: &[&str] = &["0", "false"];
        match self {
            Self::Words => [
                &["read", "r", "rd", "rs", "ra", "rm"],
                &["write", "w", "wr", "ws", "wm", "wsm"],
                &["trim", "t", "discard", "d", "ds", "unmap"],
                &["flush", "f", "sync", "fsync", "datasync"],
            ],
            Self::OneReads => [YES, NO, &[], &[]],
            Self::OneWrites => [NO, YES, &[], &[]],
            Self::Scsi => {
                [&["28", "08", "8", "88", "a8"], &["2a", "0a", "a", "8a", "aa"], &["42"], &["35", "91"]]
            }
        }
    }
}
