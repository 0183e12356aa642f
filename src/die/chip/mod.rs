//! The die as a chip: the model, its array and the pin checker behind ordinary ONFI pins.
//!
//! It needs no clock and no trim. Tell it each change of the host's pins with [`Chip::drive`], and call that again at
//! [`Chip::next_wake`]. `docs/chip.md` describes it, with its C, SystemVerilog and Python faces.
//!
//! ```
//! use wordline::chip::{Chip, HostPins as Pins};
//!
//! let mut chip = Chip::new(&wordline::profile::DieProfile::load("onfi-slc", &[])?, 1)?;
//! let reset = Pins::RE_N | Pins::WP_N | Pins::CLE | 0xFF;
//! for (time_ps, levels) in [(0, reset | Pins::WE_N), (100_000, reset), (200_000, reset | Pins::WE_N)] {
//!     chip.drive(time_ps, Pins::known(levels));
//! }
//! let mut busy = Vec::new();
//! while let Some(time_ps) = chip.next_wake() {
//!     busy.push(!chip.wake(time_ps).rb_n);
//! }
//! assert_eq!(busy, [true, false]);
//! # Ok::<(), wordline::error::Error>(())
//! ```

mod back_door;
mod image;
mod lun;
mod pads;
mod pins;
mod router;
#[cfg(test)]
mod tests;

pub use pins::{ChipPins, HostPins};

use crate::base::error::{Error, Result};
use crate::die::onfi::{COLUMN_SETUP_NS, PinTiming, WRITE_PROTECT_SETUP_NS, parameter_crc};
use crate::die::protocol::{Monitor, Part, Pins};
pub use crate::die::protocol::{Operation, Rule, Transaction, Violation, ViolationKind};
use crate::profile::DieProfile;
use lun::{Lun, Wires};
use pads::Pads;
use router::{Cycle, Router};

const ROW_BITS: u32 = 24;

/// One, two or four dies behind one CE#.
pub struct Chip {
    luns: Vec<Lun>,
    /// Absent with one LUN, which sees the pins as they are.
    router: Option<Router>,
    pads: Pads,
    monitor: Monitor,
    /// The pins as the checker last saw them. Absent until the host has put its strobes at rest.
    pins: Option<Pins>,
    host: Option<HostPins>,
    /// The last level that the host gave DQS.
    strobe: bool,
    now_ps: u64,
}

impl Chip {
    /// An erased chip that has just been powered on, at time 0.
    pub fn new(die: &DieProfile, luns: u32) -> Result<Self> {
        let mut part = Part::of_die(die);
        part.luns = luns;
        if ![1, 2, 4].contains(&luns) {
            return Err(Error::input(format!("a chip cannot have {luns} LUNs")).mend("give 1, 2 or 4"));
        }
        if part.lun_shift() + luns.ilog2() > ROW_BITS {
            let cause = format!("three row cycles cannot address {luns} LUNs of this die");
            return Err(Error::input(cause).mend("give it fewer blocks, with the setting die.blocks=N"));
        }
        let mut luns: Vec<Lun> = (0..luns).map(|number| Lun::new(die, number)).collect();
        if part.luns > 1 {
            // A die knows nothing of the others in its package.
            let mut page = luns[0].parameter_page();
            (page[6], page[100]) = (page[6] | 0x02, part.luns as u8);
            let crc = parameter_crc(&page[..254]);
            page[254..].copy_from_slice(&crc.to_le_bytes());
            luns[0].package_page = Some(Box::new(page));
        }
        Ok(Self {
            luns,
            router: (part.luns > 1).then(|| Router::new(&part)),
            pads: Pads::new(),
            monitor: Monitor::for_part(part),
            pins: None,
            host: None,
            strobe: false,
            now_ps: 0,
        })
    }

    /// The profile of each LUN.
    pub fn die(&self) -> &DieProfile {
        &self.luns[0].die
    }

    /// How many LUNs it has.
    pub fn luns(&self) -> u32 {
        self.luns.len() as u32
    }

    /// Takes the host's pins from `time_ps` on, and gives the chip's. Time does not go back.
    ///
    /// `host` may be the bus itself, with the chip's own outputs on it. It takes no notice of the host until
    /// WE# and RE# have both been high, so whatever the pins do before the host's reset is harmless.
    #[inline]
    pub fn drive(&mut self, time_ps: u64, host: HostPins) -> ChipPins {
        let driven = self.pads.pins();
        self.wake(time_ps);
        let host = host.without(driven, self.host);
        if self.host != Some(host) {
            self.take(host);
        }
        self.pads.pins()
    }

    /// Lets time pass with the host's pins as they are, and gives the chip's.
    #[inline]
    pub fn wake(&mut self, time_ps: u64) -> ChipPins {
        self.now_ps = self.now_ps.max(time_ps);
        for lun in &mut self.luns {
            lun.run_to(self.now_ps, &mut self.pads);
        }
        while let Some(change_ps) = self.pads.next_change().filter(|&due| due <= self.now_ps) {
            let ChipPins { dq, dqs, rb_n } = self.pads.change(change_ps);
            if let Some(pins) = &mut self.pins {
                (pins.dq_out, pins.dqs_out, pins.rb_n) = (dq, dqs, rb_n);
                self.monitor.observe(change_ps, pins);
            }
        }
        self.pads.pins()
    }

