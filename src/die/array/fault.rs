//! Faults that can be planted in the array.

use crate::base::error::{Error, Result};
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
}

impl Fault {
    /// Why a die of this profile cannot have it.
    pub(crate) fn misfit(self, die: &DieProfile) -> Option<String> {
        let (plane, block) = match self {
            Self::BitLineStuck { plane, .. } => (plane, 0),
            Self::FactoryBad { plane, block }
            | Self::ProgramStuck { plane, block }
            | Self::EraseStuck { plane, block }
            | Self::Wear { plane, block, .. } => (plane, block),
        };
        (plane >= die.planes || block >= die.blocks)
            .then(|| format!("this die has no plane {plane} block {block}"))
    }

    /// The plane that it is in.
    pub fn plane(self) -> u32 {
        match self {
            Self::FactoryBad { plane, .. }
            | Self::ProgramStuck { plane, .. }
            | Self::EraseStuck { plane, .. }
            | Self::BitLineStuck { plane, .. }
            | Self::Wear { plane, .. } => plane,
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
            let (plane, block) = (plane.parse().ok()?, block.parse().ok()?);
            match words[..] {
                ["bad", _] => Some(Self::FactoryBad { plane, block }),
                ["program", _] => Some(Self::ProgramStuck { plane, block }),
                ["erase", _] => Some(Self::EraseStuck { plane, block }),
                ["wear", _, erases] => Some(Self::Wear { plane, block, erases: erases.parse().ok()? }),
                _ => None,
            }
        };
        parse().ok_or_else(|| {
            Error::input(format!("`{text}` is not a fault")).mend(
                "write `bad`, `program` or `erase` and plane/block, such as `bad 0/3`; or `wear 0/3 3000`; \
                 or `bit-line`, a plane and a line up to 255",
            )
        })
    }
}
