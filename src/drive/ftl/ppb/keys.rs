//! PPB's keys. `docs/schemes/ppb.md` explains each key.

use crate::drive::config::keys;

keys! {
    /// The `[ppb]` table.
    Ppb in "ppb" {
        /// Virtual blocks in a block.
        virtual_blocks: u32 = 2 => 2..=8,
        /// The most half-written blocks of each area in a plane.
        open_blocks: u32 = 3 => 1..=64,
        /// A request of at most this size is hot.
        hot_bytes: u32 = 16_384,
        /// The length of each LRU list, as a share of the logical pages.
        list_share: f64 = 0.02 => 0.0..=1.0,
        /// A list whose virtual blocks have no space demotes its oldest page.
        demote: bool = true,
        /// Reads that make icy-cold data cold; 0 to go by its rank in the sorted table.
        cold_reads: u32 = 0 => 0..=63,
    }
}
