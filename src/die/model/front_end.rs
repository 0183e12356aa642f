//! The front end: turns edges at the pins into bus events.

use crate::die::onfi::Opcode;
use crate::die::signals::{BusEvent, DecoderState, Inputs, Outputs};

/// The pins at one clock edge. Aligned so that two samples compare as one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(8))]
struct Sample {
    ce_n: bool,
    cle: bool,
    ale: bool,
    we_n: bool,
    re_n: bool,
    wp_n: bool,
    dq: u8,
    dqs: bool,
}

impl Sample {
    fn of(inputs: &Inputs) -> Self {
        let &Inputs { ce_n, cle, ale, we_n, re_n, wp_n, dq, dqs, .. } = inputs;
        Self { ce_n, cle, ale, we_n, re_n, wp_n, dq, dqs }
    }

    /// The kind of byte that is on the bus, if the die is selected.
    fn cycle(self) -> Option<BusEvent> {
        match (self.ce_n, self.cle, self.ale) {
            (false, true, false) => Some(BusEvent::COMMAND),
            (false, false, true) => Some(BusEvent::ADDRESS),
            (false, false, false) => Some(BusEvent::DATA),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct FrontEnd {
    last: Sample,
    event: BusEvent,
    byte: u8,
    /// DQS has risen since the bus turned to data, so its next fall is no preamble.
    strobe_rose: bool,
}

impl Default for FrontEnd {
    fn default() -> Self {
        let last = Sample { ce_n: true, we_n: true, re_n: true, ..Sample::default() };
        Self { last, event: BusEvent::NONE, byte: 0, strobe_rose: false }
    }
}

impl FrontEnd {
    /// `die` is the previous cycle's outputs.
    #[inline]
    pub fn sample(&mut self, inputs: &Inputs, die: &Outputs) {
        let (before, now) = (self.last, Sample::of(inputs));
        let for_data = now.cycle() == Some(BusEvent::DATA);
        let strobed = for_data && now.dqs != before.dqs;
        let (carries_byte, readable) = if die.nv_ddr2 {
            // A feature's byte comes twice, and only the first copy counts.
            (now.dqs || (self.strobe_rose && die.decoder_state != DecoderState::SET_DATA), for_data)
        } else {
            (die.ddr, !now.ce_n)
        };
        (self.event, self.byte) = if !before.we_n
            && now.we_n
            && let Some(cycle) = before.cycle().filter(|&cycle| !die.nv_ddr2 || cycle != BusEvent::DATA)
        {
            (cycle, before.dq)
        } else if strobed && carries_byte {
            (BusEvent::DATA, now.dq)
        } else if now.re_n != before.re_n && readable {
            (if now.re_n { BusEvent::READ_RISE } else { BusEvent::READ_FALL }, self.byte)
        } else {
            (BusEvent::NONE, self.byte)
        };
        self.strobe_rose = for_data && (self.strobe_rose || (strobed && now.dqs));
        self.last = now;
    }

    /// No pin has moved since the last sample.
    #[inline]
    pub fn is_still(&self, inputs: &Inputs) -> bool {
        Sample::of(inputs) == self.last
    }

    /// The host has not ended its read: it holds RE# and CE# low, or in NV-DDR2 CE#, CLE and ALE.
    #[inline]
    pub fn is_reading(&self, nv_ddr2: bool) -> bool {
        if nv_ddr2 { self.last.cycle() == Some(BusEvent::DATA) } else { !self.last.re_n && !self.last.ce_n }
    }

    pub fn writable(&self) -> bool {
        self.last.wp_n
    }

    pub fn command(&self) -> Option<Opcode> {
        (self.event == BusEvent::COMMAND).then_some(Opcode(self.byte))
    }

    pub fn drive(&self, outputs: &mut Outputs) {
        outputs.bus_event = self.event;
        outputs.latches.bus_byte = self.byte;
        outputs.writable = self.writable();
    }
}
