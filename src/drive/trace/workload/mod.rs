//! Seeded synthetic workloads.

mod clock;
mod options;
mod spread;
mod stream;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use clock::Clock;
use options::or_none;
pub(super) use options::{Pattern, WorkloadOptions};
use spread::Spread;
pub(super) use spread::{MAX_DISPERSION, REGION_BYTES};
pub(super) use stream::Recent;
use stream::{Locality, Stream, Weighted, chance};

use super::quantity::{Amount, SizeMix};
use super::{BATCH, Request, RequestKind, RequestSource, SourceSummary};
use crate::base::error::Result;
use crate::base::quantity::Bytes;

/// Twice the capacity outlasts the spare of an empty drive, so GC runs.
const DEFAULT_VOLUME: Amount = Amount::Drives(2.0);
/// A few seconds of simulation, however large the drive.
const MAX_DEFAULT_REQUESTS: u64 = 4_000_000;
const MIN_DEFAULT_REQUESTS: u64 = 1_000;
/// A drive of a few dies sustains this many requests a second, of up to this size, with GC running.
const DEFAULT_RATE: f64 = 200.0;
const DEFAULT_RATE_BYTES: f64 = 16_384.0;

/// Reads, writes, small writes or trims.
struct Class {
    kind: RequestKind,
    sync_share: f64,
    stream: Stream,
}

pub(super) struct Generator {
    rng: ChaCha8Rng,
    classes: Weighted<Class>,
    clock: Clock,
    flush_every: Option<u64>,
    writes: u64,
    made: u64,
    total: u64,
    summary: SourceSummary,
}

impl Generator {
    pub fn new(pattern: Pattern, options: &WorkloadOptions, capacity: u64, seed: u64) -> Result<Self> {
        let mut notes = Vec::new();
        let classes = classes(pattern, options, capacity, &mut notes)?;
        let total = request_count(options, &classes, capacity, &mut notes);
        let rate = match (options.rate, options.duration) {
            (Some(rate), _) => rate,
            (None, Some(duration)) => total as f64 * 1e9 / duration.0 as f64,
            (None, None) => DEFAULT_RATE * (DEFAULT_RATE_BYTES / mean_bytes(&classes, |_| true)).min(1.0),
        };
        notes.insert(0, format!("Synthetic: {total} requests at {rate:.2} a second, from seed {seed}."));
        let (name, format) = (pattern.name().into(), "workload".into());
        Ok(Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            classes,
            clock: Clock::new(options, rate),
            flush_every: options.flush_every,
            writes: 0,
            made: 0,
            total,
            summary: SourceSummary { name, format, synthetic: true, notes, ..SourceSummary::default() },
        })
    }

    fn draw(&mut self) -> Request {
        let index = self.classes.pick(&mut self.rng);
        let class = &mut self.classes.0[index].0;
        let (offset, bytes) = class.stream.draw(&mut self.rng);
        let sync = chance(&mut self.rng, class.sync_share);
        Request { arrival: self.clock.tick(&mut self.rng), offset, bytes, kind: class.kind, sync }
    }
}

impl RequestSource for Generator {
    fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()> {
        for _ in 0..(self.total - self.made).min(BATCH as u64) {
            let request = self.draw();
            batch.push(request);
            self.made += 1;
            if request.kind == RequestKind::Write {
                self.writes += 1;
                if self.flush_every.is_some_and(|writes| self.writes.is_multiple_of(writes)) {
                    batch.push(Request {
                        kind: RequestKind::Flush,
                        offset: 0,
                        bytes: 0,
                        sync: false,
                        ..request
                    });
                }
            }
        }
        Ok(())
    }

    fn progress(&self) -> Option<f64> {
        Some(self.made as f64 / self.total as f64)
    }

    fn summary(&self) -> SourceSummary {
        self.summary.clone()
    }
}

