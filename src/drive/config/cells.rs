//! What the controller does about cells that err and fail. `docs/errors.md` explains each key.

use super::{DriveConfig, keys};
use crate::die::onfi::feature::RETRY_STEPS;
use crate::profile::DieProfile;

const MOST_DAYS: u32 = 36_500;

keys! {
    /// The `[ecc]` table. It acts on a die with `errors.enabled`.
    Ecc in "ecc" {
        /// The wrong bits that it corrects in a codeword.
        bits: u32 = 72 => 0..=500,
        /// The data in a codeword.
        codeword_bytes: u32 = 1024 => 64..=32_768,
        /// From the last byte of a read to its verdict.
        decode_ns: u32 = 20_000 => 0..=1_000_000_000,
        /// The steps of feature `89h` that it tries before it gives up.
        retries: u32 = 31 => 0..=u32::from(RETRY_STEPS) - 1,
    }
}

keys! {
    /// The `[age]` table: the drive's past, at the start of the run.
    Age in "age" {
        /// Of each block.
        erases: u32 = 0 => 0..=10_000_000,
        /// Since the data of preconditioning was written.
        days: u32 = 0 => 0..=MOST_DAYS,
        /// Of each block, since then.
        reads: u32 = 0,
    }
}

keys! {
    /// The `[refresh]` table.
    Refresh in "refresh" {
        /// A block is written anew once it has been read this often; 0 for never.
        reads: u32 = 0,
        /// The same once its oldest data has this age.
        days: u32 = 0 => 0..=MOST_DAYS,
    }
}

keys! {
    /// The `[failures]` table.
    Failures in "failures" {
        /// The share of programs that fail.
        program: f64 = 0.0 => 0.0..=1.0,
        /// The share of erases that fail.
        erase: f64 = 0.0 => 0.0..=1.0,
        /// The share of each plane's blocks that is kept from the FTL while blocks can fail or are refreshed.
        reserve: f64 = 0.02 => 0.0..=0.25,
    }
}

impl DriveConfig {
    /// Blocks in each plane of `die` that stand ready to replace others.
    pub fn reserved_blocks(&self, die: &DieProfile) -> u32 {
        let failures = self.keys::<Failures>();
        let is_needed =
            failures.program + failures.erase > 0.0 || self.keys::<Refresh>() != Refresh::default();
        if is_needed { super::blocks_in(failures.reserve, die).max(1) } else { 0 }
    }
}
