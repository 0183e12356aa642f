//! What each operation costs on the bus and in the array.

use serde::Serialize;

use super::Energies;
use crate::base::units::Nanos;

/// Bus time of a step that moves data: a fixed part, and a part for each byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Burst {
    /// Commands, addresses and the waits around them.
    pub fixed_ps: u64,
    /// Each data byte.
    pub byte_ps: u64,
}

impl Burst {
    /// The step's time with `bytes` of data.
    #[inline]
    pub fn time(self, bytes: u32) -> Nanos {
        Nanos((self.fixed_ps + self.byte_ps * u64::from(bytes) + 500) / 1000)
    }
}

/// How long each step holds the channel. A step that makes the die busy ends when R/B# falls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BusTimes {
    /// `00h C R 30h`, for each plane.
    pub read_command_ns: Nanos,
    /// Reading data from the column that the read addressed, once the die is ready.
    pub data_out: Burst,
    /// `06h C R E0h`, before the data of another plane or column.
    pub select_plane_ns: Nanos,
    /// `80h C R data 10h`, for each page. Copyback's `85h C R 10h` is this with no data.
    pub data_in: Burst,
    /// `60h R D0h`, for each plane.
    pub erase_command_ns: Nanos,
    /// `60h R PB D0h`, for each plane.
    pub partial_erase_command_ns: Nanos,
    /// One more command cycle: a level prefix, `31h`, `3Fh`, `B0h` or `B1h`.
    pub command_ns: Nanos,
    /// `70h` and its byte.
    pub status_ns: Nanos,
    /// `EFh`, its address and its four bytes.
    pub set_features_ns: Nanos,
}

/// How long R/B# stays low, for one plane. A list is empty where the die lacks the operation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BusyTimes {
    /// By layer, then page level.
    pub read_ns: Vec<Vec<Nanos>>,
    /// By layer, then page level.
    pub program_ns: Vec<Vec<Nanos>>,
    /// By layer.
    pub subpage_program_ns: Vec<Nanos>,
    /// The last level of a full-sequence program, by layer.
    pub fsp_ns: Vec<Nanos>,
    /// By partial-block depth; the whole block first.
    pub erase_ns: Vec<Nanos>,
    /// `1Ah`, after each earlier level of a full-sequence program.
    pub level_store_ns: Option<Nanos>,
    /// `15h`, `31h` or `3Fh` on an idle array. After `15h` and `31h` the array works on with R/B# high:
    /// ARDY rises `program_ns` or `read_ns` after R/B# fell, less two cycles for a read.
    pub cache_ns: Option<Nanos>,
    /// From `B0h` until the die is ready.
    pub suspend_ns: Option<Nanos>,
    /// How long a program runs at least, if `B0h` follows it at once. 0 on a die without suspend.
    pub program_suspend_lead_ns: Nanos,
    /// What `B1h` adds to the rest of a suspended program.
    pub program_resume_ns: Option<Nanos>,
    /// What `B1h` adds to the rest of a suspended erase.
    pub erase_resume_ns: Option<Nanos>,
    /// Set features, which a read retry needs.
    pub set_features_ns: Nanos,
}

/// What using several planes at once adds to a busy time. Index 0 is one plane.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PlaneExtras {
    /// For a read.
    pub read_ns: Vec<Nanos>,
    /// For any program.
    pub program_ns: Vec<Nanos>,
    /// For any erase.
    pub erase_ns: Vec<Nanos>,
}

/// One die's times, measured at the pins of the RTL with the profile's bus settings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TimingTable {
    /// Time on the channel.
    pub bus: BusTimes,
    /// Time in the array.
    pub busy: BusyTimes,
    /// Additions for multi-plane operations.
    pub multi_plane_extra: PlaneExtras,
    /// Where the profile gives currents.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy: Option<Energies>,
}
