//! The units of random stimulus. Any of them can be left out, and the rest still make a valid test.

use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::die::array::Fault;
use crate::die::onfi::PageAddress;

/// The same page of a block in each of some planes.
#[derive(Clone, Debug)]
pub struct Target {
    /// Plane and block, in the order that they are sent.
    pub blocks: Vec<(u32, u32)>,
    pub page: u32,
}

impl Target {
    /// The page `offset` after this one, in each plane.
    pub fn pages(&self, offset: u32) -> impl Iterator<Item = PageAddress> {
        self.blocks.iter().map(move |&(plane, block)| PageAddress { plane, block, page: self.page + offset })
    }
}

/// Adjacent columns of one segment.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub segment: u32,
    pub column: u32,
    pub bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// The page is named by its word line and level.
    Prefixed,
    /// This page, then the next.
    Cache,
    /// Every level of the word line.
    FullSequence,
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// `data` seeds the bytes.
    Program {
        target: Target,
        style: Style,
        runs: Vec<Run>,
        data: u32,
    },
    /// `glance` is read from a page whose contents do not say where to look.
    Read {
        target: Target,
        style: Style,
        glance: Run,
    },
    Erase {
        target: Target,
        part: PartialBlock,
    },
    Copyback {
        from: Target,
        to: Target,
    },
}

/// What meets an operation while the die is busy with it.
#[derive(Clone, Debug)]
pub enum Upset {
    /// Status reads, and a command that a busy die ignores.
    Poll,
    /// With a read of this page in the pause.
    Suspend(PageAddress),
    Reset,
    /// A reset that follows a suspend, or its resume, by this long.
    ResetInPause {
        resumed: bool,
        after: Nanos,
    },
    PowerLoss,
    Protect,
}

#[derive(Clone, Debug)]
pub enum Episode {
    /// The upset comes that long after the last confirm.
    Operate(Operation, Option<(Nanos, Upset)>),
    /// Legal lines that touch no cell.
    Registers(String),
    /// Lines that the die must refuse with FAIL.
    Illegal(String),
    /// Lines with no promised result, except that they change no cell if WP# is low.
    Noise {
        lines: String,
        protected: bool,
    },
    Fault(Fault),
}
