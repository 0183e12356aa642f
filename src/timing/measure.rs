//! Fills the timing table.

use super::{Burst, BusTimes, BusyTimes, PlaneExtras, TimingTable};
use crate::error::Result;
use crate::profile::DieProfile;
use crate::units::{Cycles, Nanos};

impl TimingTable {
    /// Provisional: sums the profile's phases. The measurement on the RTL replaces this body.
    pub fn measure(die: &DieProfile) -> Result<Self> {
        let p = &die.phases;
        let ns = |value: u32| Nanos(value.into());
        let pick = |list: &[u32], index: u32| list[(index as usize).min(list.len() - 1)];
        let scaled = |layer: u32, time: u32| {
            let distance = f64::from(die.layers - 1 - layer) / f64::from((die.layers - 1).max(1));
            Nanos((f64::from(time) * (1.0 + (die.layer_ratio - 1.0) * distance)) as u64) + ns(p.transfer_ns)
        };
        let ispp = |verify: u32| {
            p.program_check_ns
                + p.program_loops * (p.program_precharge_ns + p.program_pass_ns + p.program_pulse_ns + verify)
        };
        let by_level = |time: &dyn Fn(u32) -> u32| -> Vec<Vec<Nanos>> {
            (0..die.layers).map(|l| (0..die.bits_per_cell).map(|b| scaled(l, time(b))).collect()).collect()
        };
        let by_layer =
            |on: bool, time: u32| (0..die.layers).filter(|_| on).map(|l| scaled(l, time)).collect();
        let cycles = |count: u64| die.nanos(Cycles(count));
        let clock = u64::from(die.clock_ps);
        let byte_ps = if die.interface.ddr { clock } else { 4 * clock };
        let none = vec![Nanos(0); die.planes as usize];
        let erase_rest = p.erase_setup_ns + p.erase_discharge_ns + p.erase_verify_ns;
        Ok(Self {
            bus: BusTimes {
                read_command_ns: cycles(28),
                data_out: Burst { fixed_ps: 24 * clock, byte_ps },
                select_plane_ns: cycles(48),
                data_in: Burst { fixed_ps: 42 * clock, byte_ps },
                erase_command_ns: cycles(20),
                partial_erase_command_ns: cycles(24),
                command_ns: cycles(4),
                status_ns: cycles(40),
            },
            busy: BusyTimes {
                read_ns: by_level(&|b| p.read_setup_ns + pick(&p.read_sense_ns, b) + p.read_recover_ns),
                program_ns: by_level(&|b| ispp(pick(&p.program_verify_ns, b))),
                subpage_program_ns: by_layer(die.subpages > 1, ispp(p.subpage_verify_ns)),
                fsp_ns: by_layer(die.features.fsp, ispp(p.fsp_verify_ns)),
                erase_ns: (0..=die.partial_erase_depth)
                    .map(|depth| ns(erase_rest + pick(&p.erase_pulse_ns, depth)) * p.erase_loops.into())
                    .collect(),
                level_store_ns: die.features.fsp.then_some(ns(p.transfer_ns)),
                cache_ns: die.features.cache.then_some(ns(p.transfer_ns)),
                suspend_ns: die.features.suspend.then_some(ns(p.suspend_ns)),
                program_resume_ns: die.features.suspend.then_some(ns(p.resume_ns + p.program_pass_ns)),
                erase_resume_ns: die.features.suspend.then_some(ns(p.resume_ns)),
            },
            multi_plane_extra: PlaneExtras {
                read_ns: none.clone(),
                program_ns: none.clone(),
                erase_ns: none,
            },
        })
    }
}
