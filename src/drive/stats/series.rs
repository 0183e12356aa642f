//! Time series of a bounded size: as a run grows, neighbouring intervals are merged.

use std::collections::BTreeMap;

use super::figures::{Interval, Series, ratio};

const MOST_POINTS: usize = 256;
/// The first interval is about 16 µs.
const FIRST_SHIFT: u32 = 14;

/// Sums over one interval; reads at index 0 and writes at 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    pub requests: [u64; 2],
    pub latency: [f64; 2],
    pub longest: [u64; 2],
    pub bytes: u64,
    pub gc_runs: u64,
}

impl Sums {
    fn merge(mut self, other: &Self) -> Self {
        for direction in 0..2 {
            self.requests[direction] += other.requests[direction];
            self.latency[direction] += other.latency[direction];
            self.longest[direction] = self.longest[direction].max(other.longest[direction]);
        }
        Self { bytes: self.bytes + other.bytes, gc_runs: self.gc_runs + other.gc_runs, ..self }
    }

    fn interval(&self) -> Interval {
        let mean = |direction: usize| ratio(self.latency[direction], self.requests[direction] as f64) / 1e3;
        Interval {
            reads: self.requests[0],
            writes: self.requests[1],
            read_mean_us: mean(0),
            write_mean_us: mean(1),
            read_max_us: self.longest[0] as f64 / 1e3,
            write_max_us: self.longest[1] as f64 / 1e3,
            bytes: self.bytes,
            gc_runs: self.gc_runs,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct SeriesRecorder {
    merges: u32,
    intervals: Vec<Sums>,
    samples: BTreeMap<&'static str, Vec<(u64, f64)>>,
}

impl SeriesRecorder {
    #[inline]
    fn shift(&self) -> u32 {
        FIRST_SHIFT + self.merges
    }

    #[inline(always)]
    pub fn at(&mut self, time: u64) -> &mut Sums {
        if (time >> self.shift()) as usize >= self.intervals.len() {
            self.extend_to(time);
        }
        let index = (time >> self.shift()) as usize;
        &mut self.intervals[index]
    }

    #[cold]
    fn extend_to(&mut self, time: u64) {
        while (time >> self.shift()) as usize >= MOST_POINTS {
            self.intervals =
                self.intervals.chunks(2).map(|pair| pair.iter().fold(Sums::default(), Sums::merge)).collect();
            self.merges += 1;
        }
        self.intervals.resize((time >> self.shift()) as usize + 1, Sums::default());
    }

    /// Keeps the last sample of each interval.
    pub fn sample(&mut self, name: &'static str, time: u64, value: f64) {
        self.at(time);
        let shift = self.shift();
        let samples = self.samples.entry(name).or_default();
        samples.pop_if(|last| last.0 >> shift == time >> shift);
        samples.push((time, value));
        if samples.len() > 2 * MOST_POINTS {
            samples.reverse();
            samples.dedup_by_key(|sample| sample.0 >> shift);
            samples.reverse();
        }
    }

    pub fn result(&self) -> Series {
        let seconds = |samples: &[(u64, f64)]| {
            samples.iter().map(|&(time, value)| (time as f64 / 1e9, value)).collect()
        };
        Series {
            interval_s: (1u64 << self.shift()) as f64 / 1e9,
            intervals: self.intervals.iter().map(Sums::interval).collect(),
            scheme: self.samples.iter().map(|(&name, samples)| (name.into(), seconds(samples))).collect(),
        }
    }
}
