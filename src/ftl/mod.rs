//! The flash translation layers, and their register.
#![allow(dead_code, reason = "parts of the FTL interface wait for the schemes that use them")]

mod lru;
mod page;
mod paged;
mod scheme;

pub(crate) use scheme::Scheme;

/// Every FTL, one a line.
#[rustfmt::skip]
const SCHEMES: &[&Scheme] = &[
    &page::PAGE,
];

/// Each FTL's name, and what it is in a line.
pub fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
    SCHEMES.iter().map(|scheme| (scheme.name, scheme.summary))
}
