//! Checks the channel time of each step. The replay sends short tags in place of data, so the first step of each
//! shape is done once more on a spare die, with all its bytes, and timed at the pins.

use rustc_hash::FxHashMap;

use super::replay::name_of;
use crate::base::error::Result;
use crate::base::units::{Cycles, Nanos};
use crate::bench::{Checked, Host, Lockstep};
use crate::die::PartialBlock;
use crate::die::onfi::{Opcode, PageAddress};
use crate::drive::check::{Access, Execution, Step};
use crate::drive::config::Controller;
use crate::drive::media::DieKind;

/// All that a step's bus time depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Form {
    verb: Verb,
    planes: u32,
    levels: u32,
    bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Verb {
    Read,
    Program,
    CopyOut,
    CopyIn,
    Erase { partial: bool },
}

pub struct BusCheck {
    host: Host,
    slices: usize,
    slice_bytes: usize,
    polls: u32,
    /// A command that queues a plane is charged as one that makes the die busy, which differs by less than this.
    slack: Nanos,
    measured: FxHashMap<Form, Nanos>,
}

fn first_page(plane: u32) -> PageAddress {
    PageAddress { plane, block: 0, page: 0 }
}

impl BusCheck {
    pub fn new(kind: &DieKind, controller: &Controller) -> Result<Self> {
        let mut die = kind.profile.corrected();
        (die.endurance, die.blocks) = (10_000, 1);
        let mut host = Host::new(Lockstep::new(&die)?)?;
        host.start()?;
        let page_bytes = if controller.move_spare { die.columns() } else { die.page_bytes };
        Ok(Self {
            host,
            slices: kind.slices(),
            slice_bytes: page_bytes as usize / kind.slices(),
            polls: controller.status_polls,
            slack: kind.timing.bus.command_ns,
            measured: FxHashMap::default(),
        })
    }

    /// Gives the mismatch, if the step has one.
    pub fn check(&mut self, execution: &Execution) -> Checked<Option<String>> {
        let verb = match execution.step {
            Step::Read { copyback, .. } => {
                if copyback {
                    Verb::CopyOut
                } else {
                    Verb::Read
                }
            }
            Step::Program { copyback, .. } => {
                if copyback {
                    Verb::CopyIn
                } else {
                    Verb::Program
                }
            }
            Step::Erase(part) => Verb::Erase { partial: part != PartialBlock::WHOLE },
            Step::Suspend { .. } | Step::Resume | Step::SetRetry(_) => return Ok(None),
        };
        let sizes: Vec<usize> = execution.accesses.iter().map(|access| self.bytes(verb, access)).collect();
        let levels = execution.levels;
        let form = Form { verb, planes: sizes.len() as u32 / levels, levels, bytes: sizes.iter().sum() };
        if !self.measured.contains_key(&form) {
            let cycles = self.measure(form, &sizes)?;
            self.measured.insert(form, self.host.die().nanos(cycles));
        }
        let (taken, charged) = (self.measured[&form].0, execution.bus.0);
        // Each poll's time is rounded to a nanosecond.
        let slack = self.slack.0 * sizes.len() as u64 + u64::from(self.polls);
        Ok((taken.abs_diff(charged) > slack).then(|| {
            format!("{} held the bus for {taken} ns, and {charged} were charged", name_of(execution))
        }))
    }

    fn bytes(&self, verb: Verb, access: &Access) -> usize {
        let moved = || (0..self.slices).filter(|slice| access.slices >> slice & 1 == 1);
        match (verb, moved().min().zip(moved().max())) {
            (Verb::Read, Some((first, last))) => (last + 1 - first) * self.slice_bytes,
            (Verb::Read, None) => self.host.die().spare_bytes as usize,
            (Verb::Program, _) => moved().count() * self.slice_bytes,
            _ => 0,
        }
    }

    fn measure(&mut self, form: Form, sizes: &[usize]) -> Checked<Cycles> {
        let (planes, read) =
            (form.planes, |host: &mut Host, plane| host.open(Opcode::READ, first_page(plane), 0));
        let erase = |host: &mut Host, plane| host.open_erase(first_page(plane), PartialBlock::WHOLE);
        self.until_busy(planes, [Opcode::ERASE_QUEUE, Opcode::ERASE_CONFIRM], erase)?;
        let cycles = match form.verb {
            Verb::Read => {
                self.until_busy(planes, [Opcode::READ_QUEUE, Opcode::READ_CONFIRM], read)?
                    + self.data_out(sizes)?
            }
            Verb::Program => self.data_in(form, sizes[0])?,
            Verb::CopyOut => self.until_busy(1, [Opcode::READ_COPYBACK; 2], read)?,
            Verb::CopyIn => {
                self.until_busy(1, [Opcode::READ_COPYBACK; 2], read)?;
                self.until_busy(1, [Opcode::PROGRAM_CONFIRM; 2], |host, plane| {
                    host.open(Opcode::WRITE_COLUMN, first_page(plane), 0)
                })?
            }
            Verb::Erase { partial } => {
                self.until_busy(planes, [Opcode::ERASE_QUEUE, Opcode::ERASE_CONFIRM], |host, plane| {
                    host.open_erase(first_page(plane), PartialBlock(1 + u8::from(partial)))
                })?
            }
        };
        let polls = self.polls;
        Ok(cycles + self.on_bus(|host| (0..polls).try_for_each(|_| host.status().map(drop)))?)
    }

    /// The last plane's data comes first, with no command.
    fn data_out(&mut self, sizes: &[usize]) -> Checked<Cycles> {
        self.on_bus(|host| {
            for (plane, &bytes) in sizes.iter().enumerate().rev() {
                if plane + 1 < sizes.len() {
                    host.open(Opcode::READ_PLANE, first_page(plane as u32), 0)?;
                    host.command(Opcode::COLUMN_CONFIRM)?;
                }
                host.read(bytes)?;
            }
            Ok(())
        })
    }

    fn data_in(&mut self, form: Form, bytes: usize) -> Checked<Cycles> {
        let (mut cycles, data) = (Cycles(0), vec![0x5A; bytes]);
        for level in 1..=form.levels {
            let confirm = if level < form.levels { Opcode::PROGRAM_LEVEL } else { Opcode::PROGRAM_CONFIRM };
            cycles += self.until_busy(form.planes, [Opcode::PROGRAM_QUEUE, confirm], |host, plane| {
                if form.levels > 1 && plane == 0 {
                    host.command(Opcode(level as u8))?;
                }
                host.open(Opcode::PROGRAM, first_page(plane), 0)?;
                host.write(&data)
            })?;
        }
        Ok(cycles)
    }

    /// Opens each plane, and gives the time until R/B# fell. The die is ready again afterwards.
    fn until_busy(
        &mut self,
        planes: u32,
        [queue, confirm]: [Opcode; 2],
        open: impl Fn(&mut Host, u32) -> Checked,
    ) -> Checked<Cycles> {
        self.host.release_bus()?;
        let start = self.host.lockstep().cycle();
        for plane in 0..planes {
            open(&mut self.host, plane)?;
            self.host.command(if plane + 1 < planes { queue } else { confirm })?;
        }
        self.host.wait()?;
        Ok(Cycles(self.host.lockstep().busy_edges()[0].0.saturating_sub(start.0)))
    }

    fn on_bus(&mut self, step: impl FnOnce(&mut Host) -> Checked) -> Checked<Cycles> {
        self.host.release_bus()?;
        let start = self.host.lockstep().cycle();
        step(&mut self.host)?;
        self.host.release_bus()?;
        Ok(self.host.lockstep().cycle() - start)
    }
}
