//! Die and drive profiles: presets, users' files, overrides and validation.

mod die;
mod die_limits;
pub mod drive;
mod drive_limits;
mod presets;
pub mod schemes;
mod settings;

pub use die::{DieProfile, Features, Interface, Phases};
pub(crate) use die_limits::{MAX_BITS, MAX_LAYERS, MAX_PLANES, MAX_STRINGS, SEGMENTS};
pub use drive::DriveProfile;
pub(crate) use presets::Kind;
pub(crate) use settings::Settings;
