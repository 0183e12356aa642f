//! The benches of single blocks: a user's module against the model of the block that it replaces.

mod bench;
mod exercise;
mod proof;
mod shrink;
mod suite;
mod vectors;
mod waits;
mod yosys;

use bench::{Bench, Step};
pub use exercise::Exercise;
pub use proof::{has_state, prove};
pub use suite::suite;

use crate::base::port::ports;

ports! {
    /// The one input that every wrapper has, beside its clock.
    Reset {
        rst_n: bool = 1 in "reset",
    }
}
