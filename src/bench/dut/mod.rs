//! The design under test (DUT): the built-in die, or RTL of the user's that is built and loaded at run time.

pub mod config;
mod design;
mod device;
pub mod file_list;
mod harness;
pub mod reference;
pub mod template;
pub mod toolchain;
mod wiring;

pub use config::{Config, Kind};
pub use design::Design;
pub use device::{Device, Level, Rtl, rtl_hash};
pub use harness::{Instance, PowerUp, Taps};
pub use wiring::{Leeway, Wiring};
