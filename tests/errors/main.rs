//! Bit errors at the die's pins, and what they and the die's currents cost a drive.

#[path = "../common/mod.rs"]
mod common;
mod drive;
mod energy;
mod pins;
