//! Where the requests of one direction fall. Each figure is named after the workload option that imitates it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::footprint::Footprint;
use crate::drive::trace::workload::{REGION_BYTES, Recent};

const BLOCK_BYTES: u64 = 4096;
/// A request is nearby if it starts within this of a recent one's end.
pub(super) const NEARBY_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(super) struct Locality {
    #[serde(skip)]
    pub footprint_bytes: u64,
    /// The bytes of the regions that are touched ÷ the footprint.
    pub dispersion: f64,
    pub skew: f64,
    pub sequential_share: f64,
    /// Of the requests that are not sequential.
    pub reuse: f64,
    /// Of those that are neither.
    pub nearby_share: f64,
    /// The geometric mean, with 4 KiB added to each.
    pub nearby_distance_bytes: f64,
}

pub(super) struct Meter {
    blocks: Footprint,
    regions: Footprint,
    /// By device.
    last_end: FxHashMap<u32, u64>,
    /// Device, start and end.
    recent: Recent<(u32, u64, u64)>,
    requests: u64,
    pub sequential: u64,
    reused: u64,
    nearby: u64,
    distance_logarithms: f64,
}

impl Default for Meter {
    fn default() -> Self {
        Self {
            blocks: Footprint::in_units_of(BLOCK_BYTES),
            regions: Footprint::in_units_of(REGION_BYTES),
            last_end: FxHashMap::default(),
            recent: Recent::default(),
            requests: 0,
            sequential: 0,
            reused: 0,
            nearby: 0,
            distance_logarithms: 0.0,
        }
    }
}

impl Meter {
    pub fn add(&mut self, device: u32, offset: u64, bytes: u64) {
        self.blocks.add(device, offset, bytes);
        self.regions.add(device, offset, bytes);
        self.requests += 1;
        let recent = || self.recent.all().iter().filter(|request| request.0 == device);
        if self.last_end.insert(device, offset + bytes) == Some(offset) {
            self.sequential += 1;
        } else if recent().any(|request| request.1 == offset) {
            self.reused += 1;
        } else if let Some(distance @ ..=NEARBY_BYTES) =
            recent().map(|request| request.2.abs_diff(offset)).min()
        {
            self.nearby += 1;
            self.distance_logarithms += ((distance + BLOCK_BYTES) as f64).ln();
        }
        self.recent.push((device, offset, offset + bytes));
    }

    pub fn locality(&self) -> Locality {
        let share = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let jumps = self.requests - self.sequential;
        Locality {
            footprint_bytes: self.blocks.bytes(),
            dispersion: share(self.regions.bytes(), self.blocks.bytes()),
            skew: self.blocks.skew(),
            sequential_share: share(self.sequential, self.requests),
            reuse: share(self.reused, jumps),
            nearby_share: share(self.nearby, jumps - self.reused),
            nearby_distance_bytes: (self.distance_logarithms / self.nearby.max(1) as f64).exp(),
        }
    }
}
