//! Settings: presets, users' files, overrides and limits; and the die's profile.

mod currents;
mod die;
mod die_limits;
mod errors;
mod presets;
mod settings;
pub(crate) mod timing_mode;

pub use currents::Currents;
#[cfg(test)]
pub(crate) use currents::POWERED_PHASES;
pub use die::{DieProfile, Features, Interface, Phases};
pub(crate) use die_limits::{MAX_BITS, MAX_LAYERS, MAX_PLANES, MAX_STRINGS, SEGMENTS};
pub use errors::BitErrors;
pub(crate) use presets::Kind;
pub(crate) use settings::Settings;
