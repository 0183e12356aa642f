//! The regression: which tests there are, running them, and what a failure reports.

mod catalogue;
mod crosses;
mod diagnosis;
mod partial_erases;
mod regression;
mod shrink;
mod summary;
mod test;

#[cfg(test)]
pub use catalogue::built_in_names;
pub use catalogue::{MAX_SEEDS, Selection};
pub use regression::Regression;
pub use summary::Summary;
use test::{Options, Outcome, Test};
