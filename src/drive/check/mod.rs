//! The checks of a run.

pub(crate) mod audit;
