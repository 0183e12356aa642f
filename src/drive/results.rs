//! The result of a run, as `--json` prints it. `docs/ssd.md` explains each key. Preconditioning is in none of it.

#![allow(missing_docs, reason = "the fields are the keys of the JSON")]

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::drive::profile::DriveProfile;
use crate::drive::trace::SourceSummary;

/// The version of [`RunResult`]'s stored form.
pub const RESULT_VERSION: u32 = 1;

macro_rules! figures {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name { $($(#[$field_doc])* pub $field: $type,)* }
    )*};
}

/// Everything that one run measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// [`RESULT_VERSION`] when it was made.
    pub result_version: u32,
    pub ftl: String,
    /// The profile after every override.
    pub profile: DriveProfile,
    pub seed: u64,
    pub rtl_hash: String,
    pub source: SourceSummary,
    /// The closed loop's depth; none for a replay at the trace's own times.
    pub queue_depth: Option<u32>,
    /// The run stopped before the last request.
    pub partial: bool,
    pub ending: Ending,
    /// What the FTL has to say of this drive, a sentence each.
    pub notes: Vec<String>,
    /// Simulated time, to the last request's completion.
    pub duration_s: f64,
    pub requests: RequestCounts,
    pub host: HostBytes,
    pub latency_us: ByDirection<Latency>,
    /// The parts of the mean latency.
    pub latency_split_us: ByDirection<LatencySplit>,
    pub iops: f64,
    /// Bytes programmed ÷ bytes written by the host; 0 if it wrote none.
    pub write_amplification: f64,
    pub flash: FlashCounts,
    pub gc: GcResult,
    pub wear: WearResult,
    pub buffer: BufferResult,
    pub utilisation: Utilisation,
    /// The FTL's own figures.
    pub scheme: Extras,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub check: Option<CheckResult>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<AuditResult>,
    /// Each bucket's upper edge in microseconds and its count, ten buckets to a doubling, without the empty ones.
    pub latency_histogram: ByDirection<Vec<(f64, u64)>>,
    pub series: Series,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// Every request ran.
    Finished,
    /// It was cancelled.
    Interrupted,
    /// Too many blocks reached their endurance.
    WornOut,
    /// The FTL could free no space.
    Full,
}

/// One value for reads and one for writes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByDirection<T> {
    pub read: T,
    pub write: T,
}

/// An FTL's own figures, by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extras(pub serde_json::Map<String, serde_json::Value>);

impl Extras {
    /// A ratio of nothing to nothing is left out.
    pub(crate) fn set(&mut self, name: &str, value: impl Serialize) {
        self.0.extend(
            serde_json::to_value(value)
                .ok()
                .filter(|value| !value.is_null())
                .map(|value| (name.into(), value)),
        );
    }
}

