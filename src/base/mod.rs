//! What knows nothing of flash.

pub(crate) mod coded;
pub mod error;
pub(crate) mod output;
pub(crate) mod port;
pub(crate) mod shard;
pub(crate) mod text;
pub mod units;
