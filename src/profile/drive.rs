//! The drive profile.