    /// When the chip's pins may next change, if the host's do not.
    #[inline]
    pub fn next_wake(&self) -> Option<u64> {
        let due = self
            .luns
            .iter()
            .map(|lun| lun.next_wake(&self.pads))
            .fold(self.pads.next_change().unwrap_or(u64::MAX), u64::min);
        (due != u64::MAX).then(|| due.max(self.now_ps + 1))
    }

    /// Cuts the power now, whatever the chip is doing, and brings it back. It then wants a reset.
    pub fn power_cycle(&mut self, time_ps: u64) {
        self.wake(time_ps);
        self.luns.iter_mut().for_each(Lun::power_cycle);
        self.router = self.router.take().map(|_| Router::new(self.monitor.part()));
        self.monitor.power_cycle();
        (self.pads, self.pins, self.strobe) = (Pads::new(), None, false);
        if let Some(host) = self.host.take() {
            self.take(host);
        }
    }

    /// Whether [`Self::take_violations`] may have any.
    #[inline]
    pub fn has_violations(&self) -> bool {
        self.monitor.has_new_violations()
    }

    /// The rules that the host has broken since the last call. A rule is given once in a transaction.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        let mut violations = self.monitor.take_new_violations();
        // The chip keeps its own limits, unless the host's faults leave it no way to.
        violations.retain(|violation| violation.kind != ViolationKind::DieTiming);
        violations
    }

    /// Whether [`Self::take_transactions`] has any.
    #[inline]
    pub fn has_transactions(&self) -> bool {
        self.monitor.has_transactions()
    }

    /// The transactions that have ended since the last call. One ends when the next begins. The last thousand are kept.
    pub fn take_transactions(&mut self) -> Vec<Transaction> {
        self.monitor.take_transactions()
    }

    /// Ends the last transaction, so that it can be taken.
    pub fn finish(&mut self) {
        self.monitor.finish();
        if let Some(pins) = &self.pins {
            self.monitor.observe(self.now_ps, pins);
        }
    }

    #[inline]
    fn take(&mut self, host: HostPins) {
        let before = self.host.replace(host);
        let (now, old) = (self.now_ps, self.pins.unwrap_or(Pins::IDLE));
        let new = host.over(old);
        if self.pins.is_none() && !host.is_at_rest() {
            return;
        }
        self.pins = Some(new);
        self.monitor.observe(now, &new);
        if let Some(pin) = before.filter(|_| !old.ce_n).and_then(|before| host.unknown_control(before)) {
            self.monitor.unknown_level(now, pin);
        }
        self.pads.host_changed(now, &old, &new, &self.luns);

        self.strobe = new.dqs_in.unwrap_or(self.strobe);
        let wires = Wires::of(&new, self.strobe);
        if old.dqs_in.is_none() && new.dqs_in.is_some() {
            self.luns.iter_mut().for_each(|lun| lun.strobe_appeared(now, self.strobe, &mut self.pads));
        }
        let Self { luns, pads, router: Some(router), .. } = self else {
            return self.luns[0].set(now, wires, &mut self.pads);
        };
        let mut deliver = |selected: u8, cycle: Cycle| {
            let chosen = luns.iter_mut().filter(|lun| selected >> lun.number & 1 == 1);
            chosen.for_each(|lun| lun.latch(cycle, pads));
        };
        if new.we_n && !old.we_n && !old.ce_n {
            router.route(
                Cycle { time_ps: now, cle: old.cle, ale: old.ale, byte: old.dq_in.unwrap_or(0) },
                &mut deliver,
            );
        } else if new.is_for_data() && (new.re_n, new.dqs_in) != (old.re_n, old.dqs_in) {
            router.flush(&mut deliver);
        }
        for lun in luns {
            lun.set(now, router.gate(lun.number, wires), pads);
        }
    }
}

/// A violation or a transaction as one line of a log.
pub fn log_line(time_ps: u64, event: impl std::fmt::Display) -> String {
    format!("{}.{:03} ns  {event}", time_ps / 1000, time_ps % 1000)
}

/// The limits in nanoseconds that a host needs to drive the chip in an SDR timing mode, by their names.
pub fn sdr_limits(mode: u8) -> Result<Vec<(&'static str, u32)>> {
    if mode > 5 {
        return Err(Error::input(format!("there is no SDR timing mode {mode}")).mend("give 0 to 5"));
    }
    let t = PinTiming::of_mode(mode);
    #[rustfmt::skip]
    let limits = [
        ("tWC", t.wc), ("tWP", t.wp), ("tWH", t.wh), ("tRC", t.rc), ("tRP", t.wp), ("tREA", t.rea), ("tCLS", t.cls),
        ("tCLH", t.clh), ("tCS", t.cs), ("tCEH", t.ceh), ("tADL", t.adl), ("tWB", t.wb), ("tWHR", t.whr), ("tRR", t.rr),
        ("tRHW", t.rhw), ("tCCS", COLUMN_SETUP_NS), ("tWW", WRITE_PROTECT_SETUP_NS),
    ];
    Ok(limits.into())
}
