//! Recognises a table's header.

use super::layout::{Coding, Columns, Format, Layout};
use crate::base::error::{Error, Result};
use crate::drive::trace::format::TimeUnit;
use crate::drive::trace::format::number::shown;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Time,
    Device,
    Type,
    Offset,
    Size,
    Sync,
}

const NEEDED: [Role; 3] = [Role::Type, Role::Offset, Role::Size];

impl Role {
    fn noun(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// What a column's name says of its values.
#[derive(Clone, Copy)]
enum Hint {
    None,
    Time(TimeUnit),
    Bytes(u64),
    Sectors,
    Coding(Coding),
}

const NAMES: [(Role, Hint, &str); 10] = [
    (Role::Time, Hint::None, "time timestamp ts t arrival arrivaltime starttime issuetime submittime"),
    (
        Role::Device,
        Hint::None,
        "device deviceid devicenumber deviceno dev devno disk diskid disknumber lun volume volumeid vol asu host hostname namespace nsid",
    ),
    (
        Role::Type,
        Hint::None,
        "type op opcode operation optype iotype requesttype reqtype rw rwbs readwrite direction action command cmd",
    ),
    (Role::Type, Hint::Coding(Coding::OneWrites), "iswrite"),
    (Role::Type, Hint::Coding(Coding::OneReads), "isread"),
    (Role::Offset, Hint::None, "offset address addr byteoffset iooffset"),
    (Role::Offset, Hint::Sectors, "lba slba lbn lsn sector startsector startlba blkno"),
    (Role::Size, Hint::None, "size length len iosize requestsize reqsize"),
    (Role::Size, Hint::Sectors, "sectors nsectors numsectors nrsectors nrsector sectorcount bcount"),
    (Role::Sync, Hint::None, "sync issync synchronous fua"),
];

const UNITS: [(Hint, &str); 8] = [
    (Hint::Time(TimeUnit::S), "s sec secs seconds"),
    (Hint::Time(TimeUnit::Ms), "ms msec milliseconds"),
    (Hint::Time(TimeUnit::Us), "us usec microseconds"),
    (Hint::Time(TimeUnit::Ticks), "100ns"),
    (Hint::Time(TimeUnit::Ns), "ns nsec nanoseconds"),
    (Hint::Bytes(1), "b byte bytes"),
    (Hint::Bytes(1024), "kb kib"),
    (Hint::Sectors, "sector sectors"),
];

/// A size in units that only `--sector-bytes` can give.
const BLOCKS: [&str; 5] = ["blocks", "nblocks", "numblocks", "blockcount", "count"];

/// Names that together mark a published format, whose units the header leaves unsaid.
const SIGNATURES: [(Format, &[&str]); 6] = [
    (Format::Msr, &["hostname", "disknumber"]),
    (Format::Systor, &["response", "iotype", "lun"]),
    (Format::Spc, &["asu", "lba"]),
    (Format::Tencent, &["iotype", "volumeid"]),
    (Format::Alibaba, &["deviceid", "opcode", "length"]),
    (Format::Cloudphysics, &["version", "lbn"]),
];

pub(super) struct Header {
    pub columns: Columns,
    pub format: Option<Format>,
    pub coding: Option<Coding>,
    pub time_unit: Option<TimeUnit>,
    pub offset_unit: Option<u64>,
    pub size_unit: Option<u64>,
}

/// A line's fields, taken as the names of columns.
pub(super) struct Names<'a> {
    fields: &'a [&'a [u8]],
    names: Vec<String>,
    meanings: Vec<Option<(Role, Hint)>>,
    sector: u64,
}

