//! Many runs, and their reports.

pub(crate) mod report;
pub(crate) mod sweep;
