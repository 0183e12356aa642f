//! Settings: presets, users' files, overrides and limits; and the die's profile.

mod die;
mod die_limits;
mod presets;
mod settings;
pub(crate) mod timing_mode;

pub use die::{DieProfile, Features, Interface, Phases};
pub(crate) use die_limits::{MAX_BITS, MAX_LAYERS, MAX_PLANES, MAX_STRINGS, SEGMENTS};
pub(crate) use presets::Kind;
pub(crate) use settings::Settings;
