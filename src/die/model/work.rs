//! What the command decoder hands to the sequencer.

use super::address::{Page, PartialBlock};
use crate::die::signals::{Job, Phase};
use crate::profile::MAX_PLANES;

/// A bit for each plane of the elaborated die.
pub(super) const ALL_PLANES: u8 = (1 << MAX_PLANES) - 1;

/// The planes whose bits are set.
pub(super) fn each_plane(planes: u8) -> impl Iterator<Item = usize> {
    (0..MAX_PLANES).filter(move |plane| planes >> plane & 1 == 1)
}

/// At most one block in each plane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blocks {
    /// A bit for each plane that has one.
    pub planes: u8,
    numbers: [u16; MAX_PLANES],
}

impl Blocks {
    pub fn new(planes: u8, numbers: [u16; MAX_PLANES]) -> Self {
        Self { planes, numbers }
    }

    pub fn get(&self, plane: u8) -> Option<u16> {
        (self.planes >> plane & 1 == 1).then(|| self.numbers[usize::from(plane)])
    }

    pub fn only_plane(&self) -> Option<u8> {
        self.planes.is_power_of_two().then(|| self.planes.ilog2() as u8)
    }

    /// Where a sequential read goes after these blocks, unless the die ends there. One block is followed by
    /// the next in the order of rows, and several by the next of each plane.
    pub fn following(&self, planes: u8, blocks: u32) -> Option<Self> {
        let mut next = Self::default();
        for plane in each_plane(self.planes) {
            let stride = if self.only_plane().is_some() { 1 } else { u32::from(planes) };
            let number = u32::from(self.numbers[plane]) * u32::from(planes) + plane as u32 + stride;
            let block = Some(number / u32::from(planes)).filter(|&block| block < blocks)?;
            next.insert((number % u32::from(planes)) as u8, block as u16);
        }
        Some(next)
    }

    pub fn insert(&mut self, plane: u8, block: u16) {
        self.planes |= 1 << plane;
        self.numbers[usize::from(plane)] = block;
    }
}

/// A job with its addresses.
#[derive(Clone, Copy, Debug)]
pub(super) enum Work {
    Reset,
    Parameter,
    Register,
    Refuse,
    Read(Blocks, Page),
    CacheRead(Blocks, Page),
    CacheEnd,
    /// One level of a full-sequence program, other than its last.
    Store(Blocks, Page),
    Program {
        blocks: Blocks,
        page: Page,
        cached: bool,
        full_sequence: bool,
    },
    Erase(Blocks, PartialBlock),
    Resume,
}

impl Work {
    pub fn code(&self) -> Job {
        match self {
            Self::Reset => Job::RESET,
            Self::Parameter => Job::PARAMETER,
            Self::Register => Job::REGISTER,
            Self::Refuse => Job::REFUSE,
            Self::Read(..) => Job::READ,
            Self::CacheRead(..) => Job::CACHE_READ,
            Self::CacheEnd => Job::CACHE_END,
            Self::Store(..) => Job::STORE,
            Self::Program { cached: false, .. } => Job::PROGRAM,
            Self::Program { cached: true, .. } => Job::CACHE_PROGRAM,
            Self::Erase(..) => Job::ERASE,
            Self::Resume => Job::RESUME,
        }
    }

    /// Of a write under way, only those in its active planes.
    pub fn blocks(&self) -> Blocks {
        match *self {
            Self::Read(blocks, _)
            | Self::CacheRead(blocks, _)
            | Self::Store(blocks, _)
            | Self::Program { blocks, .. }
            | Self::Erase(blocks, _) => blocks,
            _ => Blocks::default(),
        }
    }

    pub fn page(&self) -> Option<Page> {
        match *self {
            Self::Read(_, page)
            | Self::CacheRead(_, page)
            | Self::Store(_, page)
            | Self::Program { page, .. } => Some(page),
            _ => None,
        }
    }

    /// Takes planes that have passed out of a write.
    pub fn retire(&mut self, planes: u8) {
        if let Self::Program { blocks, .. } | Self::Erase(blocks, _) = self {
            blocks.planes &= !planes;
        }
    }

    pub fn is_write(&self) -> bool {
        matches!(self, Self::Program { .. } | Self::Erase(..))
    }

    pub fn can_suspend(&self) -> bool {
        matches!(self, Self::Program { cached: false, .. } | Self::Erase(..))
    }

    /// It stores a level of a full-sequence program other than the first.
    pub fn is_later_level(&self) -> bool {
        matches!(self, Self::Store(_, page) | Self::Program { page, full_sequence: true, .. } if page.level > 0)
    }

    /// The bit lines to be programmed are at 0 V in this phase.
    pub fn drives_bit_lines(&self, phase: Phase) -> bool {
        matches!(self, Self::Program { .. })
            && matches!(
                phase,
                Phase::PRECHARGE | Phase::PASS | Phase::PROGRAM_PULSE | Phase::RESUME | Phase::RESUME_PASS
            )
    }
}
