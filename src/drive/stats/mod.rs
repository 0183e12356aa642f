//! The figures of a run, and their gathering.

pub(crate) mod diary;
pub(crate) mod figures;
mod recorder;
mod request_log;
mod series;

pub(crate) use self::figures::Extras;
pub(crate) use self::recorder::Recorder;
pub(crate) use self::request_log::RequestLog;

/// Why the drive works when no request waits for it. A request held up by any of these is waiting for GC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// One GC run or merge.
    Gc,
    /// Static wear levelling.
    Levelling,
    /// The move to a block from the reserve, for a refresh or after a failure.
    Replacement,
    /// Anything else, such as an eviction or a migration.
    Upkeep,
}

/// A GC run or other background job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub cause: Cause,
    pub waits: u32,
    /// When its first operation began.
    pub start: u64,
    pub erase_time: u64,
    pub programs: u64,
}

impl Job {
    /// It waits for its issuer, too.
    pub fn new(cause: Cause) -> Self {
        Self { cause, waits: 1, start: u64::MAX, erase_time: 0, programs: 0 }
    }
}

/// Nanoseconds that an operation, and the chain that led to it, spent other than in a queue.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spent {
    pub gc: u64,
    pub bus: u64,
    pub array: u64,
}
