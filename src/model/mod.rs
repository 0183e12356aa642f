//! The behavioural die.