figures! {
    /// Requests taken from the source.
    RequestCounts {
        reads: u64,
        writes: u64,
        trims: u64,
        flushes: u64,
        /// Reads and writes that completed.
        completed: u64,
    }
    /// The host's traffic.
    HostBytes { bytes_read: u64, bytes_written: u64, }
    /// From arrival to completion. The mean and the maximum are exact, and the rest within 0.1%.
    Latency { mean: f64, p50: f64, p99: f64, p999: f64, max: f64, }
    /// Where the time went, along the chain of operations that ended each request.
    LatencySplit { queueing: f64, gc: f64, bus: f64, array: f64, }
    /// Operations, counted by the page or block: a two-plane program is two programs.
    FlashCounts {
        /// With spare-area reads.
        reads: u64,
        /// Of whole pages.
        programs: u64,
        /// Of whole blocks.
        erases: u64,
        partial_erases: u64,
        subpage_programs: u64,
        spare_reads: u64,
        bytes_programmed: u64,
        read_modify_writes: u64,
        multi_plane_operations: u64,
        full_sequence_programs: u64,
        /// Reads and programs that overlapped the one before.
        cache_operations: u64,
        copybacks: u64,
        suspends: u64,
    }
    /// A run lasts from the start of its first operation to the end of its last.
    GcResult {
        runs: u64,
        copied_pages: u64,
        mean_latency_us: f64,
        /// The mean latency less the erases.
        mean_relocation_us: f64,
        mean_erase_us: f64,
        max_latency_us: f64,
    }
    /// Wear of the blocks that are not bad.
    WearResult {
        /// Mean erases of a page ÷ endurance, for the kind of die where that is highest.
        spent_lifetime: f64,
        erases_per_page_mean: f64,
        erases_per_page_variance: f64,
        erases_max: u32,
        bad_blocks: u64,
        worn_blocks: u64,
        /// Blocks and pages that static wear levelling moved.
        levelling_runs: u64,
        levelling_pages: u64,
        kinds: Vec<KindWear>,
    }
    /// Wear of one kind of die.
    KindWear {
        pages: u64,
        /// Of whole blocks.
        erases: u64,
        spent_lifetime: f64,
        erases_per_page_mean: f64,
        erases_per_page_variance: f64,
        erases_max: u32,
        /// The mean over the blocks.
        erases_by_layer: Vec<f64>,
    }
    /// The write buffer.
    BufferResult {
        /// Pages, or parts of pages, that it served to reads.
        read_hits: u64,
    }
    /// Shares of the time until the flash fell idle.
    Utilisation { channels: Vec<ChannelLoad>, dies: Vec<f64>, }
    /// One channel's busy share and traffic.
    ChannelLoad { busy: f64, bytes_read: u64, bytes_written: u64, }
    /// What `--check` found.
    CheckResult {
        /// The host's reads, and those of the read-back after the run.
        reads_checked: u64,
        mismatches: u64,
        first_mismatches: Vec<String>,
    }
    /// What `--audit` found.
    AuditResult {
        operations: u64,
        mismatches: u64,
        first_mismatches: Vec<String>,
        /// The dies replayed, one of each kind.
        dies: Vec<u32>,
        /// This and the rest count among the operations.
        partial_erases: u64,
        subpage_programs: u64,
        full_sequence_programs: u64,
        multi_plane_operations: u64,
        multi_plane_full_sequence_programs: u64,
        suspends: u64,
    }
    /// The run over time.
    Series {
        interval_s: f64,
        /// Interval `n` starts at `n × interval_s`. A request or GC run counts where it ends.
        intervals: Vec<Interval>,
        /// The FTL's own series, as seconds and value.
        scheme: BTreeMap<String, Vec<(f64, f64)>>,
    }
    /// One interval of the series.
    Interval {
        reads: u64,
        writes: u64,
        read_mean_us: f64,
        write_mean_us: f64,
        read_max_us: f64,
        write_max_us: f64,
        bytes: u64,
        gc_runs: u64,
    }
}

/// A count of mismatches, with the first few in words.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub count: u64,
    pub first: Vec<String>,
}

impl Findings {
    const KEPT: usize = 5;

    pub fn add(&mut self, describe: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < Self::KEPT {
            self.first.push(describe());
        }
    }
}

impl RunResult {
    /// Why the run counts as failed, if it does: a mismatch, or a drive that could not go on.
    pub fn failure(&self) -> Option<crate::base::error::Error> {
        let mismatches = |flag: &str, count: u64, first: &[String]| {
            (count > 0).then(|| format!("{flag} found {count} mismatches, first:\n  {}", first.join("\n  ")))
        };
        let check = self
            .check
            .as_ref()
            .and_then(|found| mismatches("--check", found.mismatches, &found.first_mismatches));
        let audit = self
            .audit
            .as_ref()
            .and_then(|found| mismatches("--audit", found.mismatches, &found.first_mismatches));
        let stopped = |what: &str| {
            let cause = format!(
                "the drive {what} after {} requests; the results are partial",
                self.requests.completed
            );
            crate::base::error::Error::check(cause)
        };
        check.or(audit).map(crate::base::error::Error::check).or(match self.ending {
            Ending::WornOut => {
                Some(stopped("wore out").mend("raise die.endurance or drive.spare, or write less"))
            }
            Ending::Full => Some(stopped("ran out of free blocks").mend("raise drive.spare")),
            Ending::Finished | Ending::Interrupted => None,
        })
    }
}

/// `part ÷ whole`, or 0 of nothing.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
