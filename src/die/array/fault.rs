//! Faults that can be planted in the array.

use super::errors::DAY;
use crate::base::error::{Error, Result};
use crate::base::quantity;
use crate::base::units::Nanos;
use crate::profile::DieProfile;

/// A defect of the cells. Power lost in a pulse is [`Array::lose_power`](super::Array::lose_power).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are addresses")]
pub enum Fault {
    /// The block carries the factory's mark, and neither programs nor erases.
    FactoryBad { plane: u32, block: u32 },
    /// No program of the block verifies.
    ProgramStuck { plane: u32, block: u32 },
    /// No erase of the block verifies.
    EraseStuck { plane: u32, block: u32 },
    /// The cells of one bit line of the slice take no charge.
    BitLineStuck { plane: u32, line: u8 },
    /// The block has been erased this many more times.
    Wear { plane: u32, block: u32, erases: u32 },
    /// The data that the block holds is this much older.
    Age { plane: u32, block: u32, time: Nanos },
    /// The block has been read this many more times.
    Reads { plane: u32, block: u32, reads: u32 },
    /// One cell holds the other value, at every read level, until it is erased.
    Flip { plane: u32, block: u32, page: u32, column: u32, bit: u8 },
}

impl Fault {
    /// Why a die of this profile cannot have it.
    pub(crate) fn misfit(self, die: &DieProfile) -> Option<String> {
        let (plane, block) = match self {
            Self::BitLineStuck { plane, .. } => (plane, 0),
            Self::FactoryBad { plane, block }
            | Self::ProgramStuck { plane, block }
            | Self::EraseStuck { plane, block }
            | Self::Wear { plane, block, .. }
            | Self::Age { plane, block, .. }
            | Self::Reads { plane, block, .. }
            | Self::Flip { plane, block, .. } => (plane, block),
        };
        let (pages, columns) = (die.pages_per_block(), die.columns());
        let expires = die.subpages > 1 && !die.features.partial_program;
        match self {
            _ if plane >= die.planes || block >= die.blocks => Some(format!(
                "this die has no plane {plane} block {block}, with {} planes of {} blocks",
                die.planes, die.blocks
            )),
            Self::Flip { page, column, .. } if page >= pages || column >= columns => Some(format!(
                "this die has no page {page} column {column}, with {pages} pages of {columns} bytes"
            )),
            Self::Age { .. } if expires => None,
            Self::Age { .. } | Self::Reads { .. } if !die.errors.enabled => {
                Some(format!("`{self}` does nothing without die.errors.enabled=true"))
            }
            _ => None,
        }
    }

    /// The plane that it is in.
    pub fn plane(self) -> u32 {
        match self {
            Self::FactoryBad { plane, .. }
            | Self::ProgramStuck { plane, .. }
            | Self::EraseStuck { plane, .. }
            | Self::BitLineStuck { plane, .. }
            | Self::Wear { plane, .. }
            | Self::Age { plane, .. }
            | Self::Reads { plane, .. }
            | Self::Flip { plane, .. } => plane,
        }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::FactoryBad { plane, block } => write!(f, "bad {plane}/{block}"),
            Self::ProgramStuck { plane, block } => write!(f, "program {plane}/{block}"),
            Self::EraseStuck { plane, block } => write!(f, "erase {plane}/{block}"),
            Self::BitLineStuck { plane, line } => write!(f, "bit-line {plane} {line}"),
            Self::Wear { plane, block, erases } => write!(f, "wear {plane}/{block} {erases}"),
            Self::Age { plane, block, time } if time.0.is_multiple_of(DAY.0) => {
                write!(f, "age {plane}/{block} {}d", time.0 / DAY.0)
            }
            Self::Age { plane, block, time } => write!(f, "age {plane}/{block} {}ns", time.0),
            Self::Reads { plane, block, reads } => write!(f, "reads {plane}/{block} {reads}"),
            Self::Flip { plane, block, page, column, bit } => {
                write!(f, "flip {plane}/{block}/{page}+{column} {bit}")
            }
        }
    }
}

impl std::str::FromStr for Fault {
    type Err = Error;

    /// Reads what follows `fault` in a script, such as `bad 0/3`.
    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let words: Vec<&str> = text.split_whitespace().collect();
            if let ["bit-line", plane, line] = words[..] {
                return Some(Self::BitLineStuck { plane: plane.parse().ok()?, line: line.parse().ok()? });
            }
            let (plane, block) = words.get(1)?.split_once('/')?;
            if let ["flip", _, bit] = words[..] {
                let (block, rest) = block.split_once('/')?;
                let (page, column) = rest.split_once('+').unwrap_or((rest, "0"));
                let [plane, block, page, column] = [plane, block, page, column].map(|part| part.parse().ok());
                let bit = bit.parse().ok().filter(|&bit| bit < 8)?;
                return Some(Self::Flip { plane: plane?, block: block?, page: page?, column: column?, bit });
            }
            let (plane, block) = (plane.parse().ok()?, block.parse().ok()?);
            match words[..] {
                ["bad", _] => Some(Self::FactoryBad { plane, block }),
                ["program", _] => Some(Self::ProgramStuck { plane, block }),
                ["erase", _] => Some(Self::EraseStuck { plane, block }),
                ["wear", _, erases] => Some(Self::Wear { plane, block, erases: erases.parse().ok()? }),
                ["age", _, time] => Some(Self::Age { plane, block, time: quantity::time(time, "")? }),
                ["reads", _, reads] => Some(Self::Reads { plane, block, reads: reads.parse().ok()? }),
                _ => None,
            }
        };
        parse().ok_or_else(|| {
            Error::input(format!("`{text}` is not a fault")).mend(
                "write `bad`, `program` or `erase` and plane/block, such as `bad 0/3`; or `wear 0/3 3000`, \
                 `age 0/3 90d` or `reads 0/3 1000`; or `flip 0/3/17+512 7` for a page, a column and a bit; \
                 or `bit-line`, a plane and a line up to 255",
            )
        })
    }
}
