//! A host request, and a stream of them.

use crate::base::error::Result;
use crate::base::units::Nanos;

/// What a request asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestKind {
    /// Read bytes.
    Read,
    /// Write bytes.
    Write,
    /// Forget bytes.
    Trim,
    /// Make every earlier write durable. It has no offset or size.
    Flush,
}

/// One request from the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// Time since the first request.
    pub arrival: Nanos,
    /// In bytes.
    pub offset: u64,
    /// Size in bytes.
    pub bytes: u32,
    /// Read, write, trim or flush.
    pub kind: RequestKind,
    /// A write that completes only once it is in the flash.
    pub sync: bool,
}

/// Requests in order of arrival, for a drive of a known capacity.
///
/// Each offset is below the capacity and each size at most the capacity. A request that runs past the
/// drive's end continues at its start.
pub trait RequestSource {
    /// Appends the next few hundred requests to `batch`, or none at the end of the stream.
    fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()>;

    /// How much of the stream has been read, from 0 to 1, where that can be known.
    fn progress(&self) -> Option<f64> {
        None
    }

    /// What was read so far, and what was assumed to read it.
    fn summary(&self) -> SourceSummary;
}

/// Where a run's requests came from, for its report.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SourceSummary {
    /// The trace's file name, or the workload's name.
    pub name: String,
    /// The trace's format, or `workload`.
    pub format: String,
    /// The requests were generated, not recorded.
    pub synthetic: bool,
    /// Requests whose address lay past the drive's end.
    pub folded: u64,
    /// Requests put back in order of time.
    pub reordered: u64,
    /// Assumptions and lines passed over, a sentence each.
    pub notes: Vec<String>,
}
