//! The RTL in lockstep with its model, and the tests that drive them.

pub(crate) mod capture;
pub(crate) mod coverage;
mod failure;
mod host;
pub(crate) mod layout;
mod lockstep;
mod operations;
mod pace;
mod random;
pub(crate) mod rtl;
pub(crate) mod script;
pub(crate) mod suite;
pub mod timing;
mod waves;

pub use failure::{Cause, Checked, Failure, Mismatch};
pub use host::Host;
pub use lockstep::{CycleCounts, Lockstep};
pub(crate) use rtl::run_bare;
