//! Gathers the statistics of requests and background jobs as they complete.

use hdrhistogram::Histogram;

use super::diary::Diary;
use super::figures::{ByDirection, GcResult, Latency, LatencySplit, RequestCounts, ratio};
use super::series::SeriesRecorder;
use crate::drive::stats::figures::{ErrorResult, FlashCounts};
use crate::drive::stats::{Cause, Job, RequestLog, Spent};
use crate::drive::trace::{Request, RequestKind};

const BUCKETS_PER_DOUBLING: f64 = 10.0;

/// The completed requests of one kind.
#[derive(Debug)]
pub(crate) struct Direction {
    histogram: Histogram<u64>,
    longest: u64,
    /// Queueing, GC, bus, array and controller.
    parts: [u128; 5],
    pub bytes: u64,
}

impl Default for Direction {
    fn default() -> Self {
        let histogram = Histogram::new_with_max(u64::MAX / 2, 3).expect("the bounds are valid");
        Self { histogram, longest: 0, parts: [0; 5], bytes: 0 }
    }
}

impl Direction {
    #[inline(always)]
    fn record(&mut self, latency: u64, bytes: u32, parts: [u64; 5]) {
        self.histogram.saturating_record(latency);
        self.longest = self.longest.max(latency);
        self.bytes += u64::from(bytes);
        for (sum, part) in self.parts.iter_mut().zip(parts) {
            *sum += u128::from(part);
        }
    }

    fn mean_us(&self, total: u128) -> f64 {
        ratio(total as f64, self.histogram.len() as f64) / 1e3
    }

    pub fn latency(&self) -> Latency {
        let quantile = |share| self.histogram.value_at_quantile(share).min(self.longest) as f64 / 1e3;
        let (mean, max) = (self.mean_us(self.parts.iter().sum()), self.longest as f64 / 1e3);
        Latency {
            count: self.histogram.len(),
            mean,
            p50: quantile(0.5),
            p99: quantile(0.99),
            p999: quantile(0.999),
            max,
        }
    }

    pub fn split(&self) -> LatencySplit {
        let [queueing, gc, bus, array, controller] = self.parts.map(|part| self.mean_us(part));
        LatencySplit { queueing, gc, bus, array, controller }
    }

    pub fn buckets(&self) -> Vec<(f64, u64)> {
        let mut buckets: Vec<(f64, u64)> = Vec::new();
        for recorded in self.histogram.iter_recorded() {
            let step = ((recorded.value_iterated_to() as f64).log2() * BUCKETS_PER_DOUBLING).ceil();
            let edge = (step / BUCKETS_PER_DOUBLING).exp2().ceil() / 1e3;
            match buckets.last_mut() {
                Some(last) if last.0 == edge => last.1 += recorded.count_at_value(),
                _ => buckets.push((edge, recorded.count_at_value())),
            }
        }
        buckets
    }
}

/// The finished jobs of one cause.
#[derive(Debug, Default)]
pub(crate) struct Jobs {
    pub runs: u64,
    pub programs: u64,
    time: u128,
    erase_time: u128,
    longest: u64,
}

impl Jobs {
    pub fn result(&self) -> GcResult {
        let mean = |total: u128| ratio(total as f64, self.runs as f64) / 1e3;
        GcResult {
            runs: self.runs,
            copied_pages: self.programs,
            mean_latency_us: mean(self.time),
            mean_relocation_us: mean(self.time - self.erase_time),
            mean_erase_us: mean(self.erase_time),
            max_latency_us: self.longest as f64 / 1e3,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Recorder {
    pub requests: RequestCounts,
    pub completed: ByDirection<Direction>,
    pub flushes: Direction,
    pub last_arrival: u64,
    pub last_completion: u64,
    pub flash: FlashCounts,
    pub errors: ErrorResult,
    pub gc: Jobs,
    pub levelling: Jobs,
    pub buffer_hits: u64,
    pub series: SeriesRecorder,
    pub log: Option<RequestLog>,
    pub diary: Option<Box<Diary>>,
    /// Where there are flows, the completed requests of each.
    pub flows: Vec<Recorder>,
}

impl Recorder {
    /// The request that completes next is this flow's. Gives its recorder, if there are flows.
    #[inline]
    pub fn turn_to_flow(&mut self, flow: u8) -> Option<&mut Self> {
        let own = self.flows.get_mut(usize::from(flow))?;
        self.log.iter_mut().for_each(|log| log.flow = Some(flow));
        Some(own)
    }

    #[inline]
    pub fn admit(&mut self, kind: RequestKind) {
        *match kind {
            RequestKind::Read => &mut self.requests.reads,
            RequestKind::Write => &mut self.requests.writes,
            RequestKind::Trim => &mut self.requests.trims,
            RequestKind::Flush => &mut self.requests.flushes,
        } += 1;
    }

    /// `controller` is the time on the link, in the firmware and in the buffer.
    #[inline(always)]
    pub fn finish_request(&mut self, request: &Request, now: u64, spent: Spent, controller: u64) {
        // What the request waited for may have begun before it arrived.
        let latency = now - request.arrival.0;
        let flash = latency - controller;
        let array = spent.array.min(flash);
        let bus = spent.bus.min(flash - array);
        let gc = spent.gc.min(flash - array - bus);
        let parts = [flash - array - bus - gc, gc, bus, array, controller];
        (self.last_arrival, self.last_completion) = (self.last_arrival.max(request.arrival.0), now);
        if let Some(log) = &mut self.log {
            log.write(request, latency, parts);
        }
        let (index, direction) = match request.kind {
            RequestKind::Read => (0, &mut self.completed.read),
            RequestKind::Write => (1, &mut self.completed.write),
            RequestKind::Flush => return self.flushes.record(latency, 0, parts),
            RequestKind::Trim => return,
        };
        if let Some(diary) = &mut self.diary {
            diary.finish_request(request, parts);
        }
        self.requests.completed += 1;
        direction.record(latency, request.bytes, parts);
        let sums = self.series.at(now);
        sums.requests[index] += 1;
        sums.latency[index] += latency as f64;
        sums.longest[index] = sums.longest[index].max(latency);
        sums.bytes += u64::from(request.bytes);
    }

    /// A job that issued nothing is no run.
    pub fn finish_job(&mut self, job: &Job, now: u64) {
        let Some(time) = now.checked_sub(job.start) else { return };
        let jobs = match job.cause {
            Cause::Gc => &mut self.gc,
            Cause::Levelling => &mut self.levelling,
            Cause::Replacement | Cause::Upkeep => return,
        };
        jobs.runs += 1;
        jobs.programs += job.programs;
        jobs.time += u128::from(time);
        jobs.erase_time += u128::from(job.erase_time.min(time));
        jobs.longest = jobs.longest.max(time);
        self.series.at(now).gc_runs += u64::from(job.cause == Cause::Gc);
    }

    pub fn by_direction<T>(&self, figure: impl Fn(&Direction) -> T) -> ByDirection<T> {
        ByDirection { read: figure(&self.completed.read), write: figure(&self.completed.write) }
    }
}
