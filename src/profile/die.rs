//! The die profile: geometry, features and analog phase lengths.

use serde::{Deserialize, Deserializer, Serialize};

use super::timing_mode::{BURST_LATENCY_CYCLES, nv_ddr2};
use super::{BitErrors, Currents, Kind, Settings};
use crate::base::error::Result;
use crate::base::units::{Cycles, Nanos};

/// One die, as the `[die]` table of a profile describes it. `docs/profiles.md` explains each key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DieProfile {
    /// Period of the core clock.
    pub clock_ps: u32,
    /// 1, 2 or 4.
    pub planes: u32,
    /// Blocks in each plane.
    pub blocks: u32,
    /// Control gates in a block.
    pub layers: u32,
    /// Select gates in a block.
    pub strings: u32,
    /// Pages on each word line.
    pub bits_per_cell: u32,
    /// Pages at the end of a block that have no address, so that the others are a power of two.
    #[serde(default)]
    pub unused_pages: u32,
    /// Data bytes in a page.
    pub page_bytes: u32,
    /// Spare bytes that follow the data.
    pub spare_bytes: u32,
    /// Subpages in a page: 2 or 4, or 1 for a die without the subpage program.
    pub subpages: u32,
    /// How many times a block can be halved for an erase; 0 for a die without partial erase.
    pub partial_erase_depth: u32,
    /// How many times as long the first layer's reads and programs take as the last layer's.
    pub layer_ratio: f64,
    /// Erases that a layer survives.
    pub endurance: u32,
    /// Disturbances that a layer's data survives.
    pub disturb_tolerance: u32,
    /// How long a programmed subpage keeps its data.
    pub subpage_retention_s: u32,
    /// Optional commands.
    pub features: Features,
    /// The bus settings that a controller selects.
    pub interface: Interface,
    /// Analog phase lengths and loop counts.
    pub phases: Phases,
    /// The bit-error model.
    #[serde(default)]
    pub errors: BitErrors,
    /// What the die draws. Without it no energy is reported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currents: Option<Currents>,
}

/// The optional commands and rules of a die.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Features {
    /// Full-sequence program.
    pub fsp: bool,
    /// Cache program and cache read.
    pub cache: bool,
    /// Copyback.
    pub copyback: bool,
    /// Suspend and resume of program and erase.
    pub suspend: bool,
    /// A block's pages may be programmed in any order, not only in rising order.
    pub any_page_order: bool,
    /// The subpages are ordinary partial pages, not ESP's: a later one harms no earlier one.
    #[serde(default)]
    pub partial_program: bool,
}

/// The bus settings that a controller selects with set features. The die starts in SDR mode 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Interface {
    /// The fastest SDR timing mode that the die offers, 0 to 5.
    pub timing_mode: u8,
    /// The die offers NV-DDR2, and the vendor's double-data-rate bursts of page data.
    pub ddr: bool,
}

/// Phase lengths in nanoseconds, for the fastest layer. A list with one value serves every index.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Phases {
    /// Moving a page between two latches.
    pub transfer_ns: u32,
    /// Raising the word lines for a read.
    pub read_setup_ns: u32,
    /// Sensing, by page level.
    #[serde(deserialize_with = "one_or_list")]
    pub read_sense_ns: Vec<u32>,
    /// Lowering the word lines after a read.
    pub read_recover_ns: u32,
    /// The page-order check before a program.
    pub program_check_ns: u32,
    /// Precharging the inhibited bit lines.
    pub program_precharge_ns: u32,
    /// Raising every word line to the pass voltage.
    pub program_pass_ns: u32,
    /// The program pulse.
    pub program_pulse_ns: u32,
    /// The verify of a whole page, by page level.
    #[serde(deserialize_with = "one_or_list")]
    pub program_verify_ns: Vec<u32>,
    /// The verify of a subpage program.
    pub subpage_verify_ns: u32,
    /// The verify of a full-sequence program.
    pub fsp_verify_ns: u32,
    /// Pulses that a page's slowest cell needs.
    pub program_loops: u32,
    /// Loops after which a program fails.
    pub program_loop_limit: u32,
    /// Grounding the gates before an erase pulse.
    pub erase_setup_ns: u32,
    /// The erase pulse, by partial-block depth; the whole block first.
    #[serde(deserialize_with = "one_or_list")]
    pub erase_pulse_ns: Vec<u32>,
    /// Discharging the well.
    pub erase_discharge_ns: u32,
    /// The erase verify.
    pub erase_verify_ns: u32,
    /// Pulses that a layer needs.
    pub erase_loops: u32,
    /// Loops after which an erase fails.
    pub erase_loop_limit: u32,
    /// Bringing the array to rest for a suspend.
    pub suspend_ns: u32,
    /// Restoring the bias for a resume.
    pub resume_ns: u32,
    /// Features, the unique ID, and a refused command.
    pub register_ns: u32,
    /// A reset that interrupts nothing, or a read.
    pub reset_ns: u32,
    /// A reset that interrupts a program.
    pub reset_program_ns: u32,
    /// A reset that interrupts an erase.
    pub reset_erase_ns: u32,
}

