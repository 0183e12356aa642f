//! The regression: which tests there are, and running one.

mod catalogue;
mod partial_erases;
mod test;

pub use catalogue::Selection;
pub use test::{Outcome, Test};
