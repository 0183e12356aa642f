//! A verification bench for 3D NAND flash, from RTL in lockstep to an SSD's FTL.
//!
//! Profiles come from [`profile`], and three things can be built on them.
//!
//! # The die model
//!
//! [`model::Die`] takes the [`signals`] of one clock edge at a time, and an [`array::Array`] answers its lines.
//!
//! ```
#![doc = include_str!("../examples/die_model.rs")]
//! ```
//!
//! # The lockstep
//!
//! A [`verify::Host`] drives the pins of a [`verify::Lockstep`]. [`timing::TimingTable`] is measured that way.
//!
//! ```
#![doc = include_str!("../examples/lockstep.rs")]
//! ```
//!
//! # The SSD model
//!
//! A [`ssd::Simulation`] plays any [`trace::RequestSource`].
//!
//! ```
#![doc = include_str!("../examples/ssd_model.rs")]
//! ```
#![warn(missing_docs)]

pub mod array;
mod audit;
mod capture;
#[doc(hidden)]
pub mod cli;
pub mod error;
mod ftl;
pub mod model;
pub mod onfi;
mod output;
pub mod profile;
mod protocol;
mod report;
mod shard;
pub mod signals;
pub mod ssd;
mod sweep;
mod text;
pub mod timing;
pub mod trace;
pub mod units;
pub mod verify;

pub use verify::rtl::rtl_hash;
