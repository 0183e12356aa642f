//! What a die draws from its supply. `docs/energy.md` explains each key.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::base::error::{Result, choose_from};

/// The sequencer's phases that a read, a program or an erase passes through.
pub(crate) const POWERED_PHASES: [&str; 14] = [
    "read_setup",
    "read_sense",
    "read_recover",
    "fetch",
    "store",
    "program_check",
    "precharge",
    "pass",
    "program_pulse",
    "program_verify",
    "erase_setup",
    "erase_pulse",
    "discharge",
    "erase_verify",
];
const MOST_MA: f64 = 1000.0;

/// The `[die.currents]` table, in milliamperes. The array's are for one plane, and come on top of the standby current.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Currents {
    /// The supply.
    pub volts: f64,
    /// At all times.
    pub standby_ma: f64,
    /// While the die's bus is in use.
    pub bus_ma: f64,
    /// In each phase of a read.
    pub read_ma: f64,
    /// In each phase of a program.
    pub program_ma: f64,
    /// In each phase of an erase.
    pub erase_ma: f64,
    /// Phases with a current of their own, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub phase_ma: BTreeMap<String, f64>,
}

impl Currents {
    pub(super) fn validate(&self, settings: &Settings, table: &str) -> Result<()> {
        let key = |name: &str| format!("{table}.currents.{name}");
        settings.within(&key("volts"), self.volts, 0.1..=30.0)?;
        for (name, current) in [
            ("standby_ma", self.standby_ma),
            ("bus_ma", self.bus_ma),
            ("read_ma", self.read_ma),
            ("program_ma", self.program_ma),
            ("erase_ma", self.erase_ma),
        ] {
            settings.within(&key(name), current, 0.0..=MOST_MA)?;
        }
        for (phase, &current) in &self.phase_ma {
            let key = key(&format!("phase_ma.{phase}"));
            if !POWERED_PHASES.contains(&phase.as_str()) {
                return Err(settings.refuse(&key, "is not a phase", choose_from(phase, POWERED_PHASES)));
            }
            settings.within(&key, current, 0.0..=MOST_MA)?;
        }
        Ok(())
    }
}
