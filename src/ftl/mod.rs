//! The flash translation layers.
