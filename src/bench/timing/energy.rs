//! Each operation's energy: the time that the RTL spends in each phase, times the profile's current for it.

use serde::Serialize;

use crate::base::units::{Cycles, Nanos};
use crate::die::signals::Phase;
use crate::profile::{Currents, DieProfile};

/// What the array takes for one plane, in picojoules. A list is empty where the die lacks the operation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Energies {
    /// By layer, then page level.
    pub read_pj: Vec<Vec<u64>>,
    /// By layer, then page level.
    pub program_pj: Vec<Vec<u64>>,
    /// By layer.
    pub subpage_program_pj: Vec<u64>,
    /// A full-sequence program with all its levels, by layer.
    pub fsp_pj: Vec<u64>,
    /// By partial-block depth; the whole block first.
    pub erase_pj: Vec<u64>,
}

/// The cycles spent in each phase, by its code.
pub(crate) type PhaseCycles = [u64; 32];

/// An operation that was `busy` for so long, and drew `usual_ma` in each phase with no current of its own.
pub(super) fn picojoules(
    die: &DieProfile,
    usual_ma: fn(&Currents) -> f64,
    busy: Nanos,
    phases: &PhaseCycles,
) -> u64 {
    let Some(currents) = &die.currents else { return 0 };
    let beyond_usual = Phase::NAMES.iter().filter_map(|&(code, name)| {
        let own_ma = currents.phase_ma.get(&name.to_lowercase())?;
        Some((own_ma - usual_ma(currents)) * die.nanos(Cycles(phases[usize::from(code)])).0 as f64)
    });
    // A milliampere for a nanosecond at one volt is a picojoule.
    (currents.volts * (usual_ma(currents) * busy.0 as f64 + beyond_usual.sum::<f64>())).round() as u64
}

/// An energy to four digits, with its unit.
pub(crate) fn joules(energy: f64) -> String {
    let units = [(1.0, "J"), (1e-3, "mJ"), (1e-6, "µJ")];
    let (size, unit) = units.into_iter().find(|&(size, _)| energy >= size).unwrap_or((1e-9, "nJ"));
    let decimals = [100.0, 10.0].iter().filter(|&&bound| energy / size < bound).count() + 1;
    format!("{:.decimals$} {unit}", energy / size)
}

#[cfg(test)]
mod tests {
    use super::super::TimingTable;
    use super::*;
    use crate::profile::POWERED_PHASES;

    fn energies(overrides: &[String]) -> Energies {
        TimingTable::measure(&DieProfile::load("tiny", overrides).unwrap()).unwrap().energy.unwrap()
    }

    #[test]
    fn a_phase_takes_its_own_current_for_its_measured_time() {
        let usual = energies(&[]);
        // 3 V and 10 mA for 965 ns.
        assert_eq!(usual.read_pj[7][0], 28_950);
        let raised = energies(&["die.currents.phase_ma.program_pulse=30".into()]);
        // 20 mA more in three pulses of 800 ns, which are twice as long on the first layer.
        assert_eq!(raised.program_pj[7][0] - usual.program_pj[7][0], 144_000);
        assert!((raised.program_pj[0][0] - usual.program_pj[0][0]).abs_diff(288_000) < 1000);
        assert_eq!(raised.fsp_pj[7] - usual.fsp_pj[7], 144_000);
        assert_eq!((raised.read_pj, raised.erase_pj), (usual.read_pj, usual.erase_pj));
    }

    #[test]
    fn the_named_phases_are_all_of_an_operation() {
        let none = energies(&POWERED_PHASES.map(|phase| format!("die.currents.phase_ma.{phase}=0")));
        // A job takes a cycle to start, and a read two more to decode. A cycle is 150 pJ.
        assert_eq!([none.read_pj[0][0], none.program_pj[0][0], none.erase_pj[0]], [450, 150, 150]);
    }
}
