//! The timing table, and its measurement on the RTL.

mod measure;
mod moved;
mod stopwatch;
mod table;
mod text;

pub(crate) use moved::{Moved, moved};
pub use table::{Burst, BusTimes, BusyTimes, PlaneExtras, TimingTable};
