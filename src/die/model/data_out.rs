//! Data out: the byte on DQ, its strobe, and how long they stay driven.

use super::command::CommandDecoder;
use super::identification;
use super::sbpi::PageBuffer;
use super::trims::Trims;
use crate::die::onfi::Trim;
use crate::die::signals::{ArrayResponse, BusEvent, Outputs, Source};

/// How RE# moves data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strobing {
    /// A byte at each fall.
    Single,
    /// The vendor's mode: a byte at each edge.
    Burst,
    /// NV-DDR2: after a fall as preamble, a byte at each rise and at the fall behind it.
    Pairs { doubled: bool },
}

/// What an edge of RE# asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ask {
    NextByte,
    /// A preamble, or the second copy of a byte.
    StrobeOnly,
}

/// The byte at the decoder's column.
pub(super) fn source_byte(
    decoder: &CommandDecoder,
    buffer: &PageBuffer,
    array: &ArrayResponse,
    trims: &Trims,
) -> u8 {
    let column = decoder.cursor.column;
    let repeating = |bytes: &[u8]| bytes[usize::from(column) % bytes.len()];
    match decoder.source {
        Source::PAGE if trims.has_column(column) => {
            buffer.byte(decoder.cursor, trims).unwrap_or(array.latch_data)
        }
        Source::PAGE => 0xFF,
        Source::ID => repeating(&identification::id(trims)),
        Source::ONFI => repeating(identification::SIGNATURE),
        Source::UNIQUE_ID => repeating(&identification::unique_id(trims)),
        Source::PARAMETER => repeating(&identification::parameter_page(trims)),
        Source::FEATURES if column == 0 => decoder.feature_read,
        _ => 0,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct DataOut {
    dq: u8,
    dqs: bool,
    /// Cycles for which DQ stays driven.
    hold: u32,
    /// An NV-DDR2 burst is under way.
    in_pairs: bool,
    /// Counts the edges of RE# that were answered.
    pub answers: u8,
}

impl DataOut {
    #[inline]
    pub fn ask(&self, event: BusEvent, strobing: Strobing) -> Option<Ask> {
        match (event, strobing) {
            (BusEvent::READ_FALL, Strobing::Pairs { doubled }) if doubled || !(self.in_pairs && self.dqs) => {
                Some(Ask::StrobeOnly)
            }
            (BusEvent::READ_RISE, Strobing::Single) => None,
            (BusEvent::READ_FALL | BusEvent::READ_RISE, _) => Some(Ask::NextByte),
            _ => None,
        }
    }

    /// Answers an edge. Without a byte, DQ keeps its last.
    #[inline]
    pub fn put(&mut self, byte: Option<u8>, event: BusEvent, strobing: Strobing, trims: &Trims) {
        self.in_pairs = matches!(strobing, Strobing::Pairs { .. });
        self.dqs = if self.in_pairs {
            event == BusEvent::READ_RISE
        } else {
            self.dqs ^ (strobing == Strobing::Burst)
        };
        (self.dq, self.hold) = (byte.unwrap_or(self.dq), trims.word(Trim::OUTPUT_HOLD));
        self.answers = self.answers.wrapping_add(1);
    }

    /// Whether the host keeps the outputs as they are. `reading` is the front end's.
    #[inline]
    pub fn is_held(&self, strobing: Strobing, reading: bool) -> bool {
        match strobing {
            Strobing::Single => reading,
            Strobing::Burst => false,
            Strobing::Pairs { .. } => reading && self.in_pairs,
        }
    }

    /// Spends one cycle of the hold.
    pub fn let_go(&mut self) {
        (self.hold, self.in_pairs) = (self.hold.saturating_sub(1), false);
    }

    #[inline]
    pub fn drive(&self, outputs: &mut Outputs, strobing: Strobing) {
        (outputs.dq, outputs.dqs) = (self.dq, self.dqs);
        outputs.dq_oe = self.hold != 0;
        outputs.dqs_oe = outputs.dq_oe && strobing != Strobing::Single;
    }
}
