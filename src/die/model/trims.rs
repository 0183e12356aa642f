//! The trim words, and the geometry that they describe.

use crate::die::onfi::{Trim, trim_words};
use crate::profile::{DieProfile, MAX_BITS, MAX_LAYERS, MAX_PLANES, MAX_STRINGS, SEGMENTS};

const WORDS: usize = 64;
const WORD_BITS: u32 = 24;
const MAX_COLUMN_BITS: u32 = 15;

/// A bit of the `FEATURES` trim.
#[derive(Clone, Copy, Debug)]
pub(super) enum Capability {
    FullSequence,
    Cache,
    Copyback,
    Suspend,
    AnyPageOrder,
    Ddr,
    PartialProgram,
}

/// Sizes are capped at the elaborated die's, so that a wrong word cannot index outside the model.
#[derive(Clone, Debug)]
pub(super) struct Trims([u32; WORDS]);

impl Default for Trims {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl Trims {
    /// The words that a die of this profile is loaded with.
    pub fn of(die: &DieProfile) -> Self {
        let mut trims = Self::default();
        trim_words(die).into_iter().for_each(|(trim, word)| trims.write(trim.0, word));
        trims
    }

    pub fn write(&mut self, address: u8, word: u32) {
        self.0[usize::from(address) % WORDS] = word % (1 << WORD_BITS);
    }

    pub fn word(&self, trim: Trim) -> u32 {
        self.listed(trim, 0)
    }

    /// One word of a list by page level or by partial-block depth.
    pub fn listed(&self, first: Trim, index: u32) -> u32 {
        self.0[(usize::from(first.0) + index as usize) % WORDS]
    }

    pub fn has(&self, capability: Capability) -> bool {
        self.word(Trim::FEATURES) >> capability as u32 & 1 == 1
    }

    pub fn layers(&self) -> u32 {
        self.word(Trim::LAYERS).min(MAX_LAYERS)
    }

    pub fn strings(&self) -> u32 {
        self.word(Trim::STRINGS).min(MAX_STRINGS)
    }

    /// Bits in a cell, and so pages in a word line.
    pub fn levels(&self) -> u32 {
        self.word(Trim::BITS).min(MAX_BITS as u32)
    }

    pub fn pages_per_block(&self) -> u32 {
        self.word(Trim::PAGES).min(self.layers() * self.strings() * self.levels())
    }

    pub fn page_bits(&self) -> u32 {
        self.word(Trim::PAGE_BITS).min(WORD_BITS)
    }

    pub fn plane_bits(&self) -> u32 {
        self.word(Trim::PLANE_BITS).min(MAX_PLANES.ilog2())
    }

    pub fn subpage_bits(&self) -> u32 {
        self.word(Trim::SUBPAGE_BITS).min(SEGMENTS.ilog2())
    }

    pub fn partial_depth(&self) -> u32 {
        self.word(Trim::PARTIAL_DEPTH).min(MAX_LAYERS.ilog2())
    }

    /// Log2 of a page's data bytes.
    pub fn column_bits(&self) -> u32 {
        self.word(Trim::COLUMN_BITS).min(MAX_COLUMN_BITS)
    }

    pub fn data_bytes(&self) -> u32 {
        1 << self.column_bits()
    }

    /// Whether a column lies in the page's data or spare bytes.
    pub fn has_column(&self, column: u16) -> bool {
        u32::from(column) < self.data_bytes() + self.word(Trim::SPARE_BYTES)
    }
}
