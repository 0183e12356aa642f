//! The address decoder: gathers address cycles, and finds what they name in the die.

use std::ops::Range;

use super::trims::Trims;
use crate::die::onfi::Trim;
use crate::die::signals::DecoderState;

pub(super) const COLUMN_CYCLES: u8 = 2;
pub(super) const ROW_CYCLES: u8 = 3;
pub(super) const FULL_CYCLES: u8 = COLUMN_CYCLES + ROW_CYCLES;
const MOST_COUNTED: u8 = 7;

/// The address cycles of the sequence under way.
#[derive(Clone, Debug, Default)]
pub(super) struct Address {
    /// C, R and the partial-block index.
    bytes: [u8; 6],
    /// Cycles since the last command.
    pub cycles: u8,
}

impl Address {
    pub fn take(&mut self, byte: u8, state: DecoderState) {
        let fields = match state {
            DecoderState::READ_ADDRESS | DecoderState::READ_PLANE | DecoderState::PROGRAM_ADDRESS => 0..5,
            DecoderState::READ_COLUMN | DecoderState::WRITE_COLUMN => 0..2,
            DecoderState::STATUS_ADDRESS => 2..5,
            DecoderState::ERASE_ADDRESS => 2..6,
            _ => 0..0,
        };
        if let Some(field) = self.bytes[fields].get_mut(usize::from(self.cycles)) {
            *field = byte;
        }
        self.cycles = (self.cycles + 1).min(MOST_COUNTED);
    }

    pub fn column(&self) -> u16 {
        u16::from_le_bytes([self.bytes[0], self.bytes[1]])
    }

    fn row(&self) -> u32 {
        u32::from_le_bytes([self.bytes[2], self.bytes[3], self.bytes[4], 0])
    }

    pub fn plane(&self, trims: &Trims) -> u8 {
        ((self.row() >> trims.page_bits()) % (1 << trims.plane_bits())) as u8
    }

    /// C, in R's plane.
    pub fn cursor(&self, trims: &Trims) -> Cursor {
        Cursor { column: self.column(), plane: self.plane(trims) }
    }

    /// R's block within its plane, if the die has it.
    pub fn block(&self, trims: &Trims) -> Option<u16> {
        let block = self.row() >> trims.page_bits() >> trims.plane_bits();
        u16::try_from(block).ok().filter(|_| block < trims.word(Trim::BLOCKS))
    }

    /// R's page, if the die has it. After a level prefix, R names a word line.
    pub fn page(&self, prefix: Option<u32>, trims: &Trims) -> Option<Page> {
        let field = self.row() % (1 << trims.page_bits());
        match prefix {
            None => Page::numbered(field, trims),
            Some(level) if level < trims.levels() => Page::numbered(field * trims.levels() + level, trims),
            Some(_) => None,
        }
    }

    /// What an erase's cycles name, if the die has it.
    pub fn partial_block(&self, trims: &Trims) -> Option<PartialBlock> {
        let index = match self.cycles.checked_sub(ROW_CYCLES)? {
            0 => 1,
            1 if trims.partial_depth() > 0 => self.bytes[5],
            _ => return None,
        };
        (index.checked_ilog2()? <= trims.partial_depth()).then_some(PartialBlock(index))
    }
}

/// Where the next data byte goes, or comes from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    pub column: u16,
    pub plane: u8,
}

impl Cursor {
    pub fn advance(&mut self) {
        self.column = self.column.saturating_add(1);
    }
}

/// A page that the die's blocks have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Page {
    number: u32,
    pub layer: u32,
    pub string: u32,
    pub level: u32,
}

impl Page {
    fn numbered(number: u32, trims: &Trims) -> Option<Self> {
        (number < trims.pages_per_block()).then(|| {
            let word_line = number / trims.levels();
            let (layer, string) = (word_line / trims.strings(), word_line % trims.strings());
            Self { number, layer, string, level: number % trims.levels() }
        })
    }

    /// The page at a place that the die has.
    pub fn at(layer: u32, string: u32, level: u32, trims: &Trims) -> Self {
        Self { number: (layer * trims.strings() + string) * trims.levels() + level, layer, string, level }
    }

    pub fn first(trims: &Trims) -> Option<Self> {
        Self::numbered(0, trims)
    }

    pub fn next(self, trims: &Trims) -> Option<Self> {
        Self::numbered(self.number + 1, trims)
    }

    pub fn is_last_level(self, trims: &Trims) -> bool {
        self.level + 1 == trims.levels()
    }
}

/// A partial-block index that the die has: 1 is the block, and the halves of `n` are `2n` and `2n + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PartialBlock(pub u8);

impl PartialBlock {
    pub fn depth(self) -> u32 {
        self.0.ilog2()
    }

    pub fn layers(self, trims: &Trims) -> Range<u32> {
        let size = trims.layers() >> self.depth();
        let place = u32::from(self.0) - (1 << self.depth());
        place * size..(place + 1) * size
    }
}
