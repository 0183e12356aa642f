//! The timing table, and its measurement on the RTL.

mod measure;
mod stopwatch;
mod table;
mod text;

pub use table::{Burst, BusTimes, BusyTimes, PlaneExtras, TimingTable};
