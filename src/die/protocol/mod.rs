//! The pin-timing and protocol checker. It sees only the pins, so it serves the lockstep and captures alike.
//!
//! `docs/protocol.md` lists the rules.

mod busy;
mod data_out;
mod limits;
mod log;
mod monitor;
mod part;
mod pins;
mod request;
mod sequence;
mod transaction;
mod violation;

pub use monitor::Monitor;
pub use part::Part;
pub use pins::Pins;
pub use transaction::{Operation, Transaction};
pub use violation::{Rule, Violation, ViolationKind};

#[cfg(test)]
mod tests;
