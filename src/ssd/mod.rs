//! The SSD controller model.
