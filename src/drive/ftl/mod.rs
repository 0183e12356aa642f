//! The flash translation layers, and their register.

mod centaur;
mod fgm;
mod lru;
mod merge;
mod page;
mod paged;
mod paragc;
mod ppb;
mod region;
mod scheme;
mod subftl;
mod units;

pub(crate) use scheme::Scheme;

/// Every FTL, one a line.
#[rustfmt::skip]
const SCHEMES: &[&Scheme] = &[
    &page::PAGE,
    &merge::NFTL,
    &merge::NFTL_PEN,
    &merge::SUPERBLOCK,
    &merge::SUPERBLOCK_PEN,
    &paragc::GC_Z,
    &paragc::PARAGC,
    &paragc::PARAGC_EXACT,
    &ppb::PPB,
    &ppb::PARAGC_PPB,
    &fgm::FGM,
    &subftl::SUBFTL,
    &centaur::CENTAUR,
];

/// Each FTL's name, and what it is in a line.
pub fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
    SCHEMES.iter().map(|scheme| (scheme.name, scheme.summary))
}
