//! Scans a line of five plain numbers, eight digits at a time.

const POWERS_OF_TEN: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
const EACH_BYTE: u64 = u64::MAX / 255;

/// The numbers at the start of `text` and their line's length, if single spaces part them. Each has at most
/// sixteen digits, so a count of sectors cannot overflow in bytes. Any other line is left to the general parser.
#[inline]
pub(super) fn scan(text: &[u8]) -> Option<([u64; 5], usize)> {
    let text: &[u8; 96] = text.first_chunk()?;
    let mut numbers = [0; 5];
    let mut at = 0;
    for (index, number) in numbers.iter_mut().enumerate() {
        let (mut value, mut digits) = eight_digits(text.get(at..)?)?;
        if digits == 8 {
            let (low, more) = eight_digits(text.get(at + 8..)?)?;
            (value, digits) = (value * POWERS_OF_TEN[more] + low, 8 + more);
        }
        at += digits;
        at += usize::from(index == 4 && *text.get(at)? == b'\r');
        if digits == 0 || *text.get(at)? != if index == 4 { b'\n' } else { b' ' } {
            return None;
        }
        *number = value;
        at += 1;
    }
    Some((numbers, at))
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
        Some((numbers?.try_into().ok()?, length + 1))
    }

    #[test]
    fn agrees_with_the_standard_library_on_whole_and_damaged_lines() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let numbers = [(); 5].map(|()| (rng.random::<u64>() >> rng.random_range(8..64)).to_string());
            let mut text = (numbers.join(" ") + if rng.random() { "\n" } else { "\r\n" }).into_bytes();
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