impl<'a> Names<'a> {
    pub fn new(fields: &'a [&'a [u8]], sector: u64, sector_is_given: bool) -> Self {
        let fields = fields.strip_prefix(&[&b"#"[..]]).unwrap_or(fields);
        let names: Vec<String> = fields.iter().map(|field| normalise(field)).collect();
        let mut all =
            Self { fields, meanings: names.iter().map(|name| meaning(name)).collect(), names, sector };
        all.stand_in(Role::Size, Hint::Sectors, if sector_is_given { &BLOCKS } else { &[] });
        // biosnoop's `T` is the type.
        all.stand_in(Role::Type, Hint::None, if all.all(Role::Time).len() > 1 { &["t"] } else { &[] });
        all
    }

    /// Gives `role`, if no column has it, to one with any of these names.
    fn stand_in(&mut self, role: Role, hint: Hint, names: &[&str]) {
        let column = self.names.iter().position(|name| names.contains(&name.as_str()));
        if let Some(column) = column.filter(|_| self.first(role).is_none()) {
            self.meanings[column] = Some((role, hint));
        }
    }

    fn all(&self, role: Role) -> Vec<usize> {
        (0..self.names.len())
            .filter(|&column| self.meanings[column].is_some_and(|meaning| meaning.0 == role))
            .collect()
    }

    fn first(&self, role: Role) -> Option<usize> {
        self.all(role).first().copied()
    }

    fn hint(&self, column: usize) -> Hint {
        self.meanings[column].map_or(Hint::None, |meaning| meaning.1)
    }

    fn unit(&self, column: usize) -> Option<u64> {
        match self.hint(column) {
            Hint::Bytes(unit) => Some(unit),
            Hint::Sectors => Some(self.sector),
            _ => None,
        }
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        if let Hint::Time(unit) = self.hint(self.first(Role::Time)?) { Some(unit) } else { None }
    }

    /// The header that these are, if they name at least a type, an offset and a size.
    pub fn header(&self) -> Result<Option<Header>> {
        let [Some(kind), Some(offset), Some(size)] = NEEDED.map(|role| self.first(role)) else {
            return Ok(None);
        };
        for role in [Role::Time, Role::Type, Role::Offset, Role::Size] {
            if let [one, other, ..] = self.all(role)[..] {
                let (one, other) = (&self.names[one], &self.names[other]);
                return Err(Error::input(format!("both `{one}` and `{other}` could be the {}", role.noun()))
                    .mend("rename or remove the column that is not"));
            }
        }
        let (time, device, sync) = (self.first(Role::Time), self.all(Role::Device), self.first(Role::Sync));
        let least = device.iter().copied().chain(time).fold(kind.max(offset).max(size), usize::max) + 1;
        let signed =
            |signature: &[&str]| signature.iter().all(|&wanted| self.names.iter().any(|name| name == wanted));
        Ok(Some(Header {
            columns: Columns { time, device, kind, offset, size, sync, least, most: self.names.len() },
            format: SIGNATURES.into_iter().find(|known| signed(known.1)).map(|known| known.0),
            coding: if let Hint::Coding(coding) = self.hint(kind) { Some(coding) } else { None },
            time_unit: self.time_unit(),
            offset_unit: self.unit(offset),
            size_unit: self.unit(size),
        }))
    }

    /// Whether the line was meant as a header, be it whole or not.
    pub fn is_attempt(&self) -> bool {
        NEEDED.into_iter().chain([Role::Time]).filter(|&role| self.first(role).is_some()).count() >= 2
    }

    /// Whether all that the names do say is true of `layout`.
    pub fn agree_with(&self, layout: &Layout) -> bool {
        let Columns { time, kind, offset, size, .. } = layout.columns;
        let columns = [
            (Role::Time, time, None),
            (Role::Type, Some(kind), None),
            (Role::Offset, Some(offset), Some(layout.offset_unit)),
            (Role::Size, Some(size), Some(layout.size_unit)),
        ];
        let agrees = |named: usize, column, unit: Option<u64>| {
            let is_recoded = matches!(self.hint(named), Hint::Coding(coding) if coding != layout.coding);
            Some(named) == column && self.unit(named).is_none_or(|stated| Some(stated) == unit) && !is_recoded
        };
        columns
            .into_iter()
            .all(|(role, column, unit)| self.first(role).is_none_or(|named| agrees(named, column, unit)))
    }

    /// Says what a header that is not whole lacks.
    pub fn lack(&self) -> Error {
        let role = NEEDED.into_iter().find(|&role| self.first(role).is_none()).unwrap_or(Role::Size);
        let unknown = (0..self.names.len()).filter(|&column| self.meanings[column].is_none());
        let unknown: Vec<String> =
            unknown.take(8).map(|column| format!("`{}`", shown(self.fields[column]))).collect();
        let column = if unknown.is_empty() { "a column".to_owned() } else { unknown.join(" or ") };
        let mend = match role {
            Role::Type => {
                format!("rename {column} to `op`; or to `is_write` or `is_read`, if it holds 0 and 1")
            }
            _ => format!(
                "rename {column} to give its unit: `{0}_bytes`, or `{0}_sectors`, with --sector-bytes if those are not 512 bytes",
                role.noun()
            ),
        };
        Error::input(format!("the header names no {}", role.noun())).mend(mend)
    }
}

/// Letters and digits in lower case. The micro sign, in any encoding, becomes `u`.
fn normalise(field: &[u8]) -> String {
    let text =
        str::from_utf8(field).map_or_else(|_| field.iter().copied().map(char::from).collect(), String::from);
    let letters =
        text.chars().map(|letter| if "µμ".contains(letter) { 'u' } else { letter.to_ascii_lowercase() });
    letters.filter(char::is_ascii_alphanumeric).collect()
}

/// A known name, alone or with a unit after it.
fn meaning(name: &str) -> Option<(Role, Hint)> {
    if matches!(name, "bytes" | "nbytes") {
        return Some((Role::Size, Hint::Bytes(1)));
    }
    let known = || {
        NAMES.iter().flat_map(|&(role, hint, names)| names.split(' ').map(move |known| (role, hint, known)))
    };
    let with_unit = |(role, _, known): (Role, Hint, &str)| {
        let unit = name.strip_prefix(known)?;
        let unit = unit.strip_prefix("in").unwrap_or(unit);
        let hint = UNITS.iter().find(|(_, units)| units.split(' ').any(|known| known == unit))?.0;
        let suits = matches!(
            (role, hint),
            (Role::Time, Hint::Time(_)) | (Role::Offset | Role::Size, Hint::Bytes(_) | Hint::Sectors)
        );
        suits.then_some((role, hint))
    };
    known()
        .find(|entry| entry.2 == name)
        .map(|(role, hint, _)| (role, hint))
        .or_else(|| known().find_map(with_unit))
}
