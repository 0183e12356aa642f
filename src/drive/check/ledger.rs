//! What the host has written, kept apart from every FTL's mapping.

use rustc_hash::FxHashMap;

use crate::drive::media::Grain;

/// Grains in one allocation. Memory follows the grains touched, and is bounded by the drive's size.
const CHUNK: u32 = 64;

/// The versions of one grain. Version 0 is what preconditioning wrote in bulk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Versions {
    /// The host's last write.
    pub newest: u32,
    /// The last that the FTL issued to the flash.
    pub issued: u32,
    /// One more than the highest that a read has brought into the controller.
    pub fetched: u32,
    /// It was written, and not trimmed since.
    pub live: bool,
}

impl Versions {
    /// Only the controller's memory has the newest version.
    pub fn is_dirty(&self) -> bool {
        self.live && self.newest != self.issued
    }
}

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    chunks: FxHashMap<u32, Box<[Versions]>>,
    /// The grains below this one were preloaded.
    pub preloaded: u32,
    /// How many grains are dirty.
    pub dirty: u64,
}

impl Ledger {
    pub fn get(&self, grain: Grain) -> Versions {
        match self.chunks.get(&(grain.0 / CHUNK)) {
            Some(chunk) => chunk[(grain.0 % CHUNK) as usize],
            None => untouched(grain.0, self.preloaded),
        }
    }

    pub fn update(&mut self, grain: Grain, change: impl FnOnce(&mut Versions)) -> Versions {
        let (chunk, preloaded) = (grain.0 / CHUNK, self.preloaded);
        let fresh = || (0..CHUNK).map(|at| untouched(chunk * CHUNK + at, preloaded)).collect();
        let versions = &mut self.chunks.entry(chunk).or_insert_with(fresh)[(grain.0 % CHUNK) as usize];
        self.dirty -= u64::from(versions.is_dirty());
        change(versions);
        self.dirty += u64::from(versions.is_dirty());
        *versions
    }

    /// Runs of grains that include every one written, read or moved, in rising order.
    pub fn touched(&self) -> Vec<std::ops::Range<u32>> {
        let mut chunks: Vec<u32> = self.chunks.keys().copied().collect();
        chunks.sort_unstable();
        chunks.into_iter().map(|chunk| chunk * CHUNK..(chunk + 1) * CHUNK).collect()
    }
}

fn untouched(grain: u32, preloaded: u32) -> Versions {
    Versions { live: grain < preloaded, ..Versions::default() }
}
