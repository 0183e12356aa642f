//! The timing table, and its measurement on the RTL.

mod energy;
mod measure;
mod moved;
mod stopwatch;
mod table;
mod text;

pub use energy::Energies;
pub(crate) use energy::{PhaseCycles, joules};
pub(crate) use moved::{Moved, moved};
pub use table::{Burst, BusTimes, BusyTimes, PlaneExtras, TimingTable};
