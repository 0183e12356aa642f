//! The die in Rust. It builds without Verilator.

pub mod array;
pub mod chip;
pub mod model;
pub mod onfi;
mod partial_block;
pub(crate) mod protocol;
pub mod signals;

pub use partial_block::PartialBlock;
