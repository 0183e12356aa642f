//! The RTL in lockstep with its model.
