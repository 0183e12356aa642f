//! The RTL in lockstep with its model, and the tests that drive them.

mod failure;
mod host;
mod lockstep;
mod operations;
mod pace;
mod rtl;
pub(crate) mod script;
pub(crate) mod suite;
mod waves;

pub use failure::{Cause, Checked, Failure, Mismatch};
pub use host::Host;
pub use lockstep::{CycleCounts, Lockstep};
