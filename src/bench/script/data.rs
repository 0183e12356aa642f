//! Bytes that a script sends or expects.

use std::fmt;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::base::error::{Error, Result};

/// The most that one line moves: twice what a column can address.
pub const MAX_BYTES: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    Byte(u8),
    /// The start of a seeded stream.
    Random(u64),
    /// `zz`: DQ is not driven.
    Undriven,
}

/// Runs of bytes, such as `de ad ff*16 r7*2048`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Data(pub Vec<(Fill, usize)>);

pub fn parse_byte(word: &str) -> Result<u8> {
    let digits = word.strip_prefix("0x").or_else(|| word.strip_suffix('h')).unwrap_or(word);
    let byte = u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 2 && !digits.starts_with('+'));
    byte.ok_or_else(|| {
        Error::input(format!("`{word}` is not a byte")).mend("write two hex digits, such as 0f")
    })
}

pub fn parse_count(word: &str) -> Result<usize> {
    word.parse().ok().filter(|count| (1..=MAX_BYTES).contains(count)).ok_or_else(|| {
        Error::input(format!("`{word}` is not a count of bytes"))
            .mend(format!("write a decimal number from 1 to {MAX_BYTES}"))
    })
}

impl Data {
    /// `expected` allows `zz`.
    pub fn parse(words: &[&str], expected: bool) -> Result<Self> {
        let run = |word: &&str| {
            let (fill, count) = word.split_once('*').unwrap_or((word, "1"));
            let fill = match fill.strip_prefix('r').map(str::parse) {
                Some(Ok(seed)) => Fill::Random(seed),
                _ if expected && fill == "zz" => Fill::Undriven,
                _ => Fill::Byte(parse_byte(fill)?),
            };
            Ok((fill, parse_count(count)?))
        };
        let data = Self(words.iter().map(run).collect::<Result<_>>()?);
        if !(1..=MAX_BYTES).contains(&data.count()) {
            let cause = format!("a line takes 1 to {MAX_BYTES} bytes, and this has {}", data.count());
            return Err(Error::input(cause).mend("write bytes in hex, such as de ad, or ff*16 for a run"));
        }
        Ok(data)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|(_, count)| count).sum()
    }

    /// Each byte, with `None` for `zz`.
    pub fn levels(&self) -> Vec<Option<u8>> {
        let expand = |&(fill, count): &(Fill, usize)| match fill {
            Fill::Byte(byte) => vec![Some(byte); count],
            Fill::Undriven => vec![None; count],
            Fill::Random(seed) => {
                let mut bytes = vec![0; count];
                ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
                bytes.into_iter().map(Some).collect()
            }
        };
        self.0.iter().flat_map(expand).collect()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.levels().into_iter().flatten().collect()
    }
}

/// Bytes as `read` prints them.
pub fn show(levels: &[Option<u8>]) -> String {
    let words: Vec<String> =
        levels.iter().map(|level| level.map_or("zz".into(), |byte| format!("{byte:02x}"))).collect();
    words.join(" ")
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, &(fill, count)) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " " })?;
            match fill {
                Fill::Byte(byte) => write!(f, "{byte:02x}")?,
                Fill::Random(seed) => write!(f, "r{seed}")?,
                Fill::Undriven => f.write_str("zz")?,
            }
            if count > 1 {
                write!(f, "*{count}")?;
            }
        }
        Ok(())
    }
}
