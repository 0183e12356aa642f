//! Repeats a source, changes its speed and marks writes as synchronous.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{MAX_ARRIVAL_NS, Request, RequestKind, RequestSource, SourceSpec, SourceSummary};
use crate::base::error::{Error, Result};
use crate::base::units::Nanos;

/// Speed is held in millionths, so that times stay integers.
const SPEED_ONE: u64 = 1_000_000;

pub(super) struct Replay {
    spec: SourceSpec,
    capacity: u64,
    seed: u64,
    speed: u64,
    passes: u32,
    sync_rng: ChaCha8Rng,
    pass: Pass,
    earlier_folded: u64,
    earlier_reordered: u64,
}

struct Pass {
    source: Box<dyn RequestSource>,
    index: u32,
    start: u128,
    requests: u64,
    last_arrival: u64,
}

impl Replay {
    pub fn new(spec: SourceSpec, capacity: u64, seed: u64) -> Result<Self> {
        let source = spec.open_once(capacity, seed)?;
        let mut sync_rng = ChaCha8Rng::seed_from_u64(seed);
        // A stream of its own, or the marks would follow a workload's draws.
        sync_rng.set_stream(1);
        Ok(Self {
            speed: spec.speed.map_or(SPEED_ONE, |speed| (speed * SPEED_ONE as f64).round() as u64),
            passes: spec.repeat.unwrap_or(1),
            pass: Pass { source, index: 0, start: 0, requests: 0, last_arrival: 0 },
            earlier_folded: 0,
            earlier_reordered: 0,
            spec,
            capacity,
            seed,
            sync_rng,
        })
    }

    /// Starts again, one mean gap after the last arrival.
    fn next_pass(&mut self) -> Result<()> {
        let Pass { ref source, index, start, requests, last_arrival } = self.pass;
        let summary = source.summary();
        self.earlier_folded += summary.folded;
        self.earlier_reordered += summary.reordered;
        let mean_gap = last_arrival / requests.saturating_sub(1).max(1);
        let start = start + u128::from(last_arrival) + u128::from(mean_gap);
        let source = self.spec.open_once(self.capacity, self.seed)?;
        self.pass = Pass { source, index: index + 1, start, requests: 0, last_arrival: 0 };
        Ok(())
    }

    fn retime(&self, requests: &mut [Request]) -> Result<()> {
        if self.pass.start > 0 || self.speed != SPEED_ONE {
            for request in requests.iter_mut() {
                let time = self.pass.start + u128::from(request.arrival.0);
                let time = time * u128::from(SPEED_ONE) / u128::from(self.speed);
                request.arrival = Nanos(time.try_into().unwrap_or(u64::MAX));
            }
        }
        if requests.last().is_some_and(|last| last.arrival.0 > MAX_ARRIVAL_NS) {
            return Err(Error::input("the requests span more than 100 years")
                .at(self.spec.name())
                .mend("check --time-unit, --rate, --speed and --repeat"));
        }
        Ok(())
    }

    fn mark_sync(&mut self, requests: &mut [Request]) {
        let Some(share) = self.spec.sync_share else { return };
        for write in requests.iter_mut().filter(|request| request.kind == RequestKind::Write) {
            write.sync |= self.sync_rng.random_bool(share.0);
        }
    }
}

impl RequestSource for Replay {
    fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()> {
        let before = batch.len();
        self.pass.source.fill(batch)?;
        if batch.len() == before && self.pass.index + 1 < self.passes {
            self.next_pass()?;
            self.pass.source.fill(batch)?;
        }
        let added = &mut batch[before..];
        self.pass.requests += added.len() as u64;
        self.pass.last_arrival = added.last().map_or(self.pass.last_arrival, |last| last.arrival.0);
        self.mark_sync(added);
        self.retime(added)
    }

    fn progress(&self) -> Option<f64> {
        Some((f64::from(self.pass.index) + self.pass.source.progress()?) / f64::from(self.passes))
    }

    fn summary(&self) -> SourceSummary {
        let mut summary = self.pass.source.summary();
        summary.name = self.spec.name();
        summary.folded += self.earlier_folded;
        summary.reordered += self.earlier_reordered;
        let changes = [
            (self.passes > 1).then(|| format!("Played {} times.", self.passes)),
            self.spec.speed.map(|speed| format!("Arrival times are divided by {speed}.")),
            self.spec
                .sync_share
                .map(|share| format!("Each write is made synchronous with probability {share}.")),
        ];
        summary.notes.extend(changes.into_iter().flatten());
        summary
    }
}
