//! The timing table, for people.

use std::fmt::{self, Display, Formatter};

use super::{Burst, TimingTable, joules};
use crate::base::units::Nanos;
use crate::profile::DieProfile;

struct Text<'a>(&'a TimingTable, &'a DieProfile);

impl TimingTable {
    /// A row for each operation of `die`, with the first and the last layer where layers differ.
    pub(crate) fn text<'a>(&'a self, die: &'a DieProfile) -> impl Display {
        Text(self, die)
    }
}

fn row(f: &mut Formatter<'_>, name: impl Display, time: Nanos, remark: impl Display) -> fmt::Result {
    write!(f, "\n{}", format!("  {:<34}{time:>12}  {remark}", name.to_string()).trim_end())
}

fn by_layer(f: &mut Formatter<'_>, name: impl Display, times: &[Nanos]) -> fmt::Result {
    match times {
        [first, .., last] if first != last => {
            row(f, name, *last, format!("last layer; {first} on the first"))
        }
        [time, ..] => row(f, name, *time, ""),
        [] => Ok(()),
    }
}

fn by_level(f: &mut Formatter<'_>, name: &str, times: &[Vec<Nanos>]) -> fmt::Result {
    let level = |level: usize| times.iter().map(|levels| levels[level]).collect::<Vec<_>>();
    if times.iter().all(|levels| levels.iter().all(|time| *time == levels[0])) {
        return by_layer(f, name, &level(0));
    }
    (0..times[0].len())
        .try_for_each(|index| by_layer(f, format!("{name}, level {}", index + 1), &level(index)))
}

impl Text<'_> {
    fn busy(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (busy, extra, die) = (&self.0.busy, &self.0.multi_plane_extra, self.1);
        by_level(f, "read", &busy.read_ns)?;
        by_level(f, "program", &busy.program_ns)?;
        by_layer(f, "subpage program", &busy.subpage_program_ns)?;
        by_layer(
            f,
            format!("full-sequence program, {} pages", die.bits_per_cell * die.planes),
            &busy.fsp_ns,
        )?;
        for (depth, &time) in busy.erase_ns.iter().enumerate() {
            let name = if depth == 0 { "erase" } else { "partial erase" };
            row(f, format!("{name}, {} pages", die.pages_per_block() >> depth), time, "")?;
        }
        for (name, time) in [
            ("each earlier level (1Ah)", busy.level_store_ns),
            ("cache read or program", busy.cache_ns),
            ("copyback, last layer", die.features.copyback.then(|| self.copyback())),
            ("suspend", busy.suspend_ns),
            ("resume of a program adds", busy.program_resume_ns),
            ("resume of an erase adds", busy.erase_resume_ns),
            ("set features", Some(busy.set_features_ns)),
        ] {
            time.map_or(Ok(()), |time| row(f, name, time, ""))?;
        }
        for (name, times) in
            [("read", &extra.read_ns), ("program", &extra.program_ns), ("erase", &extra.erase_ns)]
        {
            if let [_, .., time] = times[..] {
                row(f, format!("multi-plane {name} adds"), time, format!("on {} planes", times.len()))?;
            }
        }
        Ok(())
    }

    fn copyback(&self) -> Nanos {
        let lowest_level = |times: &[Vec<Nanos>]| times.last().map_or(Nanos(0), |levels| levels[0]);
        lowest_level(&self.0.busy.read_ns) + lowest_level(&self.0.busy.program_ns)
    }

    fn bus(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (bus, bytes) = (&self.0.bus, self.1.page_bytes);
        let rate = |burst: Burst| format!("{:.0} MT/s", 1e6 / burst.byte_ps as f64);
        row(f, "read command", bus.read_command_ns, "")?;
        row(f, format!("data out, {bytes} bytes"), bus.data_out.time(bytes), rate(bus.data_out))?;
        row(f, format!("program command and {bytes} bytes"), bus.data_in.time(bytes), rate(bus.data_in))?;
        row(f, "erase command", bus.erase_command_ns, "")?;
        if self.1.partial_erase_depth > 0 {
            row(f, "partial erase command", bus.partial_erase_command_ns, "")?;
        }
        row(f, "change of plane or column", bus.select_plane_ns, "")?;
        row(f, "set features", bus.set_features_ns, "")?;
        row(f, "status", bus.status_ns, "")
    }

    fn energy(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (die, Some(energy), Some(currents)) = (self.1, &self.0.energy, &self.1.currents) else {
            return Ok(());
        };
        let mut rows = vec![
            ("read".into(), energy.read_pj.concat()),
            ("program".into(), energy.program_pj.concat()),
            ("subpage program".into(), energy.subpage_program_pj.clone()),
            (format!("full-sequence program, {} pages", die.bits_per_cell), energy.fsp_pj.clone()),
        ];
        for (depth, &erase) in energy.erase_pj.iter().enumerate() {
            rows.push((format!("erase of {} pages", die.pages_per_block() >> depth), vec![erase]));
        }
        let on_bus = currents.volts * currents.bus_ma * self.0.bus.data_out.time(die.page_bytes).0 as f64;
        rows.push(("a page on the bus".into(), vec![on_bus as u64]));
        write!(f, "\nEnergy of one plane, at {} V", currents.volts)?;
        for (name, all) in rows {
            let Some((least, most)) = all.iter().min().zip(all.iter().max()) else { continue };
            let [least, most] = [least, most].map(|&picojoules| joules(picojoules as f64 * 1e-12));
            write!(f, "\n  {name:<34}{least:>12}")?;
            if most != least {
                write!(f, "  up to {most}, by layer and level")?;
            }
        }
        Ok(())
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("R/B# low")?;
        self.busy(f)?;
        f.write_str("\nOn the bus")?;
        self.bus(f)?;
        self.energy(f)
    }
}
