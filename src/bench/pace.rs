//! How fast the host may drive the pins.

use crate::base::units::Nanos;
use crate::die::onfi::{COLUMN_SETUP_NS, PinTiming, WRITE_PROTECT_SETUP_NS};
use crate::profile::DieProfile;

/// One timing mode's limits, in whole cycles.
#[derive(Clone, Copy)]
pub struct Pace {
    pub write_low: u64,
    pub write_high: u64,
    pub write_cycle: u64,
    pub read_low: u64,
    pub read_high: u64,
    /// From RE# falling to the sample.
    pub read_access: u64,
    pub select: u64,
    pub deselect: u64,
    /// From CLE and ALE falling to RE# falling.
    pub latch_to_read: u64,
    pub address_to_data: u64,
    pub column_to_data: u64,
    pub write_to_busy: u64,
    pub write_to_read: u64,
    pub ready_to_read: u64,
    pub read_to_write: u64,
    pub protect_to_write: u64,
}

impl Pace {
    pub fn new(die: &DieProfile, mode: u8) -> Self {
        let t = PinTiming::of_mode(mode);
        let cycles = |ns: u32| die.cycles(Nanos(ns.into())).0;
        let (write_low, read_low) = (cycles(t.wp.max(t.cls).max(t.ds)), cycles(t.wp));
        Self {
            write_low,
            write_high: cycles(t.wh.max(t.clh).max(t.dh)).max(cycles(t.wc).saturating_sub(write_low)).max(2),
            write_cycle: cycles(t.wc),
            read_low,
            read_high: cycles(t.wh).max(cycles(t.rc).saturating_sub(read_low)),
            read_access: u64::from(t.rea * 1000 / die.clock_ps),
            select: cycles(t.cs),
            deselect: cycles(t.ceh),
            latch_to_read: cycles(t.clr.max(t.ar)),
            address_to_data: cycles(t.adl),
            column_to_data: cycles(COLUMN_SETUP_NS),
            write_to_busy: cycles(t.wb),
            write_to_read: cycles(t.whr),
            ready_to_read: cycles(t.rr),
            read_to_write: cycles(t.rhw),
            protect_to_write: cycles(WRITE_PROTECT_SETUP_NS),
        }
    }
}
