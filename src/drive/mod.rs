//! The SSD model: host queue, channel and die scheduling, statistics and the data check.

pub(crate) mod check;
mod complete;
mod data;
mod die;
mod flash;
pub(crate) mod ftl;
mod geometry;
mod hazards;
mod host;
mod ledger;
pub(crate) mod observer;
mod ops;
mod precondition;
pub mod profile;
mod recorder;
mod request_log;
pub mod results;
mod schedule;
mod scheme;
mod select;
mod series;
pub(crate) mod shadow;
mod simulation;
pub mod trace;
mod tracker;
mod wear;

#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

pub(crate) use data::{Data, Extent, Grain, GrainMask, LogicalPage};
pub(crate) use flash::{Cause, Flash};
pub(crate) use geometry::{Block, DieId, Geometry, PhysicalPage, PlaneId};
pub(crate) use ops::OpId;
pub use results::RunResult;
pub(crate) use scheme::{Ftl, Outcome, Stop};
pub use simulation::{Progress, Simulation};
