//! Faults that can be planted in the array.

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
