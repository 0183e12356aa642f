//! Brings a drive to its starting state. Its operations take no time, wear nothing and are not counted.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Host;
use crate::drive::config::{Layout, Precondition};
use crate::drive::ftl::Outcome;
use crate::drive::media::{Extent, Grain, LogicalPage};

/// Random overwrites for the steady state, as a multiple of the drive's raw pages.
const STEADY_PASSES: f64 = 1.5;
/// Pages in each sequential write. Twelve or its multiples fill whole multi-plane, full-sequence units.
const FILL_PAGES: u32 = 48;
/// Writes whose look-ups are made together, so that their cache misses overlap. More would push each other out of
/// the processor's first cache before their use.
const BATCH: u64 = 64;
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
        let steady = layout.precondition == Precondition::Steady && pages > 0;
        let raw_pages = f64::from(geometry.logical_pages) / (1.0 - layout.spare);
        let preloaded =
            self.buffer.fill(Grain::first_of(pages, geometry.page_grains()), &mut self.engine.flash)?;
        if let Some(tracker) = self.engine.tracker() {
            tracker.ledger.preloaded = preloaded.0;
            tracker.ledger.follow_pages(if steady { raw_pages as u32 } else { 0 });
        }
        let rest = (preloaded.place_in(geometry.page_grains()).0..pages).step_by(FILL_PAGES as usize);
        let overwrites = if steady {
            self.buffer.ftl.settling_writes().min((STEADY_PASSES * raw_pages) as u64)
        } else {
            0
        };
        let total = overwrites.max(rest.len() as u64);
        let mut is_stopped =
            |done: u64| done.is_multiple_of(CHECK_EVERY) && !go_on(done as f64 / total as f64);
        for (first, done) in rest.zip(0..) {
            if is_stopped(done) {
                return self.flush();
            }
            let count = FILL_PAGES.min(pages - first);
            (first..first + count).for_each(|page| self.engine.flash.note_overwrite(LogicalPage(page)));
            self.buffer.write(extent(first, count), false, &mut self.engine.flash)?;
        }
        // Its own stream, so that a workload with the same seed does not repeat these addresses.
        let mut random = ChaCha8Rng::seed_from_u64(!seed);
        for done in (0..overwrites).step_by(BATCH as usize).take_while(|&done| !is_stopped(done)) {
            let batch =
                Vec::from_iter((0..BATCH.min(overwrites - done)).map(|_| random.random_range(0..pages)));
            self.engine.flash.warm_check(batch.iter().copied());
            self.buffer.ftl.overwrite(&batch, &mut self.engine.flash)?;
        }
        self.flush()?;
        self.buffer.ftl.end_preconditioning(&mut self.engine.flash)
    }

    /// From here on, operations are timed and counted.
    pub fn start_clock(&mut self) {
        self.engine.start_clock();
        self.buffer.ftl.reset_statistics();
    }
}
