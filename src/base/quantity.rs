//! Quantities as people write them in flags, scripts and plans: `16k`, `30%`, `1.5s`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

use super::units::Nanos;

/// A size. Every suffix is a power of 1,024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bytes(pub u64);

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share(pub f64);

/// A length of time in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span(pub u64);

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

/// A decimal number that is not negative, and the unit after it in lower case.
fn split(text: &str) -> (&str, String) {
    let text = text.trim();
    let text = text.strip_prefix('+').unwrap_or(text);
    let length = text.rfind(|c: char| c.is_ascii_digit() || c == '.').map_or(0, |last| last + 1);
    (&text[..length], text[length..].trim().to_lowercase().replace(['µ', 'μ'], "u"))
}

/// The same with the number's value.
pub(crate) fn number_and_unit(text: &str) -> Option<(f64, String)> {
    let (number, unit) = split(text);
    Some((number.parse().ok().filter(|number: &f64| number.is_finite() && number.is_sign_positive())?, unit))
}

/// A decimal number such as `1.5` or `2e-3`, times `scale`, to the nearest whole. No digit is lost to floating point.
pub(crate) fn scaled(number: &str, scale: u128) -> Option<u128> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    digits().next().filter(|_| digits().all(|digit| digit.is_ascii_digit()))?;
    let fraction = &fraction.as_bytes()[..fraction.trim_end_matches('0').len().min(18)];
    let push = |value: u128, digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    let value = whole.as_bytes().iter().chain(fraction).try_fold(0, push)?.checked_mul(scale)?;
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32;
    let power = 10u128.saturating_pow(exponent.unsigned_abs());
    if exponent >= 0 { value.checked_mul(power) } else { Some(value.checked_add(power / 2)? / power) }
}

/// A time such as `1.5s` or `20 us`, to the nearest nanosecond. A bare number is in `bare_unit`.
pub(crate) fn time(text: &str, bare_unit: &str) -> Option<Nanos> {
    let (number, unit) = split(text);
    let unit = if unit.is_empty() { bare_unit } else { &unit };
    let (_, size) = TIME_UNITS.into_iter().find(|known| known.0 == unit)?;
    scaled(number, size.into())?.try_into().ok().map(Nanos)
}

/// A time with its unit, which may be as small as `ps`, `fs` or `as`.
pub(crate) fn attoseconds(text: &str) -> Option<u128> {
    let (number, unit) = split(text);
    let power = ["as", "fs", "ps", "ns", "us", "ms", "s"].iter().position(|&known| known == unit)?;
    scaled(number, 1000_u128.pow(power as u32))
}

/// A rate such as `24 MHz`.
pub(crate) fn hertz(text: &str) -> Option<u128> {
    let (number, unit) = split(text);
    let power = ["hz", "khz", "mhz", "ghz"].iter().position(|&known| known == unit)?;
    scaled(number, 1000_u128.pow(power as u32))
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

impl Span {
    /// A hundred years.
    pub const MAX: Self = Self(100 * 365 * 86_400 * SECOND);
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let nanos = time(text, "s").map(|time| time.0).filter(|nanos| (1..=Self::MAX.0).contains(nanos));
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

/// A plan's value as a flag would have it, so that `0.3` needs no quotes.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number or a string")]
pub(crate) enum Written {
    Text(String),
    Whole(i64),
    Real(f64),
}

impl Written {
    pub fn text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Whole(number) => number.to_string(),
            Self::Real(number) => number.to_string(),
        }
    }
}

/// Reads a name that may be written as a number.
pub(crate) fn name_or_number<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<Written>::deserialize(from)?.map(Written::text))
}

/// Gives each type the same spelling in a file as in a flag.
macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let written: $crate::base::quantity::Written = serde::Deserialize::deserialize(from)?;
                written.text().parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}
pub(crate) use stored_as_text;

stored_as_text!(Share, Span, Bytes);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_exact_in_every_spelling() {
        for text in ["1.5s", "1500ms", "1.5", " 1.5 S ", "1500000µs", "15e-1s", "+1.5e9ns", "0.025min"] {
            assert_eq!(time(text, "s"), Some(Nanos(1_500_000_000)), "{text}");
        }
        assert_eq!(time("18446744073709551615", "ns"), Some(Nanos(u64::MAX)));
        for text in ["", ".", "s", "-1s", "1.2.3s", "1e999s", "1 parsec", "1s 2", "inf", "99999999999d"] {
            assert_eq!(time(text, "s"), None, "{text}");
        }
    }
}
