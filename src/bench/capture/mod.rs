//! Reads a VCD of ONFI pins, from any simulator or logic analyser, as a stream.

mod header;
mod levels;
mod listing;
mod names;
mod pin_map;
mod role;
mod statements;
mod tokens;
mod wiring;

use std::io::Read;

use vcd::{Command, SimulationCommand};

use crate::base::error::{Error, Result};
use crate::die::protocol::Monitor;
use header::Header;
use levels::Levels;
pub(crate) use listing::{Listing, counted};
pub(crate) use pin_map::PinMap;
use statements::Statements;
pub(crate) use wiring::Wiring;

/// A VCD whose header has been read and whose pins have been found.
pub(crate) struct Capture {
    statements: Statements,
    wiring: Wiring,
    levels: Levels,
    tick_fs: u128,
    time_ps: u64,
}

impl Capture {
    /// `name` is the input's name in errors.
    pub fn new(input: Box<dyn Read>, name: &str, map: &PinMap) -> Result<Self> {
        let mut statements = Statements::new(input, name);
        let header = Header::read(&mut statements, map)?;
        let wiring = Wiring::find(&header, map).map_err(|error| error.at(name))?;
        let levels = Levels::new(&wiring);
        levels.signals().for_each(|code| statements.watch(code));
        Ok(Self { statements, wiring, levels, tick_fs: header.tick_fs, time_ps: 0 })
    }

    pub fn wiring(&self) -> &Wiring {
        &self.wiring
    }

    /// Shows the rest of the file to `monitor`, and calls `after_change` each time that a pin has moved.
    pub fn replay(
        &mut self,
        monitor: &mut Monitor,
        mut after_change: impl FnMut(&mut Monitor) -> Result<()>,
    ) -> Result<()> {
        if !self.wiring.tells_sides_apart() {
            monitor.assume_shared_bus();
        }
        let mut dumping = true;
        while let Some(command) = self.statements.next_change()? {
            match command {
                Command::Timestamp(ticks) => {
                    let time_ps = self.later_time(ticks)?;
                    if time_ps > self.time_ps && self.levels.show(self.time_ps, monitor) {
                        after_change(monitor)?;
                    }
                    self.time_ps = time_ps;
                }
                Command::ChangeScalar(code, value) if dumping => self.levels.set(code, |_| value),
                Command::ChangeVector(code, vector) if dumping => self.levels.set_vector(code, &vector),
                Command::Begin(SimulationCommand::Dumpoff) => {
                    self.levels.show(self.time_ps, monitor);
                    monitor.skip_gap();
                    dumping = false;
                }
                Command::Begin(SimulationCommand::Dumpon) => dumping = true,
                _ => {}
            }
        }
        self.levels.show(self.time_ps, monitor);
        Ok(())
    }

    fn later_time(&self, ticks: u64) -> Result<u64> {
        let time_ps =
            u128::from(ticks).checked_mul(self.tick_fs).and_then(|fs| u64::try_from(fs / 1000).ok());
        let (cause, mend) = match time_ps {
            Some(time_ps) if time_ps >= self.time_ps => return Ok(time_ps),
            Some(_) => ("goes back", "decode one capture at a time, in the order in which it was written"),
            None => ("is past 213 days, the most that 64 bits of picoseconds hold", "check the $timescale"),
        };
        Err(self.statements.locate(Error::input(format!("the time #{ticks} {cause}")).mend(mend)))
    }
}
