//! Results in the forms that people read.

mod comparison;
pub(crate) mod html;
pub(crate) mod metrics;
mod plots;
mod summary;
pub(crate) mod table;

pub(crate) use comparison::Comparison;
pub(crate) use summary::Summary;
