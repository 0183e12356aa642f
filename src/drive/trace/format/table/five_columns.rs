//! Scans a line of five plain numbers, eight digits at a time.

const POWERS_OF_TEN: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
const EACH_BYTE: u64 = u64::MAX / 255;

/// The numbers at the start of `text` and their line's length, if single spaces part them and the last is
/// 0 or 1. Each has at most sixteen digits, so a count of sectors cannot overflow in bytes.
/// Any other line is left to the general parser.
#[inline]
pub(super) fn scan(text: &[u8]) -> Option<([u64; 5], usize)> {
    let text: &[u8; 96] = text.first_chunk()?;
    let (time, at) = number_and_space(text, 0)?;
    let (device, at) = number_and_space(text, at)?;
    let (sector, at) = number_and_space(text, at)?;
    let (sectors, at) = number_and_space(text, at)?;
    let (kind, length) = match *text.get(at..)? {
        [kind @ (b'0' | b'1'), b'\n', ..] => (kind, at + 2),
        [kind @ (b'0' | b'1'), b'\r', b'\n', ..] => (kind, at + 3),
        _ => return None,
    };
    Some(([time, device, sector, sectors, u64::from(kind - b'0')], length))
}

/// The number at `at`, and the position after the space that ends it.
#[inline(always)]
fn number_and_space(text: &[u8; 96], at: usize) -> Option<(u64, usize)> {
    let text: &[u8; 17] = text.get(at..)?.first_chunk()?;
    let digit = |byte: u8| u64::from(byte - b'0');
    // Short numbers take branches that predict well, so the next number need not wait for their length.
    match *text {
        [ones @ b'0'..=b'9', b' ', ..] => return Some((digit(ones), at + 2)),
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9', b' ', ..] => {
            return Some((digit(tens) * 10 + digit(ones), at + 3));
        }
        _ => {}
    }
    let (mut value, mut digits) = eight_digits(text)?;
    if text[digits].is_ascii_digit() {
        let (low, more) = eight_digits(&text[8..])?;
        (value, digits) = (value * POWERS_OF_TEN[more] + low, 8 + more);
    }
    (digits > 0 && text[digits] == b' ').then_some((value, at + digits + 1))
}

/// The value and the count of the digits, up to eight, that `text` starts with.
#[inline(always)]
fn eight_digits(text: &[u8]) -> Option<(u64, usize)> {
    let values = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // A byte above 9 gets its top bit. Its carry can only reach bytes after it, which do not count.
    let others = (values | values.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let digits = others.trailing_zeros() / 8;
    let ones = values.checked_shl(64 - 8 * digits).unwrap_or(0);
    let pairs = (ones.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul((10_000 << 32) + 1) >> 32, digits as usize))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    fn by_the_standard_library(text: &[u8]) -> Option<([u64; 5], usize)> {
        let length = text.iter().position(|&byte| byte == b'\n')?;
        let line = str::from_utf8(&text[..length]).ok()?;
        let number =
            |field: &str| field.parse().ok().filter(|_| field.len() <= 16 && !field.starts_with('+'));
        let numbers: Option<Vec<u64>> =
            line.strip_suffix('\r').unwrap_or(line).split(' ').map(number).collect();
        let typed = [" 0", " 1", " 0\r", " 1\r"].iter().any(|end| line.ends_with(end));
        typed.then_some((numbers?.try_into().ok()?, length + 1))
    }

    #[test]
    fn agrees_with_the_standard_library_on_whole_and_damaged_lines() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let numbers = [(); 4].map(|()| (rng.random::<u64>() >> rng.random_range(8..64)).to_string());
            let mut text =
                (numbers.join(" ") + [" 0\n", " 1\n", " 1\r\n"][rng.random_range(0..3)]).into_bytes();
            if rng.random() {
                let at = rng.random_range(0..text.len());
                text[at] = rng.random();
            }
            text.resize(128, b'7');
            assert_eq!(super::scan(&text), by_the_standard_library(&text), "{}", text.escape_ascii());
            accepted += usize::from(super::scan(&text).is_some());
        }
        assert!(accepted > 5_000);
    }
}
