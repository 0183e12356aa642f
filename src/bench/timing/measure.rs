//! Fills the timing table: issues each operation at the pins, in lockstep, and counts its cycles.

use std::sync::Mutex;

use super::stopwatch::{Stopwatch, page};
use super::{Burst, BusTimes, BusyTimes, Energies, PlaneExtras, TimingTable};
use crate::base::error::{Error, Result};
use crate::base::units::{Cycles, Nanos};
use crate::bench::dut::{Device, PowerUp};
use crate::bench::{Checked, Host, Lockstep};
use crate::die::PartialBlock;
use crate::die::onfi::Opcode;
use crate::profile::DieProfile;

impl TimingTable {
    /// Measures the die on the RTL. Fails if the RTL and the model disagree on any cycle of it.
    pub fn measure(die: &DieProfile) -> Result<Self> {
        // A process has one RTL, so a table cannot go stale while it lives.
        static MEASURED: Mutex<Vec<(DieProfile, TimingTable)>> = Mutex::new(Vec::new());
        let (device, die) = (Device::chosen()?, hardy(die));
        device.admit(&die)?;
        let known =
            |tables: &[(DieProfile, Self)]| Some(tables.iter().find(|(other, _)| *other == die)?.1.clone());
        if let Some(table) = MEASURED.lock().ok().and_then(|tables| known(&tables)) {
            return Ok(table);
        }
        let table = Self::measure_on(device, &die)?;
        if let Ok(mut tables) = MEASURED.lock() {
            tables.push((die, table.clone()));
        }
        Ok(table)
    }

    pub(crate) fn measure_on(device: &'static Device, die: &DieProfile) -> Result<Self> {
        measure(Lockstep::on(device, &hardy(die), &PowerUp::default(), None)).map_err(|failure| {
            let retimed =
                if device.origin.is_some() { "; for a retimed die, add --level contract" } else { "" };
            Error::check(format!("the die's timing cannot be measured: {failure}")).mend(format!(
                "`wordline verify` with the same die finds the fault, and writes its waveform{retimed}"
            ))
        })
    }
}

/// Time does not depend on these, and the measurement must not wear the die out.
fn hardy(die: &DieProfile) -> DieProfile {
    let mut die = die.corrected();
    (die.endurance, die.blocks, die.disturb_tolerance) = (10_000, 1, 250);
    die
}

fn measure(lockstep: Lockstep) -> Checked<TimingTable> {
    let mut watch = Stopwatch::new(Host::new(lockstep)?)?;
    let (mut busy, mut energy) = (BusyTimes::default(), Energies::default());
    pages(&mut watch, &mut busy, &mut energy)?;
    erases(&mut watch, &mut busy, &mut energy)?;
    if watch.die().features.cache {
        watch.host.sense(page(0, 0), 0)?;
        let cycles = watch.host.confirm(Opcode::READ_CACHE_END)?;
        busy.cache_ns = Some(watch.die().nanos(cycles));
    }
    if watch.die().features.suspend {
        suspends(&mut watch, &mut busy)?;
    }
    let energy = watch.die().currents.is_some().then_some(energy);
    let mut table =
        TimingTable { busy, multi_plane_extra: planes(&mut watch)?, bus: bus(&mut watch)?, energy };
    (table.bus.set_features_ns, table.busy.set_features_ns) = watch.set_feature()?;
    watch.host.check_protocol().map(|()| table)
}

/// Reads and every kind of program, on each layer.
fn pages(watch: &mut Stopwatch, busy: &mut BusyTimes, energy: &mut Energies) -> Checked {
    let die = watch.die().clone();
    let firsts = || (0..die.layers).map(|layer| layer * die.pages_per_layer());
    for first in firsts() {
        let (levels, mut programs, mut reads) = (first..first + die.bits_per_cell, Vec::new(), Vec::new());
        let program =
            |number| watch.metered(&mut programs, |ma| ma.program_ma, |watch| watch.program(1, number));
        busy.program_ns.push(levels.clone().map(program).collect::<Checked<_>>()?);
        let read = |number| watch.metered(&mut reads, |ma| ma.read_ma, |watch| watch.read(1, number));
        busy.read_ns.push(levels.map(read).collect::<Checked<_>>()?);
        energy.program_pj.push(programs);
        energy.read_pj.push(reads);
    }
    if die.subpages > 1 {
        watch.erase(1, PartialBlock::WHOLE)?;
        for number in firsts() {
            let program = |watch: &mut Stopwatch| watch.program_subpage(number);
            busy.subpage_program_ns.push(watch.metered(
                &mut energy.subpage_program_pj,
                |ma| ma.program_ma,
                program,
            )?);
        }
    }
    if die.features.fsp {
        watch.erase(1, PartialBlock::WHOLE)?;
        for layer in 0..die.layers {
            let all_levels = |watch: &mut Stopwatch| {
                let (store, program) = watch.program_full_sequence(layer * die.strings)?;
                busy.level_store_ns = Some(store);
                busy.fsp_ns.push(program);
                Ok(store * (die.bits_per_cell - 1).into() + program)
            };
            watch.metered(&mut energy.fsp_pj, |ma| ma.program_ma, all_levels)?;
        }
    }
    Ok(())
}

