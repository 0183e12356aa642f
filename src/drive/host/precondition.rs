//! Brings a drive to its starting state. Its operations take no time, wear nothing and are not counted.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Host;
use crate::drive::config::{Layout, Precondition};
use crate::drive::ftl::Outcome;
use crate::drive::media::{Extent, Grain};

/// Random overwrites for the steady state, as a multiple of the drive's raw pages.
const STEADY_PASSES: f64 = 1.5;
/// Pages in each sequential write. Twelve or its multiples fill whole multi-plane, full-sequence units.
const FILL_PAGES: u32 = 48;
/// Writes between two calls of `go_on`.
const CHECK_EVERY: u64 = 1 << 14;

impl Host {
    /// `go_on` gets the share done, and stops the work by giving false.
    pub fn precondition(
        &mut self,
        layout: &Layout,
        seed: u64,
        go_on: &mut dyn FnMut(f64) -> bool,
    ) -> Outcome {
        let geometry = self.engine.flash.geometry().clone();
        let pages = (layout.fill * f64::from(geometry.logical_pages)).round() as u32;
        let extent = |first: u32, count: u32| Extent {
            offset: u64::from(first) * u64::from(geometry.page_bytes),
            bytes: count * geometry.page_bytes,
        };
        let preloaded = self.buffer.fill(Grain(pages * geometry.page_grains()), &mut self.engine.flash)?;
        if let Some(tracker) = self.engine.tracker() {
            tracker.ledger.preloaded = preloaded.0;
        }
        let rest = (preloaded.0 / geometry.page_grains()..pages).step_by(FILL_PAGES as usize);
        let steady = layout.precondition == Precondition::Steady && pages > 0;
        let raw_pages = f64::from(geometry.logical_pages) / (1.0 - layout.spare);
        let overwrites = if steady {
            self.buffer.ftl.settling_writes().min((STEADY_PASSES * raw_pages) as u64)
        } else {
            0
        };
        let total = rest.len() as u64 + overwrites;
        // Its own stream, so that a workload with the same seed does not repeat these addresses.
        let mut random = ChaCha8Rng::seed_from_u64(!seed);
        let in_order = rest.map(|first| extent(first, FILL_PAGES.min(pages - first)));
        let at_random = (0..overwrites).map(|_| extent(random.random_range(0..pages), 1));
        for (done, extent) in (0..).zip(in_order.chain(at_random)) {
            if done % CHECK_EVERY == 0 && !go_on(done as f64 / total as f64) {
                break;
            }
            self.write(extent, false)?;
        }
        self.flush()
    }

    /// From here on, operations are timed and counted.
    pub fn start_clock(&mut self) {
        self.engine.start_clock();
        self.buffer.ftl.reset_statistics();
    }
}
