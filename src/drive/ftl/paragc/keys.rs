//! ParaGC's keys. `docs/schemes/paragc.md` explains each key.

use crate::base::error::Result;
use crate::drive::config::keys;
use crate::profile::Settings;

keys! {
    /// The `[paragc]` table.
    ParaGc in "paragc" {
        /// Slots in each channel's ring of read volumes.
        ring_slots: u32 = 5 => 1..=1024,
        /// The time of one slot.
        slot_ms: u32 = 1000 => 1..=u32::MAX,
        /// λ: the most pages that the search moves.
        iterations: u32 = 1000,
        /// Rows of the count-min sketch.
        hashes: u32 = 5 => 1..=16,
        /// One-byte counters in each row.
        counters: u32 = 48_828 => 1..=1 << 24,
        /// The read counts at which each group of heat starts.
        thresholds: Vec<u8> = vec![2],
        /// Page reads between two halvings of the counters.
        decay_reads: u32 = 50_000 => 1..=u32::MAX,
        /// The exponent of `gc-z`.
        zipf: f64 = 0.95 => 0.0..=10.0,
    }
    check thresholds_rise
}

fn thresholds_rise(keys: &ParaGc, settings: &Settings) -> Result<()> {
    if keys.thresholds.is_empty() || !keys.thresholds.is_sorted_by(|low, high| low < high) {
        return Err(settings.refuse(
            "paragc.thresholds",
            "is not a rising list",
            "give counts such as [2, 4, 6]",
        ));
    }
    Ok(())
}
