//! Operations on the flash, from their issue to their completion.
//!
//! An FTL gets a [`Flash`], and the host drives the [`Engine`] around it. Under both, the scheduler runs the
//! operations of the graph on the dies and channels, charges the accounts, and shows each step to the data check.

mod accounts;
mod api;
mod complete;
mod diary;
mod die;
mod ecc;
mod energy;
mod engine;
mod events;
mod graph;
mod hazards;
mod link;
mod mapping;
mod pool;
mod promises;
mod queues;
mod reads;
mod reserve;
mod runs;
mod scheduler;
mod select;
mod steps;
mod times;
mod turn;
mod wear;

pub(crate) use self::api::Flash;
pub(crate) use self::engine::Engine;
pub(crate) use self::graph::OpId;
pub(crate) use self::link::Link;
pub(crate) use self::promises::Promise;
