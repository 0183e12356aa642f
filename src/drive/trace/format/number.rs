//! Numbers in a trace's fields, read exactly.

use super::TimeUnit;
use crate::base::error::{Error, Result};

/// `digits × 10^exponent`.
struct Decimal {
    digits: u128,
    exponent: i32,
}

/// A field as an error shows it.
pub(super) fn shown(field: &[u8]) -> String {
    let text = String::from_utf8_lossy(&field[..field.len().min(60)]);
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// Whether a field was meant as a number, be it a usable one or not.
pub(super) fn looks_numeric(field: &[u8]) -> bool {
    let unsigned = field.strip_prefix(b"-").unwrap_or(field);
    decimal(unsigned).is_some() || hexadecimal(unsigned).is_some() || is_grouped(unsigned)
}

/// Whether digits stand in threes, as in `1,234` or `1 234 567`.
pub(super) fn is_grouped(field: &[u8]) -> bool {
    let text = String::from_utf8_lossy(field);
    let mut groups = text
        .split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}'])
        .map(|group| plain(group.as_bytes()).map(|_| group.len()));
    matches!((groups.next(), groups.next()), (Some(Some(1..=3)), Some(Some(3))))
        && groups.all(|group| group == Some(3))
}

pub(super) fn grouped(field: &[u8], what: &str) -> Error {
    Error::input(format!("the {what} `{}` may have thousands separators", shown(field)))
        .mend("save the column without separators, and with a point for decimals")
}

/// A code that a table library has written as `1.0`, as `1`.
pub(super) fn without_zero_fraction(field: &[u8]) -> &[u8] {
    match field {
        [whole @ .., b'.' | b',', b'0'] => whole,
        _ => field,
    }
}

/// The common case: digits that cannot overflow.
#[inline]
pub(super) fn plain(field: &[u8]) -> Option<u64> {
    let digit = |value: u64, &byte: &u8| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0'));
    (1..=19).contains(&field.len()).then(|| field.iter().try_fold(0, digit))?
}

fn hexadecimal(field: &[u8]) -> Option<u128> {
    let digits = field.strip_prefix(b"0x").or(field.strip_prefix(b"0X"))?;
    u128::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Splits at the first byte that is `one_of` two.
fn split(field: &[u8], one_of: [u8; 2]) -> (&[u8], Option<&[u8]>) {
    match field.iter().position(|byte| one_of.contains(byte)) {
        Some(at) => (&field[..at], Some(&field[at + 1..])),
        None => (field, None),
    }
}

fn decimal(field: &[u8]) -> Option<Decimal> {
    let (mantissa, exponent) = split(field.strip_prefix(b"+").unwrap_or(field), *b"eE");
    let exponent: i16 = exponent.map_or(Some(0), |text| str::from_utf8(text).ok()?.parse().ok())?;
    let (whole, fraction) = split(mantissa, *b".,");
    let fraction = fraction.unwrap_or_default();
    if whole.len() + fraction.len() == 0 || !whole.iter().chain(fraction).all(u8::is_ascii_digit) {
        return None;
    }
    // Eighteen places are far below a nanosecond, and leave room for any whole part that can be used.
    let fraction = &fraction[..fraction.len().min(18)];
    let push = |digits: u128, byte: &u8| digits.saturating_mul(10).saturating_add(u128::from(byte - b'0'));
    let digits = whole.iter().chain(fraction).fold(0, push);
    Some(Decimal { digits, exponent: i32::from(exponent) - fraction.len() as i32 })
}

impl Decimal {
    fn read(field: &[u8], what: &str) -> Result<Self> {
        match decimal(field) {
            Some(number) if number.exponent > 0 && number.digits > 0 => Err(Error::input(format!(
                "the {what} `{}` has lost digits, as when a spreadsheet rounds it",
                shown(field)
            ))
            .mend("use the original file, or save the column as whole numbers")),
            Some(number) => Ok(number),
            None if field.is_empty() => {
                Err(Error::input(format!("the {what} is missing")).mend("mend or remove the line"))
            }
            None if looks_numeric(field) && field[0] == b'-' => Err(refuse(field, what, "is negative")),
            None if is_grouped(field) => Err(grouped(field, what)),
            None => Err(refuse(field, what, "is not a plain number")),
        }
    }

    /// The number times `scale`, rounded down, and whether that is exact.
    fn times(&self, scale: u64) -> Option<(u64, bool)> {
        let scaled = self.digits.checked_mul(scale.into())?;
        let divisor = 10u128.saturating_pow(self.exponent.unsigned_abs());
        Some(((scaled / divisor).try_into().ok()?, scaled.is_multiple_of(divisor)))
    }
}

fn refuse(field: &[u8], what: &str, fault: &str) -> Error {
    Error::input(format!("the {what} `{}` {fault}", shown(field)))
        .mend("mend or remove the line; if the columns are misread, give --format")
}

/// A count of `unit` bytes, in bytes.
#[inline]
pub(super) fn bytes(field: &[u8], unit: u64, what: &str) -> Result<u64> {
    let count = plain(field).map_or_else(|| unusual_count(field, what), Ok)?;
    count.checked_mul(unit).ok_or_else(|| refuse(field, what, "is too large"))
}

#[cold]
fn unusual_count(field: &[u8], what: &str) -> Result<u64> {
    if let Some(value) = hexadecimal(field) {
        return value.try_into().map_err(|_| refuse(field, what, "is too large"));
    }
    let number = Decimal::read(field, what)?;
    match number.times(1) {
        _ if is_grouped(field) => Err(grouped(field, what)),
        Some((value, true)) => Ok(value),
        Some(_) => Err(refuse(field, what, "is not a whole number")),
        None => Err(refuse(field, what, "is too large")),
    }
}

/// A time in nanoseconds. Anything finer is dropped.
#[inline]
pub(super) fn nanos(field: &[u8], unit: TimeUnit) -> Result<u64> {
    let nanos = match plain(field) {
        Some(count) => count.checked_mul(unit.nanos()),
        None => Decimal::read(field, "time")?.times(unit.nanos()).map(|(nanos, _)| nanos),
    };
    nanos.ok_or_else(|| {
        Error::input(format!("the time `{}` is too large to be in {unit}", shown(field)))
            .mend("mend the line, or give the right --time-unit")
    })
}

pub(super) fn has_decimals(field: &[u8]) -> bool {
    decimal(field).is_some_and(|number| number.exponent < 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn decimal_times_are_exact(time: u64) {
            for (unit, places) in [(TimeUnit::S, 9), (TimeUnit::Ms, 6), (TimeUnit::Us, 3), (TimeUnit::Ticks, 2)] {
                let text = format!("{}.{:0places$}", time / unit.nanos(), time % unit.nanos());
                prop_assert_eq!(nanos(text.as_bytes(), unit).unwrap(), time);
            }
        }
    }

    #[test]
    fn unusual_spellings_keep_their_value() {
        assert_eq!(nanos(b"2.6E-05", TimeUnit::S).unwrap(), 26_000);
        assert_eq!(nanos(b"0,5", TimeUnit::Ms).unwrap(), 500_000);
        assert_eq!(nanos(b"1e-900", TimeUnit::S).unwrap(), 0);
        for text in ["0x1000", "4096.0", "+4096", "4.096E+3", "0000000000000000000004096"] {
            assert_eq!(bytes(text.as_bytes(), 1, "size").unwrap(), 4096, "{text}");
        }
    }
}
