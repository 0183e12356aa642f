//! Quantities as people write them in flags and plans: `16k`, `30%`, `40d`, `4k:70,64k:30`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{MAX_ARRIVAL_NS, MAX_REQUEST_BYTES, SECTOR_BYTES};

/// A size. Every suffix is a power of 1,024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bytes(pub u64);

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share(pub f64);

/// A length of time in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span(pub u64);

/// An amount of data, by itself or as a multiple of the drive's capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    Bytes(Bytes),
    Drives(f64),
}

/// Request sizes, each with a weight.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SizeMix(pub Vec<(Bytes, f64)>);

const SIZE_UNITS: [(&str, u32); 5] = [("TiB", 40), ("GiB", 30), ("MiB", 20), ("KiB", 10), ("B", 0)];
const SECOND: u64 = 1_000_000_000;
const TIME_UNITS: [(&str, u64); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3_600 * SECOND),
    ("min", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// A number that is not negative, and the unit after it in lower case.
fn number_and_unit(text: &str) -> Option<(f64, String)> {
    let text = text.trim();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    Some((number.parse().ok().filter(|number: &f64| number.is_finite())?, unit.trim().to_lowercase()))
}

impl FromStr for Bytes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bytes = number_and_unit(text).and_then(|(number, unit)| {
            let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
            let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix)?;
            Some(number * (1u64 << (10 * power)) as f64)
        });
        let bytes = bytes.filter(|bytes| (1.0..=(1u64 << 53) as f64).contains(bytes));
        bytes
            .map(|bytes| Self(bytes as u64))
            .ok_or(format!("`{text}` is not a size such as 4096, 16k or 2GiB"))
    }
}

impl fmt::Display for Bytes {
    /// Exact, or with `{:#}` rounded to the largest unit that fits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = f.alternate();
        let fits =
            |&(_, shift): &(&str, u32)| self.0 >> shift > 0 && (rounded || self.0.trailing_zeros() >= shift);
        let (unit, shift) = SIZE_UNITS.into_iter().find(fits).unwrap_or(("B", 0));
        if self.0.trailing_zeros() >= shift {
            write!(f, "{} {unit}", self.0 >> shift)
        } else {
            write!(f, "{:.2} {unit}", self.0 as f64 / (1u64 << shift) as f64)
        }
    }
}

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match number_and_unit(text) {
            Some((number, unit)) if unit.is_empty() && number <= 1.0 => Ok(Self(number)),
            Some((number, unit)) if unit == "%" && number <= 100.0 => Ok(Self(number / 100.0)),
            _ => Err(format!("`{text}` is not a share from 0 to 1, such as 0.3 or 30%")),
        }
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let nanos = number_and_unit(text).and_then(|(number, unit)| {
            let unit = if unit.is_empty() { "s" } else { &unit };
            TIME_UNITS
                .iter()
                .find(|known| known.0 == unit)
                .map(|known| (number * known.1 as f64).round() as u64)
        });
        let nanos = nanos.filter(|nanos| (1..=MAX_ARRIVAL_NS).contains(nanos));
        nanos
            .map(Self)
            .ok_or(format!("`{text}` is not a time up to 100 years, such as 500ms, 90s, 10min, 2h or 40d"))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, size) =
            TIME_UNITS.into_iter().find(|unit| self.0.is_multiple_of(unit.1)).unwrap_or(("ns", 1));
        write!(f, "{}{unit}", self.0 / size)
    }
}

impl Amount {
    pub fn on_drive(self, capacity: u64) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.0,
            Self::Drives(drives) => (drives * capacity as f64) as u64,
        }
    }
}

impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let amount = number_and_unit(text).filter(|(number, _)| *number > 0.0).and_then(|(number, unit)| {
            match unit.as_str() {
                // A large bare number was more likely meant as bytes.
                "" => (number <= 100.0).then_some(Self::Drives(number)),
                "x" => Some(Self::Drives(number)),
                "%" => Some(Self::Drives(number / 100.0)),
                _ => text.parse().ok().map(Self::Bytes),
            }
        });
        amount.ok_or(format!(
            "`{text}` is not a size such as 2GiB, or a multiple of the drive such as 50% or 3x"
        ))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => bytes.fmt(f),
            Self::Drives(drives) => write!(f, "{drives}x"),
        }
    }
}

impl FromStr for SizeMix {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let entry = |entry: &str| {
            let (size, weight) = entry.split_once(':').unwrap_or((entry, "1"));
            let size: Bytes = size.parse()?;
            if !size.0.is_multiple_of(SECTOR_BYTES) || size.0 > MAX_REQUEST_BYTES {
                return Err(format!("{size} is not a multiple of 512 B up to {}", Bytes(MAX_REQUEST_BYTES)));
            }
            match number_and_unit(weight) {
                Some((weight, unit)) if weight > 0.0 && weight < 1e15 && matches!(&*unit, "" | "%") => {
                    Ok((size, weight))
                }
                _ => Err(format!("`{weight}` is not a weight above 0; write a mix as 4k:70,64k:30")),
            }
        };
        text.split(',').map(entry).collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Display for SizeMix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<String> = self.0.iter().map(|(size, weight)| format!("{size}:{weight}")).collect();
        f.write_str(&entries.join(","))
    }
}

/// A plan's value as a flag would have it, so that `0.3` needs no quotes.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number or a string")]
enum Written {
    Text(String),
    Whole(i64),
    Real(f64),
}

impl Written {
    fn text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Whole(number) => number.to_string(),
            Self::Real(number) => number.to_string(),
        }
    }
}

/// Reads a name that may be written as a number.
pub(super) fn name_or_number<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<Written>::deserialize(from)?.map(Written::text))
}

macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Written::deserialize(from)?.text().parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

stored_as_text!(Share, Span, Amount, SizeMix, Bytes);