fn erases(watch: &mut Stopwatch, busy: &mut BusyTimes, energy: &mut Energies) -> Checked {
    for depth in 0..=watch.die().partial_erase_depth {
        let erase = |watch: &mut Stopwatch| watch.erase(1, PartialBlock(1 << depth));
        busy.erase_ns.push(watch.metered(&mut energy.erase_pj, |ma| ma.erase_ma, erase)?);
    }
    Ok(())
}

fn suspends(watch: &mut Stopwatch, busy: &mut BusyTimes) -> Checked {
    watch.load_page(0, 0)?;
    let (_, program) = watch.suspended(Opcode::PROGRAM_CONFIRM)?;
    watch.host.open_erase(page(0, 0), PartialBlock::WHOLE)?;
    let (suspend, erase) = watch.suspended(Opcode::ERASE_CONFIRM)?;
    busy.suspend_ns = Some(suspend);
    watch.load_page(0, 0)?;
    busy.program_suspend_lead_ns = Nanos(watch.suspended_at_once()?.0.saturating_sub(suspend.0));
    watch.erase(1, PartialBlock::WHOLE)?;
    busy.program_resume_ns = Some(Nanos(program.0.saturating_sub(busy.program_ns[0][0].0)));
    busy.erase_resume_ns = Some(Nanos(erase.0.saturating_sub(busy.erase_ns[0].0)));
    Ok(())
}

fn planes(watch: &mut Stopwatch) -> Checked<PlaneExtras> {
    let mut extras = PlaneExtras::default();
    for planes in 1..=watch.die().planes {
        extras.program_ns.push(watch.program(planes, 0)?);
        extras.read_ns.push(watch.read(planes, 0)?);
        extras.erase_ns.push(watch.erase(planes, PartialBlock::WHOLE)?);
    }
    for times in [&mut extras.program_ns, &mut extras.read_ns, &mut extras.erase_ns] {
        let one_plane = times[0];
        times.iter_mut().for_each(|time| *time = Nanos(time.0.saturating_sub(one_plane.0)));
    }
    Ok(extras)
}

fn bus(watch: &mut Stopwatch) -> Checked<BusTimes> {
    let die = watch.die().clone();
    let erase_command = |watch: &mut Stopwatch, part| {
        let cycles = watch.until_busy(Opcode::ERASE_CONFIRM, |host| host.open_erase(page(0, 0), part))?;
        Checked::Ok(die.nanos(cycles))
    };
    let data_in = burst(watch, |watch, bytes| {
        watch.erase(1, PartialBlock::WHOLE)?;
        watch.until_busy(Opcode::PROGRAM_CONFIRM, |host| {
            host.open(Opcode::PROGRAM, page(0, 0), 0)?;
            host.write(&vec![0x5A; bytes])
        })
    })?;
    let read_command =
        watch.until_busy(Opcode::READ_CONFIRM, |host| host.open(Opcode::READ, page(0, 0), 0))?;
    let data_out = burst(watch, |watch, bytes| {
        watch.host.sense(page(0, 0), 0)?;
        watch.on_bus(|host| host.read(bytes).map(drop))
    })?;
    let selected_bytes = watch.on_bus(|host| {
        host.open(Opcode::READ_PLANE, page(0, 0), 0)?;
        host.command(Opcode::COLUMN_CONFIRM)?;
        host.read(2).map(drop)
    })?;
    Ok(BusTimes {
        read_command_ns: die.nanos(read_command),
        select_plane_ns: Nanos(die.nanos(selected_bytes).0.saturating_sub(data_out.time(2).0)),
        data_out,
        data_in,
        erase_command_ns: erase_command(watch, PartialBlock::WHOLE)?,
        partial_erase_command_ns: erase_command(watch, PartialBlock(2))?,
        status_ns: die.nanos(watch.on_bus(|host| host.status().map(drop))?),
        command_ns: die.nanos(watch.on_bus(|host| host.command(Opcode::LEVEL_1))?),
        ..BusTimes::default()
    })
}

/// Fits a step's time from two sizes of it.
fn burst(watch: &mut Stopwatch, step: impl Fn(&mut Stopwatch, usize) -> Checked<Cycles>) -> Checked<Burst> {
    const BYTES: u64 = 128;
    let clock_ps = u64::from(watch.die().clock_ps);
    let (short, long) =
        (step(watch, BYTES as usize)?.0 * clock_ps, step(watch, 2 * BYTES as usize)?.0 * clock_ps);
    let byte_ps = long.saturating_sub(short) / BYTES;
    Ok(Burst { fixed_ps: short.saturating_sub(byte_ps * BYTES), byte_ps })
}
