//! The front end: turns edges at the pins into bus events.

use crate::die::onfi::Opcode;
use crate::die::signals::{BusEvent, Inputs, Outputs};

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
}

impl Default for FrontEnd {
    fn default() -> Self {
        let last = Sample { ce_n: true, we_n: true, re_n: true, ..Sample::default() };
        Self { last, event: BusEvent::NONE, byte: 0 }
    }
}

impl FrontEnd {
    #[inline]
    pub fn sample(&mut self, inputs: &Inputs, ddr: bool) {
        let (before, now) = (self.last, Sample::of(inputs));
        (self.event, self.byte) = if !before.we_n
            && now.we_n
            && let Some(cycle) = before.cycle()
        {
            (cycle, before.dq)
        } else if ddr && now.dqs != before.dqs && now.cycle() == Some(BusEvent::DATA) {
            (BusEvent::DATA, now.dq)
        } else if now.re_n != before.re_n && !now.ce_n {
            (if now.re_n { BusEvent::READ_RISE } else { BusEvent::READ_FALL }, self.byte)
        } else {
            (BusEvent::NONE, self.byte)
        };
        self.last = now;
    }

    /// No pin has moved since the last sample.
    #[inline]
    pub fn is_still(&self, inputs: &Inputs) -> bool {
        Sample::of(inputs) == self.last
    }

    /// The host holds RE# and CE# low.
    pub fn is_reading(&self) -> bool {
        !self.last.re_n && !self.last.ce_n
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
