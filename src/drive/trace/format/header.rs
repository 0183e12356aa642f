//! Recognises a table's header.

use super::layout::{Coding, Columns};
use super::{Format, TimeUnit};
use crate::base::error::{Error, Result};
use crate::drive::trace::SECTOR_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Time,
    Device,
    Type,
    Offset,
    Size,
    Sync,
}

/// What a column's name says of its values.
#[derive(Clone, Copy)]
enum Hint {
    None,
    Time(TimeUnit),
    Bytes(u64),
    Coding(Coding),
}

const SECTORS: Hint = Hint::Bytes(SECTOR_BYTES);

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
    (Role::Offset, SECTORS, "lba slba lbn lsn sector startsector startlba blkno"),
    (Role::Size, Hint::None, "size length len iosize requestsize reqsize"),
    (Role::Size, SECTORS, "sectors nsectors numsectors nrsectors sectorcount bcount"),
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
    (SECTORS, "sector sectors"),
];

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

impl Header {
    /// The header that `fields` are, if they name at least a type, an offset and a size.
    pub fn read(fields: &[&[u8]]) -> Result<Option<Self>> {
        let names: Vec<String> = fields.iter().map(|field| normalise(field)).collect();
        let meanings: Vec<_> = names.iter().map(|name| meaning(name)).collect();
        let all = |role| -> Vec<usize> {
            (0..names.len())
                .filter(|&column| meanings[column].is_some_and(|meaning| meaning.0 == role))
                .collect()
        };
        let first = |role| all(role).first().copied();
        let (Some(kind), Some(offset), Some(size)) =
            (first(Role::Type), first(Role::Offset), first(Role::Size))
        else {
            return Ok(None);
        };
        for role in [Role::Time, Role::Type, Role::Offset, Role::Size] {
            if let [one, other, ..] = all(role)[..] {
                let role = format!("{role:?}").to_lowercase();
                return Err(Error::input(format!(
                    "both `{}` and `{}` could be the {role}",
                    names[one], names[other]
                ))
                .mend("rename or remove the column that is not"));
            }
        }
        let (time, device) = (first(Role::Time), all(Role::Device));
        let least = device.iter().copied().chain(time).fold(kind.max(offset).max(size), usize::max) + 1;
        let hint = |column: usize| meanings[column].map_or(Hint::None, |meaning| meaning.1);
        let bytes = |column| if let Hint::Bytes(unit) = hint(column) { Some(unit) } else { None };
        let signed =
            |signature: &[&str]| signature.iter().all(|&wanted| names.iter().any(|name| name == wanted));
        Ok(Some(Self {
            columns: Columns {
                time,
                device,
                kind,
                offset,
                size,
                sync: first(Role::Sync),
                least,
                most: names.len(),
            },
            format: SIGNATURES.into_iter().find(|known| signed(known.1)).map(|known| known.0),
            coding: if let Hint::Coding(coding) = hint(kind) { Some(coding) } else { None },
            time_unit: if let Some(Hint::Time(unit)) = time.map(hint) { Some(unit) } else { None },
            offset_unit: bytes(offset),
            size_unit: bytes(size),
        }))
    }
}

/// Letters and digits in lower case. The micro sign, in any encoding, becomes `u`.
fn normalise(field: &[u8]) -> String {
    let letter = |&byte: &u8| match byte {
        0xb5 | 0xbc => Some('u'),
        _ => byte.is_ascii_alphanumeric().then_some(char::from(byte.to_ascii_lowercase())),
    };
    field.iter().filter_map(letter).collect()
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
        let suits =
            matches!((role, hint), (Role::Time, Hint::Time(_)) | (Role::Offset | Role::Size, Hint::Bytes(_)));
        suits.then_some((role, hint))
    };
    known()
        .find(|entry| entry.2 == name)
        .map(|(role, hint, _)| (role, hint))
        .or_else(|| known().find_map(with_unit))
}