fn classes(
    pattern: Pattern,
    options: &WorkloadOptions,
    capacity: u64,
    notes: &mut Vec<String>,
) -> Result<Weighted<Class>> {
    let mut footprint = |flag: &str, amount: Option<Amount>, default: u64| {
        let bytes = amount.map_or(default, |amount| amount.on_drive(capacity));
        if bytes > capacity {
            notes.push(format!(
                "{flag} is cut from {:#} to the drive's {:#}.",
                Bytes(bytes),
                Bytes(capacity)
            ));
        }
        bytes.min(capacity)
    };
    let defaults = pattern.defaults();
    let common = Locality {
        footprint: footprint("--footprint", options.footprint, capacity),
        skew: options.skew.unwrap_or(defaults.skew),
        sequential_share: options.sequential_share.map_or(defaults.sequential_share, |share| share.0),
        reuse: or_none(options.reuse),
        nearby_share: or_none(options.nearby_share),
        nearby_distance: options.nearby_distance.map_or(64 << 10, |distance| distance.0),
        spread: Spread::new(options.dispersion.unwrap_or(1.0), capacity),
        align: options.align,
    };
    let reads = Locality {
        footprint: footprint("--read-footprint", options.read_footprint, common.footprint),
        skew: options.read_skew.unwrap_or(common.skew),
        ..common
    };
    let small = Locality {
        footprint: footprint("--small-footprint", options.small_footprint, common.footprint),
        sequential_share: options.small_sequential_share.map_or(common.sequential_share, |share| share.0),
        ..common
    };
    if common.spread.is_crowded(common.footprint) {
        notes.push(
            "The drive has too few regions for this --dispersion, so the footprint is spread over all of it."
                .into(),
        );
    }
    let size = options.size.clone().unwrap_or(defaults.size);
    let size = &options.mean_size.map_or(Ok(size.clone()), |mean| size.with_mean(mean))?;
    let small_size = options.small_size.clone().unwrap_or(SizeMix(vec![(Bytes(4096), 1.0)]));
    let small_writes = options.write_share() * or_none(options.small_share);
    let wanted = [
        (RequestKind::Read, options.read_share(), options.read_size.as_ref().unwrap_or(size), reads, 0.0),
        (RequestKind::Write, options.write_share() - small_writes, size, common, 0.0),
        (RequestKind::Write, small_writes, &small_size, small, or_none(options.small_sync_share)),
        (RequestKind::Trim, or_none(options.trim_share), size, common, 0.0),
    ];
    let classes = wanted.into_iter().filter(|class| class.1 > 1e-12).map(
        |(kind, share, sizes, locality, sync_share)| {
            Ok((Class { kind, sync_share, stream: Stream::new(sizes, locality)? }, share))
        },
    );
    Ok(Weighted::new(classes.collect::<Result<Vec<_>>>()?))
}

/// The bytes that the mean request moves, counting only some kinds.
fn mean_bytes(classes: &Weighted<Class>, counts: impl Fn(RequestKind) -> bool) -> f64 {
    let counted = classes.0.iter().filter(|(class, _)| counts(class.kind));
    counted.map(|(class, share)| class.stream.mean_bytes() * share).sum()
}

fn request_count(
    options: &WorkloadOptions,
    classes: &Weighted<Class>,
    capacity: u64,
    notes: &mut Vec<String>,
) -> u64 {
    let written = mean_bytes(classes, |kind| kind == RequestKind::Write);
    let each = if written > 0.0 { written } else { mean_bytes(classes, |_| true) };
    let to_move = |volume: Amount| (volume.on_drive(capacity) as f64 / each).ceil().max(1.0) as u64;
    let to_last = options
        .duration
        .zip(options.rate)
        .map(|(duration, rate)| (duration.0 as f64 * rate / 1e9).ceil() as u64);
    options.requests.or(options.volume.map(to_move)).or(to_last).unwrap_or_else(|| {
        let wanted = to_move(DEFAULT_VOLUME);
        if wanted > MAX_DEFAULT_REQUESTS && written > 0.0 {
            let volume = Bytes((MAX_DEFAULT_REQUESTS as f64 * written) as u64);
            notes.push(format!(
                "The default length writes only {volume:#} of this drive; if GC does not run, raise --volume or drive.fill."
            ));
        }
        wanted.clamp(MIN_DEFAULT_REQUESTS, MAX_DEFAULT_REQUESTS)
    })
}
