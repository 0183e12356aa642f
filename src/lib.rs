//! A verification bench for 3D NAND flash, from RTL in lockstep to an SSD's FTL.

pub mod array;
mod audit;
mod capture;
pub mod cli;
pub mod error;
pub mod ftl;
pub mod model;
pub mod onfi;
mod output;
pub mod profile;
pub mod protocol;
pub mod report;
mod shard;
pub mod signals;
pub mod ssd;
mod sweep;
pub mod text;
pub mod timing;
pub mod trace;
pub mod units;
pub mod verify;

/// The first 16 hex digits of a SHA-256 over the RTL that this build verifies and measures.
pub fn rtl_hash() -> &'static str {
    env!("WORDLINE_RTL_HASH")
}
