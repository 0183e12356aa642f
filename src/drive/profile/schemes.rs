//! The drive profile's tables for single FTLs. `docs/schemes/` explains each key.

use serde::{Deserialize, Serialize};

use super::DriveProfile;
use crate::base::error::Result;
use crate::profile::Settings;

/// Declares a table: `key: Type = default`.
macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident { $($(#[$key_doc:meta])* $key:ident: $kind:ty = $default:expr,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(deny_unknown_fields, default)]
        #[non_exhaustive]
        pub struct $name { $($(#[$key_doc])* pub $key: $kind,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }
    )*};
}

tables! {
    /// The `[pen]` table, for M-Merge.
    Pen {
        /// L: the most halvings that a plan uses. The die's own depth limits it too.
        depth: u32 = 7,
        /// W: M-Merges between two plain merges.
        wear_limit: u32 = 16,
        /// Disturbances that a plan allows a layer, if not the die's tolerance.
        #[serde(skip_serializing_if = "Option::is_none")]
        tolerance: Option<u32> = None,
        /// Restore a neighbour before it is corrupted.
        handle_disturbance: bool = true,
    }
    /// The `[nftl]` table.
    Nftl {
        /// GFTL: a plain merge goes in steps of one erase time, with a host write between each two.
        bounded_steps: bool = false,
    }
    /// The `[superblock]` table.
    Superblock {
        /// M: logical blocks in a superblock.
        logical: u32 = 4,
        /// N: the most physical blocks that it may hold.
        physical: u32 = 5,
    }
    /// The `[paragc]` table.
    ParaGc {
        /// Slots in each channel's ring of read volumes.
        ring_slots: u32 = 5,
        /// The time of one slot.
        slot_ms: u32 = 1000,
        /// λ: the most pages that the search moves.
        iterations: u32 = 1000,
        /// Rows of the count-min sketch.
        hashes: u32 = 5,
        /// One-byte counters in each row.
        counters: u32 = 48_828,
        /// The read counts at which each group of heat starts.
        thresholds: Vec<u8> = vec![2],
        /// Page reads between two halvings of the counters.
        decay_reads: u32 = 50_000,
        /// The exponent of `gc-z`.
        zipf: f64 = 0.95,
    }
    /// The `[ppb]` table.
    Ppb {
        /// Virtual blocks in a block.
        virtual_blocks: u32 = 2,
        /// The most half-written blocks of each area in a plane.
        open_blocks: u32 = 3,
        /// A request of at most this size is hot.
        hot_bytes: u32 = 16_384,
        /// The length of each LRU list, as a share of the logical pages.
        list_share: f64 = 0.02,
        /// Reads that make icy-cold data cold.
        cold_reads: u32 = 2,
    }
    /// The `[subftl]` table.
    SubFtl {
        /// The subpage region's share of each plane.
        region: f64 = 0.2,
        /// The age at which a subpage is evicted; 0 for never.
        evict_s: u32 = 15 * 86_400,
        /// The most of a block's pages whose subpages stay when it is written again. The rest are evicted.
        keep_share: f64 = 0.5,
    }
    /// The `[centaur]` table.
    Centaur {
        /// What chooses the kind of die for a write.
        dispatcher: Dispatcher = Dispatcher::Lifetime,
        /// DC at the start: a part of a unit of this size or more goes to 3D.
        threshold_bytes: u32 = 72 << 10,
        /// The least that DC falls to.
        least_bytes: u32 = 32 << 10,
        /// The most that it rises to.
        most_bytes: u32 = 88 << 10,
        /// Dispatches between two adjustments.
        adjust_every: u32 = 1000,
        /// Idle 2D dies take writes that would queue for 3D.
        steal: bool = true,
    }
}

/// What chooses the kind of die for a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dispatcher {
    /// A threshold that moves to wear both kinds alike.
    Lifetime,
    /// A threshold that stays.
    Fixed,
    /// The smaller of two clusters of request sizes goes to 2D.
    KMeans,
}

impl DriveProfile {
    pub(super) fn validate_schemes(&self, settings: &Settings) -> Result<()> {
        let Self { pen, superblock, paragc, ppb, subftl, centaur, .. } = self;
        let any = u32::MAX;
        for (key, value, range) in [
            ("pen.depth", pen.depth, 0..=7),
            ("pen.tolerance", pen.tolerance.unwrap_or(0), 0..=250),
            ("superblock.logical", superblock.logical, 1..=14),
            ("superblock.physical", superblock.physical, superblock.logical.saturating_add(1)..=15),
            ("paragc.ring_slots", paragc.ring_slots, 1..=1024),
            ("paragc.slot_ms", paragc.slot_ms, 1..=any),
            ("paragc.hashes", paragc.hashes, 1..=16),
            ("paragc.counters", paragc.counters, 1..=1 << 24),
            ("paragc.decay_reads", paragc.decay_reads, 1..=any),
            ("ppb.virtual_blocks", ppb.virtual_blocks, 2..=8),
            ("ppb.open_blocks", ppb.open_blocks, 1..=64),
            ("ppb.cold_reads", ppb.cold_reads, 1..=63),
            ("centaur.least_bytes", centaur.least_bytes, 1..=centaur.most_bytes),
            ("centaur.threshold_bytes", centaur.threshold_bytes, 1..=1 << 30),
            ("centaur.most_bytes", centaur.most_bytes, 1..=1 << 30),
            ("centaur.adjust_every", centaur.adjust_every, 1..=any),
        ] {
            settings.within(key, value, range)?;
        }
        settings.within("paragc.zipf", paragc.zipf, 0.0..=10.0)?;
        settings.within("ppb.list_share", ppb.list_share, 0.0..=1.0)?;
        settings.within("subftl.region", subftl.region, 0.01..=0.9)?;
        settings.within("subftl.keep_share", subftl.keep_share, 0.0..=0.95)?;
        if paragc.thresholds.is_empty() || !paragc.thresholds.is_sorted_by(|low, high| low < high) {
            return Err(settings.refuse(
                "paragc.thresholds",
                "is not a rising list",
                "give counts such as [2, 4, 6]",
            ));
        }
        Ok(())
    }
}
