//! What knows nothing of flash.

pub(crate) mod coded;
pub mod error;
#[cfg(feature = "verilator")]
pub(crate) mod memory;
pub(crate) mod output;
#[cfg(feature = "verilator")]
pub(crate) mod page;
#[cfg(feature = "verilator")]
pub(crate) mod panics;
pub(crate) mod port;
pub(crate) mod quantity;
pub(crate) mod shard;
pub(crate) mod text;
pub(crate) mod toml_text;
pub mod units;
