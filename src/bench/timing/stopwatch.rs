//! Times single operations at the pins, and checks that each did its work.

use super::energy::picojoules;
use crate::base::units::{Cycles, Nanos};
use crate::bench::{Checked, Host};
use crate::die::PartialBlock;
use crate::die::onfi::{Opcode, PageAddress, feature};
use crate::profile::{Currents, DieProfile};

const DATA: [u8; 2] = [0x00, 0xA5];

/// A page of block 0, which is the only one that the measurement uses.
pub fn page(plane: u32, page: u32) -> PageAddress {
    PageAddress { plane, block: 0, page }
}

pub struct Stopwatch {
    pub host: Host,
}

impl Stopwatch {
    pub fn new(mut host: Host) -> Checked<Self> {
        host.start().map(|()| Self { host })
    }

    pub fn die(&self) -> &DieProfile {
        self.host.die()
    }

    /// Gives the busy time of `operation`, and adds its energy to `energies`.
    pub fn metered(
        &mut self,
        energies: &mut Vec<u64>,
        usual_ma: fn(&Currents) -> f64,
        operation: impl FnOnce(&mut Self) -> Checked<Nanos>,
    ) -> Checked<Nanos> {
        self.host.lockstep().phase_cycles.fill(0);
        let busy = operation(self)?;
        let phases = self.host.lockstep().phase_cycles;
        energies.push(picojoules(self.die(), usual_ma, busy, &phases));
        Ok(busy)
    }

    /// The time of a set features on the bus, and its busy time.
    pub fn set_feature(&mut self) -> Checked<(Nanos, Nanos)> {
        self.host.release_bus()?;
        let start = self.host.lockstep().cycle();
        let busy = self.host.set_feature(feature::READ_RETRY, 0)?;
        let on_bus = Cycles(self.host.lockstep().busy_edges()[0].0.saturating_sub(start.0));
        Ok((self.die().nanos(on_bus), self.die().nanos(busy)))
    }

    /// Opens each of the first `planes` planes, queues all but the last, and gives the busy time.
    fn on_planes(
        &mut self,
        planes: u32,
        [queue, confirm]: [Opcode; 2],
        open: impl Fn(&mut Self, u32) -> Checked,
    ) -> Checked<Nanos> {
        for plane in 0..planes {
            open(self, plane)?;
            self.host.command(if plane + 1 < planes { queue } else { confirm })?;
        }
        let busy = self.host.wait()?;
        Ok(self.die().nanos(busy))
    }

    fn passed(&mut self, busy: Nanos) -> Checked<Nanos> {
        if self.host.status()?.fail() { Err(self.host.unexpected("the status shows FAIL")) } else { Ok(busy) }
    }

    /// `80h`, and a little data for every subpage, which makes the program a whole page's.
    pub fn load_page(&mut self, plane: u32, number: u32) -> Checked {
        self.host.open(Opcode::PROGRAM, page(plane, number), 0)?;
        self.host.write(&DATA)?;
        for subpage in 1..self.die().subpages {
            self.host.change_write_column((subpage * self.die().page_bytes / self.die().subpages) as u16)?;
            self.host.write(&DATA)?;
        }
        Ok(())
    }

    pub fn program(&mut self, planes: u32, number: u32) -> Checked<Nanos> {
        let opcodes = [Opcode::PROGRAM_QUEUE, Opcode::PROGRAM_CONFIRM];
        let busy = self.on_planes(planes, opcodes, |watch, plane| watch.load_page(plane, number))?;
        self.passed(busy)
    }

    pub fn program_subpage(&mut self, number: u32) -> Checked<Nanos> {
        let busy = self.host.program(page(0, number), 0, &DATA)?;
        self.passed(self.die().nanos(busy))
    }

    /// The busy times of an earlier level and of the last.
    pub fn program_full_sequence(&mut self, word_line: u32) -> Checked<(Nanos, Nanos)> {
        let (levels, mut busy) = (self.die().bits_per_cell as u8, [Cycles(0); 2]);
        for level in 1..=levels {
            self.host.command(Opcode(level))?;
            self.load_page(0, word_line)?;
            let confirm = if level < levels { Opcode::PROGRAM_LEVEL } else { Opcode::PROGRAM_CONFIRM };
            busy[usize::from(level == levels)] = self.host.confirm(confirm)?;
        }
        let [store, program] = busy.map(|cycles| self.die().nanos(cycles));
        Ok((store, self.passed(program)?))
    }

    /// Reads back what [`Self::program`] wrote.
    pub fn read(&mut self, planes: u32, number: u32) -> Checked<Nanos> {
        let opcodes = [Opcode::READ_QUEUE, Opcode::READ_CONFIRM];
        let busy = self.on_planes(planes, opcodes, |watch, plane| {
            watch.host.open(Opcode::READ, page(plane, number), 0)
        })?;
        if self.host.read(DATA.len())? != DATA.map(Some) {
            return Err(self.host.unexpected(format!("page {number} does not read back")));
        }
        Ok(busy)
    }

    pub fn erase(&mut self, planes: u32, part: PartialBlock) -> Checked<Nanos> {
        let opcodes = [Opcode::ERASE_QUEUE, Opcode::ERASE_CONFIRM];
        let busy =
            self.on_planes(planes, opcodes, |watch, plane| watch.host.open_erase(page(plane, 0), part))?;
        self.passed(busy)
    }

    /// Confirms a write, suspends it and resumes it. Gives the time from `B0h` to ready, and the write's
    /// busy time on both sides of that. A write that ends before `B0h` can reach it gives 0 and its own time.
    pub fn suspended(&mut self, confirm: Opcode) -> Checked<(Nanos, Nanos)> {
        self.host.command(confirm)?;
        self.host.wait_for("the write never starts", |outputs| outputs.bias.plane_select != 0)?;
        self.host.command(Opcode::SUSPEND)?;
        let asked = self.host.lockstep().cycle();
        let before = self.host.wait()?;
        let suspend = self.host.lockstep().cycle() - asked;
        let after = self.host.confirm(Opcode::RESUME)?;
        let write = self.passed(self.die().nanos(before - suspend + after))?;
        Ok((self.die().nanos(suspend), write))
    }

    /// Confirms a program with `B0h` right behind it, and gives how long the die is busy before it is suspended.
    pub fn suspended_at_once(&mut self) -> Checked<Nanos> {
        self.host.command(Opcode::PROGRAM_CONFIRM)?;
        let busy = self.host.confirm(Opcode::SUSPEND)?;
        self.host.confirm(Opcode::RESUME)?;
        self.passed(self.die().nanos(busy))
    }

    /// From the first cycle of `open` until `confirm` makes R/B# fall.
    pub fn until_busy(
        &mut self,
        confirm: Opcode,
        open: impl FnOnce(&mut Host) -> Checked,
    ) -> Checked<Cycles> {
        self.host.release_bus()?;
        let start = self.host.lockstep().cycle();
        open(&mut self.host)?;
        if self.host.confirm(confirm)? == Cycles(0) {
            return Err(self.host.unexpected(format!("R/B# does not fall after {confirm:?}")));
        }
        Ok(self.host.lockstep().busy_edges()[0] - start)
    }

    /// From now until the bus is free again after `step`.
    pub fn on_bus(&mut self, step: impl FnOnce(&mut Host) -> Checked) -> Checked<Cycles> {
        self.host.release_bus()?;
        let start = self.host.lockstep().cycle();
        step(&mut self.host)?;
        self.host.release_bus()?;
        Ok(self.host.lockstep().cycle() - start)
    }
}
