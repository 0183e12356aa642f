//! Host requests: trace readers and workload generators.

mod request;

pub use request::{Request, RequestKind, RequestSource, SourceSummary};
