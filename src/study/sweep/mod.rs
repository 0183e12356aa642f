//! Sweeps: a plan's points, run on all cores into a folder that survives a kill, and their summary.

mod budget;
mod plan;
mod point;
mod results;
mod store;
mod summary;

pub use budget::Budget;
pub use plan::Plan;
pub use results::Results;
pub use store::Store;
