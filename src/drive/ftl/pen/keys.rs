//! The keys of PEN's FTLs. `docs/schemes/pen.md` explains each key.

use crate::base::error::Result;
use crate::drive::config::keys;
use crate::profile::Settings;

keys! {
    /// The `[pen]` table, for M-Merge and for both FTLs.
    Pen in "pen" {
        /// L: the most halvings that a plan uses. The die's own depth limits it too.
        depth: u32 = 7 => 0..=7,
        /// W: M-Merges between two plain merges.
        wear_limit: u32 = 16,
        /// Disturbances that a plan allows a layer, if not the die's tolerance.
        #[serde(skip_serializing_if = "Option::is_none")]
        tolerance: Option<u32> = None,
        /// Restore a neighbour before it is corrupted.
        handle_disturbance: bool = true,
        /// Planes that adjacent pages are dealt over; 0 for all, or on a small drive one on each channel.
        stripe_planes: u32 = 0,
    }
    check tolerance_fits
}

fn tolerance_fits(keys: &Pen, settings: &Settings) -> Result<()> {
    settings.within("pen.tolerance", keys.tolerance.unwrap_or(0), 0..=250)
}

keys! {
    /// The `[nftl]` table.
    Nftl in "nftl" {
        /// GFTL: a plain merge goes in steps of one erase time, with a host write between each two.
        bounded_steps: bool = false,
    }
}

keys! {
    /// The `[superblock]` table.
    Superblock in "superblock" {
        /// M: logical blocks in a superblock.
        logical: u32 = 4 => 1..=14,
        /// N: the most physical blocks that it may hold.
        physical: u32 = 5,
    }
    check has_a_block_to_spare
}

fn has_a_block_to_spare(keys: &Superblock, settings: &Settings) -> Result<()> {
    settings.within("superblock.physical", keys.physical, keys.logical + 1..=15)
}
