//! Data out: the byte on DQ, its strobe, and how long they stay driven.

use super::command::CommandDecoder;
use super::identification;
use super::sbpi::PageBuffer;
use super::trims::Trims;
use crate::die::onfi::Trim;
use crate::die::signals::{ArrayResponse, BusEvent, Outputs, Source};

pub(super) fn is_asked_for(event: BusEvent, burst: bool) -> bool {
    event == BusEvent::READ_FALL || (burst && event == BusEvent::READ_RISE)
}

/// The byte at the decoder's column, unless it has no source.
pub(super) fn source_byte(
    decoder: &CommandDecoder,
    buffer: &PageBuffer,
    array: &ArrayResponse,
    trims: &Trims,
) -> Option<u8> {
    let column = decoder.cursor.column;
    let repeating = |bytes: &[u8]| bytes[usize::from(column) % bytes.len()];
    Some(match decoder.source {
        Source::NONE => return None,
        Source::PAGE if trims.has_column(column) => {
            buffer.byte(decoder.cursor, trims).unwrap_or(array.latch_data)
        }
        Source::PAGE => 0xFF,
        Source::ID => repeating(&identification::id(trims)),
        Source::ONFI => repeating(identification::SIGNATURE),
        Source::UNIQUE_ID => repeating(&identification::unique_id(trims)),
        Source::PARAMETER => identification::parameter_byte(column, trims),
        Source::FEATURES if column == 0 => decoder.features.byte(),
        _ => 0,
    })
}

#[derive(Clone, Debug, Default)]
pub(super) struct DataOut {
    dq: u8,
    dqs: bool,
    /// Cycles for which DQ stays driven.
    hold: u32,
}

impl DataOut {
    pub fn put(&mut self, byte: u8, burst: bool, trims: &Trims) {
        *self = Self { dq: byte, dqs: self.dqs ^ burst, hold: trims.word(Trim::OUTPUT_HOLD) };
    }

    /// Spends one cycle of the hold.
    pub fn let_go(&mut self) {
        self.hold = self.hold.saturating_sub(1);
    }

    pub fn drive(&self, outputs: &mut Outputs, burst: bool) {
        (outputs.dq, outputs.dqs) = (self.dq, self.dqs);
        outputs.dq_oe = self.hold != 0;
        outputs.dqs_oe = outputs.dq_oe && burst;
    }
}
