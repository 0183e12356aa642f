//! The RTL in lockstep with its model, and the tests that drive them.

pub(crate) mod blocks;
pub(crate) mod capture;
pub(crate) mod coverage;
pub(crate) mod dut;
mod failure;
mod gates;
mod host;
mod lockstep;
mod operations;
mod pace;
pub(crate) mod page;
pub(crate) mod pins;
pub(crate) mod random;
pub(crate) mod script;
pub(crate) mod suite;
pub mod timing;
mod waves;

pub use failure::{Cause, Checked, Failure, Mismatch};
pub use host::Host;
pub(crate) use lockstep::run_bare;
pub use lockstep::{CycleCounts, Lockstep};
pub(crate) use waves::layout;
