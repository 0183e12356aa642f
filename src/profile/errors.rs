//! The coefficients of the bit-error model. `docs/errors.md` gives the formula, and the source of each.

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::base::error::Result;

/// The `[die.errors]` table. A rate is a share of the bits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct BitErrors {
    /// Reads flip bits.
    pub enabled: bool,
    /// Chooses the weak cells.
    pub seed: u32,
    /// The rate of a new page: ε in Kim, Choi and Min (FAST 2019).
    pub floor: f64,
    /// Their α.
    pub wear: f64,
    /// Their k, the power of the erases in that term.
    pub wear_power: f64,
    /// Their β.
    pub retention: f64,
    /// Their m, the power of the erases in that term.
    pub retention_wear_power: f64,
    /// Their n, the power of the days.
    pub retention_power: f64,
    /// Their γ.
    pub read_disturb: f64,
    /// Their p, the power of the erases in that term.
    pub read_disturb_wear_power: f64,
    /// Their q, the power of the reads.
    pub read_disturb_power: f64,
    /// The last layer's rate less the first's, as a share of the mean.
    pub layer_spread: f64,
    /// What each disturbance at a partial block's edge adds.
    pub edge: f64,
    /// The share of errors that three earlier programs of its page add to a subpage.
    pub subpage: f64,
    /// What such a subpage has lost besides, at the age of `subpage_retention_s`.
    pub subpage_leak: f64,
    /// The power of the age in that.
    pub subpage_leak_power: f64,
    /// The retention errors that one step of read retry removes.
    pub retry_step: f64,
    /// The share of them that no step removes.
    pub retry_residue: f64,
    /// The bits in 512 bytes that the parameter page asks the host to correct.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ecc_bits: Option<u32>,
}

impl Default for BitErrors {
    fn default() -> Self {
        Self {
            enabled: false,
            seed: 1,
            floor: 1.48e-3,
            wear: 3.90e-10,
            wear_power: 2.05,
            retention: 6.28e-5,
            retention_wear_power: 0.14,
            retention_power: 0.54,
            read_disturb: 3.73e-9,
            read_disturb_wear_power: 0.33,
            read_disturb_power: 1.71,
            layer_spread: 0.2,
            edge: 1e-3,
            subpage: 0.41,
            subpage_leak: 6e-4,
            subpage_leak_power: 4.0,
            retry_step: 1e-3,
            retry_residue: 0.05,
            ecc_bits: None,
        }
    }
}

impl BitErrors {
    /// Byte 112 of the parameter page. Cells that err ask for the 72 bits in 1 KiB of Park et al. (ASPLOS 2021).
    pub(crate) fn announced_ecc_bits(&self) -> u32 {
        self.ecc_bits.unwrap_or(if self.enabled { 36 } else { 8 })
    }

    pub(super) fn validate(&self, settings: &Settings, table: &str) -> Result<()> {
        for (key, value, most) in [
            ("floor", self.floor, 0.5),
            ("wear", self.wear, 0.5),
            ("wear_power", self.wear_power, 8.0),
            ("retention", self.retention, 0.5),
            ("retention_wear_power", self.retention_wear_power, 8.0),
            ("retention_power", self.retention_power, 8.0),
            ("read_disturb", self.read_disturb, 0.5),
            ("read_disturb_wear_power", self.read_disturb_wear_power, 8.0),
            ("read_disturb_power", self.read_disturb_power, 8.0),
            ("layer_spread", self.layer_spread, 2.0),
            ("edge", self.edge, 0.5),
            ("subpage", self.subpage, 100.0),
            ("subpage_leak", self.subpage_leak, 0.5),
            ("subpage_leak_power", self.subpage_leak_power, 8.0),
            ("retry_step", self.retry_step, 0.5),
            ("retry_residue", self.retry_residue, 1.0),
        ] {
            settings.within(&format!("{table}.errors.{key}"), value, 0.0..=most)?;
        }
        // FFh would point to an extended page.
        settings.within(&format!("{table}.errors.ecc_bits"), self.announced_ecc_bits(), 0..=254)
    }
}
