//! subFTL's keys. `docs/schemes/esp.md` explains each key.

use crate::drive::config::keys;

keys! {
    /// The `[subftl]` table.
    SubFtl in "subftl" {
        /// The subpage region's share of each plane.
        region: f64 = 0.2 => 0.01..=0.9,
        /// The age at which a subpage is evicted; 0 for never.
        evict_s: u32 = 15 * 86_400,
        /// The most of a block's pages whose subpages stay when it is written again. The rest are evicted.
        keep_share: f64 = 0.5 => 0.0..=0.95,
    }
}
