//! Results in the forms that people read.

mod summary;

pub(crate) use summary::Summary;
