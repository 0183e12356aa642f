//! Runs a design in time: its own delays, and a clock if it has one.

use std::path::Path;

use super::{DiePins, HostPins};
use crate::base::error::Result;
use crate::bench::Cause;
use crate::bench::blocks::Reset;
use crate::bench::dut::{Instance, PowerUp, Wiring};
use crate::bench::waves::Waves;
use crate::die::onfi::Opcode;

/// `rst_n_i` is low for this many periods of the clock.
const RESET_CYCLES: u64 = 16;
/// A design that wakes this often in one nanosecond is going nowhere.
const MOST_EVENTS_IN_A_NANOSECOND: u32 = 100_000;

/// The pins of a die, in picoseconds.
pub trait Wire {
    /// Applies the host's pins, and lets time pass up to `until_ps` or to a change of R/B#. Gives the time then.
    fn run(&mut self, pins: &HostPins, until_ps: u64) -> Result<u64, (Cause, u64)>;

    fn pins(&self) -> DiePins;

    /// Whether [`DiePins::dq_oe`] is the die's own.
    fn shows_drive(&self) -> bool;

    /// For the waves: a command, and what the host is doing with it.
    fn show_command(&mut self, _opcode: Opcode, _doing: &str) {}
}

pub struct Verilated {
    dut: Instance<Reset, HostPins, DiePins>,
    shows_drive: bool,
    now_ps: u64,
    clock_ps: u64,
    has_clock: bool,
    pub waves: Option<Waves<DiePins>>,
}

impl Verilated {
    pub fn new(
        wiring: &Wiring<Reset, HostPins, DiePins>,
        clock_ps: u32,
        cover: bool,
        vcd: Option<&Path>,
    ) -> Result<Self> {
        // The cells are the design's own, so no test may take over another's.
        let mut dut = Instance::new(wiring, &PowerUp::default());
        dut.keep_coverage(cover);
        Ok(Self {
            dut,
            shows_drive: wiring.unread & const { DiePins::bit("dq_oe") } == 0,
            now_ps: 0,
            clock_ps: clock_ps.into(),
            has_clock: wiring.has("clk_i"),
            waves: vcd
                .map(|path| Waves::create(path, &wiring.design().hash, false, Vec::new()))
                .transpose()?,
        })
    }

    /// Evaluates at the present time. The host's pins change just after an edge of the clock.
    fn settle(&mut self, pins: &HostPins) -> Result<(), (Cause, u64)> {
        let reset = Reset { rst_n: self.now_ps >= RESET_CYCLES * self.clock_ps };
        self.dut.set_time(self.now_ps);
        let printed = self.dut.apply(self.now_ps % self.clock_ps >= self.clock_ps / 2, &reset, pins);
        if let Some(waves) = &mut self.waves {
            waves.add_dump(&self.dut.dump());
            // A clock that ran through a whole erase would fill the file.
            let outputs = &self.dut.outputs;
            waves.sample(self.now_ps, outputs, outputs, 0, !outputs.rb_n && pins.we_n && pins.re_n);
        }
        printed.then(|| self.dut.take_error()).flatten().map_or(Ok(()), |cause| Err((cause, self.now_ps)))
    }

    fn next_edge_ps(&self) -> u64 {
        let (start, half) = (self.now_ps - self.now_ps % self.clock_ps, self.clock_ps / 2);
        let is_resetting = self.now_ps < RESET_CYCLES * self.clock_ps;
        if !self.has_clock && !is_resetting {
            u64::MAX
        } else {
            start + if self.now_ps < start + half { half } else { self.clock_ps }
        }
    }
}

impl Wire for Verilated {
    fn run(&mut self, pins: &HostPins, until_ps: u64) -> Result<u64, (Cause, u64)> {
        let (was_ready, mut events) = (self.dut.outputs.rb_n, 0);
        self.settle(pins)?;
        while self.dut.outputs.rb_n == was_ready
            && (self.now_ps < until_ps || self.dut.next_event_ps() <= self.now_ps)
        {
            let next = self.dut.next_event_ps().min(self.next_edge_ps()).min(until_ps).max(self.now_ps);
            events = if next / 1000 == self.now_ps / 1000 { events + 1 } else { 0 };
            if events > MOST_EVENTS_IN_A_NANOSECOND {
                return Err((Cause::Hang("the RTL keeps waking, and lets no time pass".into()), self.now_ps));
            }
            self.now_ps = next;
            self.settle(pins)?;
        }
        Ok(self.now_ps)
    }

    fn pins(&self) -> DiePins {
        self.dut.outputs.clone()
    }

    fn shows_drive(&self) -> bool {
        self.shows_drive
    }

    fn show_command(&mut self, opcode: Opcode, doing: &str) {
        self.waves.iter_mut().for_each(|waves| waves.show_command(opcode, doing));
    }
}