fn one_or_list<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u32>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "invalid value: expected a whole number of nanoseconds, or a list of them")]
    enum Lengths {
        One(u32),
        List(Vec<u32>),
    }
    Ok(match Lengths::deserialize(deserializer)? {
        Lengths::One(length) => vec![length],
        Lengths::List(lengths) => lengths,
    })
}

impl DieProfile {
    /// Loads a preset or a TOML file, applies `key=value` overrides, and validates the result.
    /// A drive's file serves too: its `[die]` table is taken.
    pub fn load(name: &str, overrides: &[String]) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct File {
            die: DieProfile,
        }
        let mut settings = Settings::load(Kind::Die, name, overrides)?;
        if settings.has("drive") && overrides.iter().all(|key| key.trim().starts_with("die.")) {
            settings.keep_only("die");
        }
        let File { die } = settings.read()?;
        die.validate(&settings, "die")?;
        Ok(die)
    }

    /// The age beyond which a subpage is lost outright. With bit errors it is the host's ECC that decides.
    pub(crate) fn subpage_lifetime(&self) -> Nanos {
        if self.errors.enabled {
            Nanos(u64::MAX)
        } else {
            Nanos(1_000_000_000) * self.subpage_retention_s.into()
        }
    }

    /// The same die as a host sees it whose ECC corrects every error.
    pub(crate) fn corrected(&self) -> Self {
        let subpage_retention_s = if self.errors.enabled { u32::MAX } else { self.subpage_retention_s };
        Self { errors: BitErrors::default(), subpage_retention_s, ..self.clone() }
    }

    /// Pages in a block.
    pub fn pages_per_block(&self) -> u32 {
        self.layers * self.pages_per_layer() - self.unused_pages
    }

    /// Pages on one control gate.
    pub fn pages_per_layer(&self) -> u32 {
        self.strings * self.bits_per_cell
    }

    /// Data and spare bytes of a page.
    pub fn columns(&self) -> u32 {
        self.page_bytes + self.spare_bytes
    }

    /// Width of a row address's page field.
    pub fn page_bits(&self) -> u32 {
        self.pages_per_block().next_power_of_two().ilog2()
    }

    /// How many of NV-DDR2's modes the die offers, from mode 0 on. It moves at most a byte in each core cycle.
    pub fn nv_ddr2_modes(&self) -> u32 {
        let clock_ps = u64::from(self.clock_ps);
        let offered = self.interface.ddr && BURST_LATENCY_CYCLES * clock_ps <= nv_ddr2::STROBE_DELAY_PS;
        let modes = nv_ddr2::CYCLE_PS[..=nv_ddr2::FASTEST_MODE].iter();
        modes.filter(|&&cycle_ps| offered && cycle_ps >= 2 * clock_ps).count() as u32
    }

    /// The fewest cycles that last `time`.
    pub fn cycles(&self, time: Nanos) -> Cycles {
        Cycles((u128::from(time.0) * 1000).div_ceil(self.clock_ps.into()) as u64)
    }

    /// How long `cycles` last, to the nearest nanosecond.
    pub fn nanos(&self, cycles: Cycles) -> Nanos {
        Nanos(((u128::from(cycles.0) * u128::from(self.clock_ps) + 500) / 1000) as u64)
    }
}
