//! The pin-timing and protocol checker.
