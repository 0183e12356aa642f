//! The cells: contents, wear, disturbance and retention.

pub mod rules;
