//! The timing table, and its measurement on the RTL.

mod measure;
mod table;

pub use table::{Burst, BusTimes, BusyTimes, PlaneExtras, TimingTable};
